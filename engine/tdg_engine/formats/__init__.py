"""Identifiers and match files. Imports neither numpy nor numba."""
