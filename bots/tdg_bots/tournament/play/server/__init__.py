"""Playing a match through a server, where people can watch it and remote bots can take part."""
