"""Looking one or two rolls ahead, carrying every state that the cube could be in along one tree.

A row of values is seen by the player on roll. It holds the five chances, the mean square of the
cubeless equity, and the game's worth with the cube centred, owned or unavailable at each level,
counting from the level that the search began at.
"""

import numpy as np
from numpy.typing import NDArray

from tdg_engine.kernels.assessments import Assessment
from tdg_engine.kernels.bearoff import Bearoff, is_two_sided
from tdg_engine.kernels.board import CHECKERS, OFF, Board, Boards, board_at, flipped, put_board
from tdg_engine.kernels.compile import inline, inner, kernel
from tdg_engine.kernels.cube import (
    CENTRED,
    OWNED,
    Chances,
    Efficiencies,
    Payoffs,
    cubeful_values,
    money_equity,
    reversed_chances,
    uncorrected,
)
from tdg_engine.kernels.evaluator import (
    NARROW,
    VALUES,
    WIDE,
    Evaluator,
    Turn,
    assess,
    best_play,
    look_at,
    look_further,
    next_turn,
)
from tdg_engine.kernels.moves import ROLL_CHANCE, ROLLS

Values = NDArray[np.float64]

# The cube can be turned at the root, at the reply and at the leaf.
_LEVELS = 4
SQUARED_EQUITY, IF_CENTRED = 5, 6
IF_OWNED, IF_UNAVAILABLE = 7, 7 + _LEVELS  # add the level


@inline
def value_lane(owner: int) -> int:
    """Return the place in a row of the value with the cube as it stands."""
    if owner == CENTRED:
        return IF_CENTRED
    return IF_OWNED if owner == OWNED else IF_UNAVAILABLE


@inline
def chances_in(row: Values) -> Chances:
    return row[0], row[1], row[2], row[3], row[4]


@inner
def _fill_leaf(
    payoffs: Payoffs, turn: Turn, chances: Chances, x: Efficiencies, row: Values
) -> None:
    for outcome in range(5):
        row[outcome] = chances[outcome]
    row[SQUARED_EQUITY] = money_equity(chances) ** 2
    for level in range(_LEVELS):
        centred, owned, unavailable = cubeful_values(payoffs, turn[0], turn[1] + level, chances, x)
        row[IF_OWNED + level], row[IF_UNAVAILABLE + level] = owned, unavailable
        if level == 0:
            row[IF_CENTRED] = centred


@inline
def _leaf(evaluator: Evaluator, assessment: Assessment, turn: Turn, row: Values) -> None:
    """Fill the row of the player whose `turn` it is, from the assessment of the last play."""
    _fill_leaf(evaluator.payoffs, turn, reversed_chances(assessment[0]), assessment[1], row)


@inner
def pass_up(payoffs: Payoffs, turn: Turn, row: Values, share: float, parent: Values) -> None:
    """Let the player on roll double where that pays, and add a share of `row` to the other's."""
    side, first_level, _ = turn
    for level in range(_LEVELS - 1):
        if payoffs.can_gain[side, first_level + level]:
            cash = payoffs.wins[side, first_level + level, 0]
            doubled = min(row[IF_UNAVAILABLE + level + 1], cash)
            row[IF_OWNED + level] = max(row[IF_OWNED + level], doubled)
            if level == 0:
                row[IF_CENTRED] = max(row[IF_CENTRED], doubled)
    theirs = reversed_chances(chances_in(row))
    for outcome in range(5):
        parent[outcome] += share * theirs[outcome]
    parent[SQUARED_EQUITY] += share * row[SQUARED_EQUITY]
    parent[IF_CENTRED] -= share * row[IF_CENTRED]
    for level in range(_LEVELS):
        parent[IF_OWNED + level] -= share * row[IF_UNAVAILABLE + level]
        parent[IF_UNAVAILABLE + level] -= share * row[IF_OWNED + level]


