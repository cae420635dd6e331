"""The folder in which a tournament is kept, so that it can be resumed."""
