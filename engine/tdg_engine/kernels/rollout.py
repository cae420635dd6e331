"""Playing a position out many times. Cube decisions are made at 2-ply at least."""

import numpy as np
from numpy.typing import NDArray

from tdg_engine.kernels.bearoff import Bearoff, is_bearoff, is_two_sided
from tdg_engine.kernels.board import CHECKERS, OFF, Board, Boards, board_at, flipped
from tdg_engine.kernels.chance import draw, roll_of
from tdg_engine.kernels.compile import inline, inner, kernel
from tdg_engine.kernels.cube import UNAVAILABLE, Chances, reversed_chances
from tdg_engine.kernels.evaluator import (
    NARROW,
    WIDE,
    Evaluator,
    Turn,
    assess,
    best_play,
    look_at,
    next_turn,
    value_after,
)
from tdg_engine.kernels.moves import ROLL_CHANCE, ROLLS
from tdg_engine.kernels.search import IF_UNAVAILABLE, chances_in, search_one, value_lane
from tdg_engine.kernels.searched_play import searched_play

Rows = NDArray[np.float64]

EQUITY = 5  # a trial's row holds side 0's five chances, and then this
# A roll's row holds the mover's five chances, and the value without a double and after a take.
_KEPT, _TAKEN = 5, 6
_MAX_TURNS = 10_000  # after which even a full rollout stops and asks the net
_CLOSE_CUBE = 0.08  # in cubes; a double that is further off at 2-ply is not searched at 3


@inline
def _trial_roll(seed: int, trial: int, turn: int) -> int:
    """Return a roll. Each 36 trials throw every first roll once, and each 1,296 every first two."""
    if turn > 1:
        return roll_of(draw(draw(seed, trial), turn) % 36)
    place = trial + turn * (trial // 36)
    # A stride that shares no factor with 36 keeps a part of a cycle well mixed.
    return roll_of((11 * place + draw(~seed, turn) % 36) % 36)


@inner
def _add(row: Rows, side: int, chances: Chances, value: float, share: float) -> None:
    """Add a share of what `side` expects, as side 0 sees it."""
    seen = reversed_chances(chances) if side else chances
    for outcome in range(5):
        row[outcome] += share * seen[outcome]
    row[EQUITY] += share * (-value if side else value)


@inner
def _try_every_roll(
    evaluator: Evaluator, table: Bearoff, board: Board, turn: Turn, may_double: bool, rolls: Rows
) -> None:
    """Fill each roll's row."""
    for roll in range(ROLLS):
        assessment = best_play(evaluator, table, board, roll, turn, NARROW)[1]
        for outcome in range(5):
            rolls[roll, outcome] = assessment[0][outcome]
        rolls[roll, _KEPT] = value_after(evaluator, assessment, turn)
        if may_double:
            doubled = turn[0], turn[1] + 1, UNAVAILABLE
            rolls[roll, _TAKEN] = value_after(evaluator, assessment, doubled)


@inline
def _mean_over(rolls: Rows, column: int) -> float:
    mean = 0.0
    for roll in range(ROLLS):
        mean += ROLL_CHANCE[roll] * rolls[roll, column]
    return mean


@inline
def _is_exact(evaluator: Evaluator, played: Board) -> bool:
    """Tell whether playing on from a board could add nothing to what the tables know of it."""
    if played[OFF] == CHECKERS:
        return True
    if evaluator.payoffs.is_cubeless:
        return bool(evaluator.is_exact) and is_bearoff(played)
    return bool(evaluator.is_exact and not evaluator.payoffs.is_match) and is_two_sided(played)


@kernel
def play_trials(
    evaluator: Evaluator,
    table: Bearoff,
    start: Boards,
    last_turn: Turn,
    must_roll: bool,
    seed: int,
    first_trial: int,
    most_turns: int,
    ply: int,
    without_luck: bool,
    results: Rows,
) -> None:
    """Fill a row of `results` for each trial from `start`, which was played in `last_turn`.

    With `must_roll` nobody doubles before the first roll. `most_turns` is 0 for full games.
    """
    first_rolls, later_rolls = np.zeros((ROLLS, _TAKEN + 1)), np.zeros((ROLLS, _TAKEN + 1))
    payoffs = evaluator.payoffs
    for index in range(len(results)):
        row, played, turn = results[index], board_at(start, 0), last_turn
        cashed = 0.0
        for number in range(most_turns or _MAX_TURNS):
            has_to_roll = must_roll and number == 0
            if _is_exact(evaluator, played) and not has_to_roll:
                break
            board, mover = flipped(played), next_turn(turn)
            side, level, owner = mover
            may_double = owner != UNAVAILABLE and payoffs.can_gain[side, level] != 0
            may_double = may_double and not has_to_roll
            look_at(evaluator, board)

            # Step 1: the cube. All trials begin on one board, so its rolls are tried only once.
            rolls, is_new = later_rolls if number else first_rolls, number > 0 or index == 0
            if is_new and (without_luck or may_double):
                _try_every_roll(evaluator, table, board, mover, may_double, rolls)
            kept, taken = _mean_over(rolls, _KEPT), _mean_over(rolls, _TAKEN)
            value, cash = _KEPT, payoffs.wins[side, level, 0]
            if may_double and ply > 2 and kept - min(taken, cash) < _CLOSE_CUBE * abs(cash):
                searched = evaluator.values[2]
                search_one(evaluator, table, played, ply, turn, searched)
                kept, taken = searched[value_lane(owner)], searched[IF_UNAVAILABLE + 1]
                look_at(evaluator, board)
            if may_double and min(taken, cash) >= kept:
                if taken > cash:
                    cashed = -cash if side else cash
                    break
                mover, value = (side, level + 1, UNAVAILABLE), _TAKEN

            # Step 2: the roll, whose luck is taken out.
            thrown = _trial_roll(seed, first_trial + index, number)
            if without_luck:
                for roll in range(ROLLS):
                    share = ROLL_CHANCE[roll] - 1 if roll == thrown else ROLL_CHANCE[roll]
                    _add(row, side, chances_in(rolls[roll]), rolls[roll, value], share)

            # Step 3: the play.
            if ply == 1:
                played = best_play(evaluator, table, board, thrown, mover, WIDE)[0]
            else:
                played = searched_play(evaluator, table, board, thrown, mover, ply)
            turn = mover
        look_at(evaluator, played)
        assessment = assess(evaluator, table, played)
        final = 0.0 if cashed else value_after(evaluator, assessment, turn)
        _add(row, turn[0], assessment[0], final, 1.0)
        row[EQUITY] += cashed
