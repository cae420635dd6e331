"""Dice that follow from a seed that the server commits to beforehand and reveals afterwards."""

import hashlib
import hmac
import re
from collections.abc import Iterator
from dataclasses import dataclass

from tdg_engine.rules import Record, Roll, actions, events

NONCE = re.compile(r"[A-Za-z0-9_-]{1,64}")

_THROWS = tuple(Roll(first, second) for first in range(1, 7) for second in range(1, 7))
_BLOCK_BYTES = 64
_INNER_PAD, _OUTER_PAD = (bytes(byte ^ pad for byte in range(256)) for pad in (0x36, 0x5C))


@dataclass(frozen=True, slots=True)
class FairDice:
    """A match's dice. Every roll follows from the server's seed and the players' nonces."""

    seed: str  # 64 hexadecimal digits
    nonces: tuple[str, str] = ("", "")  # by seat

    @classmethod
    def repeatable(cls, text: str) -> "FairDice":
        """Return the dice of a match played with `Terms(seed=text)`."""
        return cls(hashlib.sha256(text.encode()).hexdigest())

    @property
    def commitment(self) -> str:
        """The hash of the seed, which the server publishes before the match."""
        return hashlib.sha256(self.seed.encode()).hexdigest()

    def roll(self, game: int, index: int) -> Roll:
        """Return a game's roll number `index`. Games and rolls count from 0.

        An opening roll, tied or not, counts as one roll, with seat 0's die first.
        """
        key, (first, second) = self.seed.encode(), self.nonces
        attempt = 0
        while True:
            message = f"{first}:{second}:{game}:{index}:{attempt}".encode()
            for byte in _hmac_sha256(key, message):
                if byte < 252:  # 7 * 36, so that no throw is favoured
                    return _THROWS[byte % 36]
            attempt += 1


def _hmac_sha256(key: bytes, message: bytes) -> bytes:
    """Return the HMAC of RFC 2104. OpenSSL's takes longer to set itself up than to hash a roll."""
    if len(key) != _BLOCK_BYTES:
        return hmac.digest(key, message, "sha256")
    inner = hashlib.sha256(key.translate(_INNER_PAD) + message).digest()
    return hashlib.sha256(key.translate(_OUTER_PAD) + inner).digest()


@dataclass(frozen=True, slots=True)
class DiceVerdict:
    """Whether a match's dice were the ones that the server committed to."""

    fair: bool
    text: str  # one sentence for the player


def verify_dice(
    record: Record, dice: FairDice, commitment: str, nonce: str | None = None
) -> DiceVerdict:
    """Check every roll against the `commitment` seen, and the `nonce` sent, before the match."""
    if dice.commitment != commitment:
        return DiceVerdict(False, "The revealed seed is not the one the server committed to.")
    if nonce and nonce not in dice.nonces:
        return DiceVerdict(False, "The dice did not use your nonce.")
    rolls = list(numbered_rolls(record))
    for game, index, roll in rolls:
        if roll != dice.roll(game, index):
            where = f"Roll {index + 1} of game {game + 1}"
            return DiceVerdict(False, f"{where} does not follow from the seed.")
    return DiceVerdict(True, f"All {len(rolls)} rolls follow from the committed seed.")


def numbered_rolls(record: Record) -> Iterator[tuple[int, int, Roll]]:
    """Yield the game, the index and the dice of each roll in a record."""
    index = 0
    for moment in record.replay():
        if isinstance(moment.action, actions.OpeningRoll | actions.Throw):
            yield moment.before.games_played, index, moment.action.roll
            index += 1
        if any(isinstance(event, events.GameWon) for event in moment.events):
            index = 0
