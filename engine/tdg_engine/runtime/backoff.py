"""How long to wait before trying again."""

import random
from collections.abc import Iterator


def backoff(first: float = 0.25, longest: float = 30) -> Iterator[float]:
    """Yield growing waits, each partly random so that many clients do not return at once."""
    wait = first
    while True:
        yield wait * random.uniform(0.5, 1)
        wait = min(1.6 * wait, longest)
