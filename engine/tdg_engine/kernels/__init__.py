"""Compiled code. Internal: nothing here is a stable interface."""
