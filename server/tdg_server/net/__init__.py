"""Connections, their limits, TLS, and logging in."""
