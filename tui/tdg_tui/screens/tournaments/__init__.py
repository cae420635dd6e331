"""The screens for a server's tournaments."""
