"""Tournaments between the people and bots who are logged in."""
