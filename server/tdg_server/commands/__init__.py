"""The commands of a logged-in user, with one small handler for each and a module for each group."""
