"""The state of a review, a drill and the position editor, with no screen and no engine."""
