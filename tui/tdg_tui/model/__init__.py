"""What the client knows, kept apart from how it is shown."""
