"""A cache of assessed boards. Different rolls and orders of play often lead to the same board."""

from typing import TypeAlias

import numpy as np

from tdg_engine.kernels.board import LANES, Board, board_at, put_board, same
from tdg_engine.kernels.compile import inline
from tdg_engine.kernels.cube import Chances, Efficiencies
from tdg_engine.kernels.structs import Struct, layout
from tdg_engine.kernels.vectors import converted, load, store, total

AssessmentCache: TypeAlias = Struct
# My chances after my play, and the cube's efficiencies for the opponent, who is then on roll.
Assessment: TypeAlias = tuple[Chances, Efficiencies]

_SLOTS = 4096  # a power of two, and about as many boards as a 3-ply search assesses
_EFFICIENCY_LANES = 16
_HASH_FACTORS = np.random.default_rng(1).integers(0, _SLOTS, LANES, np.int16)

ASSESSMENT_CACHE = layout(
    generation=np.int64,  # only the slots that were filled in this generation count
    generations=(np.int64, _SLOTS),
    boards=(np.int8, _SLOTS * LANES),
    chances=(np.float64, (_SLOTS, 5)),
    efficiencies=(np.float32, _SLOTS * _EFFICIENCY_LANES),
)


@inline
def clear(cache: AssessmentCache) -> None:
    cache.generation += 1


@inline
def slot_of(board: Board) -> int:
    """Return the one slot in which a board can be kept."""
    return int(total(converted(board, np.int16) * load(_HASH_FACTORS, 0, LANES))) & _SLOTS - 1


@inline
def holds(cache: AssessmentCache, slot: int, board: Board) -> bool:
    is_current = cache.generations[slot] == cache.generation
    return bool(is_current and same(board_at(cache.boards, slot), board))


@inline
def assessment_at(cache: AssessmentCache, slot: int) -> Assessment:
    row = cache.chances[slot]
    efficiencies = load(cache.efficiencies, slot * _EFFICIENCY_LANES, _EFFICIENCY_LANES)
    return (row[0], row[1], row[2], row[3], row[4]), efficiencies


@inline
def put_assessment(cache: AssessmentCache, slot: int, board: Board, assessment: Assessment) -> None:
    cache.generations[slot] = cache.generation
    put_board(cache.boards, slot, board)
    for outcome in range(5):
        cache.chances[slot, outcome] = assessment[0][outcome]
    store(cache.efficiencies, slot * _EFFICIENCY_LANES, assessment[1])
