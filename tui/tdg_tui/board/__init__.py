"""Drawing a board: a pure function from a picture and a size to character cells."""
