"""What the client reaches outside itself: a server, the engine, and the machine's files."""
