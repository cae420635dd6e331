"""Playing a position out many times: checker plays at 1-ply, cube decisions at 2-ply."""

import numpy as np
from numpy.typing import NDArray

from tdg_engine.kernels.bearoff import Bearoff
from tdg_engine.kernels.board import CHECKERS, OFF, Board, Boards, board_at, flipped, put_board
from tdg_engine.kernels.chance import draw, roll_of
from tdg_engine.kernels.compile import inline, inner, kernel
from tdg_engine.kernels.cube import UNAVAILABLE, Chances, reversed_chances
from tdg_engine.kernels.evaluator import (
    NARROW,
    WIDE,
    Evaluator,
    Turn,
    best_play,
    chances_after,
    is_bearoff,
    look_at,
    next_turn,
    value_after,
)
from tdg_engine.kernels.moves import ROLL_CHANCE, ROLLS

Rows = NDArray[np.float64]

EQUITY = 5  # a row holds side 0's five chances, and then this
_MAX_TURNS = 10_000  # after which even a full rollout stops and asks the net


@inline
def _trial_roll(seed: int, trial: int, turn: int) -> int:
    """Each 36 trials throw every first roll once, and each 1,296 every first two."""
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


@inline
def _chances_in(rows: Rows, roll: int) -> Chances:
    return rows[roll, 0], rows[roll, 1], rows[roll, 2], rows[roll, 3], rows[roll, 4]


@inner
def _try_every_roll(
    evaluator: Evaluator, table: Bearoff, board: Board, turn: Turn, rolls: Rows
) -> None:
    for roll in range(ROLLS):
        played, chances = best_play(evaluator, table, board, roll, turn, NARROW)
        put_board(evaluator.replies, roll, played)
        for outcome in range(5):
            rolls[roll, outcome] = chances[outcome]


@inner
def _mean_value(evaluator: Evaluator, turn: Turn, rolls: Rows) -> float:
    """After `_try_every_roll`. Each roll's value with the cube as in `turn` is left in `rolls`."""
    mean = 0.0
    for roll in range(ROLLS):
        value = value_after(
            evaluator, board_at(evaluator.replies, roll), _chances_in(rolls, roll), turn
        )
        rolls[roll, EQUITY] = value
        mean += ROLL_CHANCE[roll] * value
    return mean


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
    without_luck: bool,
    results: Rows,
) -> None:
    """Fill a row of `results` for each trial from `start`, which was played in `last_turn`.

    With `must_roll` nobody doubles before the first roll. `most_turns` is 0 for full games.
    """
    rolls = np.zeros((ROLLS, EQUITY + 1))
    payoffs = evaluator.payoffs
    for index in range(len(results)):
        row, played, turn = results[index], board_at(start, 0), last_turn
        cashed = 0.0
        for number in range(most_turns or _MAX_TURNS):
            if played[OFF] == CHECKERS or (
                payoffs.is_cubeless and evaluator.is_exact and is_bearoff(played)
            ):
                break
            board, mover = flipped(played), next_turn(turn)
            side, level, owner = mover
            may_double = owner != UNAVAILABLE and payoffs.can_gain[side, level] != 0
            look_at(evaluator, board)
            if without_luck or may_double:
                _try_every_roll(evaluator, table, board, mover, rolls)
            if may_double and (number > 0 or not must_roll):
                doubled, cash = (side, level + 1, UNAVAILABLE), payoffs.wins[side, level, 0]
                taken = _mean_value(evaluator, doubled, rolls)
                if min(taken, cash) >= _mean_value(evaluator, mover, rolls):
                    if taken > cash:
                        cashed = -cash if side else cash
                        break
                    mover = doubled
            thrown = _trial_roll(seed, first_trial + index, number)
            if without_luck:
                _mean_value(evaluator, mover, rolls)
                for roll in range(ROLLS):
                    share = ROLL_CHANCE[roll] - (roll == thrown)
                    _add(row, side, _chances_in(rolls, roll), rolls[roll, EQUITY], share)
            played, turn = best_play(evaluator, table, board, thrown, mover, WIDE)[0], mover
        look_at(evaluator, played)
        chances = chances_after(evaluator, table, played)
        _add(
            row,
            turn[0],
            chances,
            0.0 if cashed else value_after(evaluator, played, chances, turn),
            1.0,
        )
        row[EQUITY] += cashed
