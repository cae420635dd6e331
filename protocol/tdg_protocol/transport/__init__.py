"""How a client reaches a server: its address, the socket, and what can go wrong."""
