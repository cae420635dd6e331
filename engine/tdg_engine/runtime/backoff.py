"""How long to wait before trying again."""

import random
from collections.abc import Iterator


def backoff(first: float = 0.25, longest: float = 30) -> Iterator[float]:
    """Growing waits, each partly random so that a crowd of clients does not return as one."""
    wait = first
    while True:
        yield wait * random.uniform(0.5, 1)
        wait = min(1.6 * wait, longest)
