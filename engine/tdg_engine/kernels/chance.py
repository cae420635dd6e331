"""Dice for compiled games: SplitMix64, read by position so that any throw can be had again."""

import numpy as np

from tdg_engine.kernels.compile import inline, kernel
from tdg_engine.kernels.moves import roll_index


@inline
def draw(seed: int, place: int) -> int:
    """Return the number at `place` in the stream `seed`, which has 63 random bits."""
    bits = np.uint64(seed) * np.uint64(0xD1342543DE82EF95)
    bits += np.uint64(place + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ bits >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ bits >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return int(np.int64((bits ^ bits >> np.uint64(31)) >> np.uint64(1)))


@inline
def fraction(seed: int, place: int) -> float:
    """Return that number as a uniform fraction, at least 0 and less than 1."""
    return (draw(seed, place) >> 10) / 2.0**53


@inline
def roll_of(throw: int) -> int:
    """Return which of the 21 rolls the throw 0 to 35 is."""
    return roll_index(throw // 6 + 1, throw % 6 + 1)


@inline
def game_roll(seed: int, turn: int) -> int:
    """Return the roll for a turn of the game `seed`. Turn 0, the opening, is never a double."""
    throw = draw(seed, turn)
    if turn:
        return roll_of(throw % 36)
    one = throw % 6
    return roll_of(6 * one + (one + 1 + throw // 6 % 5) % 6)


@kernel
def duel_roll_index(seed: int, turn: int) -> int:
    """Return the roll that `choose.play_pairs` throws."""
    return game_roll(draw(seed, 0), turn)
