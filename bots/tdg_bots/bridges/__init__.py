"""Bridges between our agents and other programs."""
