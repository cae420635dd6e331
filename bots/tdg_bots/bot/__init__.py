"""`tdg-bot`: an agent that plays on a server."""
