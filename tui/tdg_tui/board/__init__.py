"""Drawing a board: a pure function from a picture and a size to cells, and its widget."""
