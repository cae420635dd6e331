"""The screens for getting better: review, library, drills and the position editor."""
