"""The bearoff tables, which are computed once, in about two seconds, and then cached."""

import threading
from contextlib import suppress
from functools import cache
from itertools import combinations

import numpy as np

from tdg_engine.evaluate.match_equity import stakes_of
from tdg_engine.kernels.bearoff import BEAROFF, TWO_SIDED_POSITIONS, Bearoff, fill_table
from tdg_engine.kernels.bearoff_cube import (
    CENTRED_LANE,
    CUBELESS_LANE,
    OWNED_LANE,
    UNAVAILABLE_LANE,
    Indices,
    list_successors,
    solve,
)
from tdg_engine.kernels.board import CHECKERS, LANES, OFF, Boards
from tdg_engine.kernels.structs import allocate
from tdg_engine.rules import MatchView
from tdg_engine.runtime.archive import read_archive, write_archive
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.folders import cache_folder

_VERSION = 2
_PARTS = ("unfinished", "unsaved", "two_sided")
_building = threading.Lock()


def bearoff_table() -> Bearoff:
    """Return the tables. Every thread shares them, and none may change them."""
    with _building:
        return _table()


def home_boards() -> Boards:
    """Return every way to have up to 15 checkers in the home board, in the table's order."""
    dividers = np.array(list(combinations(range(CHECKERS + 6), 6)))
    dividers = dividers[np.lexsort(dividers.T)]
    boards = np.zeros((len(dividers), LANES), np.int8)
    boards[:, 6:0:-1] = np.diff(dividers, prepend=-1) - 1
    boards[:, OFF] = CHECKERS - boards.sum(axis=1)
    return boards


@cache
def successor_lists() -> tuple[Indices, Indices]:
    """Return what `list_successors` gives for the positions of the two-sided table."""
    return list_successors(home_boards()[:TWO_SIDED_POSITIONS])


@cache
def _table() -> Bearoff:
    path = cache_folder() / f"bearoff-{_VERSION}.npz"
    with suppress(KeyError, ValueError):  # absent or damaged: compute it again
        table, (_, arrays) = allocate(BEAROFF), read_archive(path, "bearoff", _VERSION)
        for part in _PARTS:
            table[part] = arrays[part]
        return table
    table = allocate(BEAROFF)
    fill_table(table, home_boards())
    every = np.arange(TWO_SIDED_POSITIONS)
    money = stakes_of(MatchView()).payoffs
    before_roll, _ = solve(money, *successor_lists(), every, every)
    lanes = [CUBELESS_LANE, CENTRED_LANE, OWNED_LANE, UNAVAILABLE_LANE]
    table["two_sided"] = before_roll[:, :, lanes]
    with suppress(OSError, InputError):  # nowhere to keep it
        path.parent.mkdir(parents=True, exist_ok=True)
        write_archive(path, "bearoff", _VERSION, {}, {part: table[part] for part in _PARTS})
    return table
