"""Hints over HTTP, for programs in any language."""
