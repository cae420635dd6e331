"""Widgets that several screens share. They know nothing of the server or the app."""
