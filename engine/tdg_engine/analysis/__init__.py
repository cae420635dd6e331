"""Judging positions and matches: hints, rollouts, errors, luck and performance."""
