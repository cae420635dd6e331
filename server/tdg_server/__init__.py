"""The tdgammon server."""
