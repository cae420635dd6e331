"""The SQLite database: its schema, its one writing thread, and the queries."""
