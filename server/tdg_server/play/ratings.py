"""The FIBS rating formula."""

from math import sqrt
from typing import NamedTuple

from tdg_server.store.accounts import Account


class Rating(NamedTuple):
    """Every term of one rating calculation. Each pair has the winner first."""

    players: tuple[str, str]
    experience: tuple[int, int]
    length: int
    difference: float
    upset: float  # the chance that the underdog wins
    weight: float
    factors: tuple[float, float]  # a newcomer's rating moves faster
    changes: tuple[float, float]


def rate(winner: Account, loser: Account, length: int) -> Rating:
    """Return how a match of this length changes both ratings."""
    difference = abs(winner.rating - loser.rating)
    upset = 1 / (10 ** min(difference * sqrt(length) / 2000, 100) + 1)
    weight = upset if winner.rating >= loser.rating else 1 - upset
    up, down = (max(1, 5 - account.experience / 100) for account in (winner, loser))
    stake = 4 * sqrt(length) * weight
    return Rating(
        (winner.name, loser.name),
        (winner.experience, loser.experience),
        length,
        difference,
        upset,
        weight,
        (up, down),
        (up * stake, -down * stake),
    )
