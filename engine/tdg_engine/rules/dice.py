"""Rolls, and a seeded source of them."""

import random
import re
from dataclasses import dataclass

from tdg_engine.runtime.errors import InputError, quoted

_ROLL = re.compile("([1-6])[-, ]?([1-6])")


@dataclass(frozen=True, slots=True)
class Roll:
    """A roll is two dice in the order thrown, so `Roll(3, 1) != Roll(1, 3)`."""

    first: int
    second: int

    def __post_init__(self) -> None:
        if not (1 <= self.first <= 6 and 1 <= self.second <= 6):
            raise InputError(f"dice show 1 to 6, not {self.first} and {self.second}")

    @classmethod
    def parse(cls, text: str) -> "Roll":
        """Read `31`, `3-1`, `3,1` or `3 1`."""
        found = _ROLL.fullmatch(text.strip())
        if not found:
            raise InputError(f"cannot read {quoted(text)} as a roll; write two dice, such as 31")
        return cls(int(found[1]), int(found[2]))

    @property
    def high(self) -> int:
        return max(self.first, self.second)

    @property
    def low(self) -> int:
        return min(self.first, self.second)

    @property
    def is_double(self) -> bool:
        return self.first == self.second

    @property
    def dice(self) -> tuple[int, ...]:
        """Return the numbers to play, highest first. A double gives four."""
        first, second = self.first, self.second
        if first == second:
            return (first,) * 4
        return (first, second) if first > second else (second, first)

    def sorted(self) -> "Roll":
        """Return the same roll with the higher die first, as in `ALL_ROLLS`."""
        return Roll(self.high, self.low)

    def __str__(self) -> str:
        return f"{self.high}{self.low}"

    def __repr__(self) -> str:
        return f"Roll({self.first}, {self.second})"


# The 21 distinct rolls. A double comes once in 36 throws, any other twice.
ALL_ROLLS = tuple(Roll(high, low) for high in range(1, 7) for low in range(1, high + 1))
_THROWS = tuple(Roll(first, second) for first in range(1, 7) for second in range(1, 7))


class SeededDice:
    """These dice repeat for a given seed. Do not use them where a player could cheat."""

    def __init__(self, seed: int | str) -> None:
        self._random = random.Random(seed)

    def roll(self) -> Roll:
        # `random()` is the one method whose sequence Python promises never to change.
        return _THROWS[int(self._random.random() * 36)]
