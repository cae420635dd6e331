"""The FIBS wire, both ways."""
