"""The widgets of the review, the library, the drills and the position editor."""
