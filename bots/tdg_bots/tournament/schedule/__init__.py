"""What a tournament plays, and in which order. Everything here is pure."""
