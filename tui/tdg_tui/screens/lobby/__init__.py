"""The screen that lists a server's players and matches."""