@inline
def cleared(row: Values) -> Values:
    """Set a row of values to zero, and return it."""
    for lane in range(VALUES):
        row[lane] = 0.0
    return row


@inline
def _is_known(evaluator: Evaluator, played: Board) -> bool:
    """Tell whether a board's values are exact already, so that a search could only spoil them."""
    if played[OFF] == CHECKERS:
        return True
    is_money = not evaluator.payoffs.is_match
    return bool(evaluator.is_exact and is_money and is_two_sided(played))


@inner
def _one_roll_ahead(
    evaluator: Evaluator, table: Bearoff, board: Board, turn: Turn, row: Values
) -> None:
    look_further(evaluator, board)
    leaf, reply = evaluator.values[0], next_turn(turn)
    for roll in range(ROLLS):
        _leaf(evaluator, best_play(evaluator, table, board, roll, turn, NARROW)[1], reply, leaf)
        pass_up(evaluator.payoffs, reply, leaf, ROLL_CHANCE[roll], row)


@inner
def _list_replies(evaluator: Evaluator, table: Bearoff, board: Board, turn: Turn) -> None:
    """Put the best play of each roll in `evaluator.replies`."""
    look_further(evaluator, board)
    for roll in range(ROLLS):
        put_board(evaluator.replies, roll, best_play(evaluator, table, board, roll, turn, WIDE)[0])


@inner
def _two_rolls_ahead(
    evaluator: Evaluator, table: Bearoff, board: Board, turn: Turn, row: Values
) -> None:
    _list_replies(evaluator, table, board, turn)
    reply = next_turn(turn)
    for roll in range(ROLLS):
        played, child = board_at(evaluator.replies, roll), cleared(evaluator.values[1])
        if _is_known(evaluator, played):
            _leaf(evaluator, assess(evaluator, table, played), reply, child)
        else:
            _one_roll_ahead(evaluator, table, flipped(played), reply, child)
        pass_up(evaluator.payoffs, reply, child, ROLL_CHANCE[roll], row)


@inner
def search_one(
    evaluator: Evaluator, table: Bearoff, played: Board, ply: int, turn: Turn, row: Values
) -> None:
    """Fill the next player's `row` for a board that was `played` in `turn`."""
    cleared(row)
    reply = next_turn(turn)
    if ply == 1 or _is_known(evaluator, played):
        _leaf(evaluator, assess(evaluator, table, played), reply, row)
    elif ply == 2:
        _one_roll_ahead(evaluator, table, flipped(played), reply, row)
    else:
        _two_rolls_ahead(evaluator, table, flipped(played), reply, row)


@kernel
def search(
    evaluator: Evaluator, table: Bearoff, played: Boards, ply: int, turn: Turn, for_mover: bool
) -> Values:
    """Return a row of values, at 1 to 3 plies, for each board that was `played` in `turn`.

    It is for the next player with the cube as it stands or, with `for_mover`, for the mover
    once the next player has doubled or not.
    """
    rows = np.zeros((len(played), VALUES))
    look_at(evaluator, board_at(played, 0))
    for index in range(len(played)):
        row = evaluator.values[2] if for_mover else rows[index]
        search_one(evaluator, table, board_at(played, index), ply, turn, row)
        if for_mover:
            pass_up(evaluator.payoffs, next_turn(turn), row, 1.0, rows[index])
    return rows


@kernel
def seen_by_mover(payoffs: Payoffs, turn: Turn, row: Values) -> Values:
    """Turn the row of the player after `turn` into the mover's, once they have doubled or not."""
    parent = np.zeros(VALUES)
    pass_up(payoffs, next_turn(turn), row.copy(), 1.0, parent)
    return parent


@kernel
def static_values(payoffs: Payoffs, chances: Chances, efficiency: float) -> Values:
    """Return the row of values for side 0 with these chances, by Janowski's model alone."""
    row = np.zeros(VALUES)
    _fill_leaf(payoffs, (0, 0, CENTRED), chances, uncorrected(efficiency), row)
    return row
