"""Playing a tournament through a server, where people can watch it."""
