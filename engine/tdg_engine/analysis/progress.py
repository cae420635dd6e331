"""How long work tells its caller how far it has come."""

from collections.abc import Callable

# It is called with the amount done and the total: first with 0, and last with the total.
OnProgress = Callable[[int, int], None]


def counting(on_progress: OnProgress | None, total: int) -> Callable[[int], None]:
    """Report that nothing is done yet, and return a function that adds to the amount done."""
    done = 0

    def advance(amount: int) -> None:
        nonlocal done
        done += amount
        if on_progress:
            on_progress(done, total)

    advance(0)
    return advance
