"""The bearoff table: computed once, in about a second, and kept in the cache folder."""

import threading
from contextlib import suppress
from functools import cache
from itertools import combinations

import numpy as np

from tdg_engine.kernels.bearoff import BEAROFF, Bearoff, fill_table
from tdg_engine.kernels.board import CHECKERS, LANES, OFF, Boards
from tdg_engine.kernels.structs import allocate
from tdg_engine.runtime.archive import read_archive, write_archive
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.folders import cache_folder

_VERSION = 1
_PARTS = ("unfinished", "unsaved")
_building = threading.Lock()


def bearoff_table() -> Bearoff:
    """Shared by every thread, none of which may change it."""
    with _building:
        return _table()


def home_boards() -> Boards:
    """Every way to have up to 15 checkers in the home board, in the table's order."""
    dividers = np.array(list(combinations(range(CHECKERS + 6), 6)))
    dividers = dividers[np.lexsort(dividers.T)]
    boards = np.zeros((len(dividers), LANES), np.int8)
    boards[:, 6:0:-1] = np.diff(dividers, prepend=-1) - 1
    boards[:, OFF] = CHECKERS - boards.sum(axis=1)
    return boards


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
    with suppress(OSError, InputError):  # nowhere to keep it
        path.parent.mkdir(parents=True, exist_ok=True)
        write_archive(path, "bearoff", _VERSION, {}, {part: table[part] for part in _PARTS})
    return table
