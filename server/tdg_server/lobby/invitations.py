"""An open invitation to a match."""

import secrets
from dataclasses import dataclass, field

from tdg_protocol.fibs.extensions import Terms
from tdg_protocol.fibs.fair_dice import FairDice
from tdg_server.store.matches import MatchHeader


def secret_dice() -> FairDice:
    """Return dice with a new seed that nobody can guess."""
    return FairDice(secrets.token_hex(32))


@dataclass(frozen=True, slots=True)
class Arrangement:
    """A director's match, which each player sees as the other's invitation. Both must join."""

    first: str  # takes seat 0
    agreed: set[str] = field(default_factory=set)


@dataclass(frozen=True, slots=True)
class Offer:
    """An open invitation. The seed is drawn now, so that nonces can follow its commitment."""

    to: str
    terms: Terms
    saved: MatchHeader | None = None  # the match to resume
    arrangement: Arrangement | None = None
    dice: FairDice = field(default_factory=secret_dice)

    @property
    def commitment(self) -> str:
        return (self.saved.dice if self.saved else self.dice).commitment
