"""Tournaments between agents.

A short tournament spends much of its time starting processes. So the protocol, asyncio and numba
are imported inside the functions that need them, and a run without a server never loads the wire.
"""
