"""Bots, tournaments and benchmarks."""
