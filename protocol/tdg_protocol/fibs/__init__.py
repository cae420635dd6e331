"""The FIBS text protocol and our additions to it, in both directions and without sockets."""
