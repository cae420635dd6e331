"""Which screen follows which: one class for each part of the client that has several."""
