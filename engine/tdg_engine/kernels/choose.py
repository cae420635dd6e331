"""Choosing a play at 1-ply, by any kind of evaluator, and whole cubeless games between two."""

import numpy as np
from numpy.typing import NDArray

from tdg_engine.kernels.assessments import clear
from tdg_engine.kernels.bearoff import Bearoff
from tdg_engine.kernels.board import (
    CHECKERS,
    OFF,
    START,
    Board,
    Boards,
    board_at,
    flipped,
    is_race,
    put_board,
    win_level,
)
from tdg_engine.kernels.chance import draw, game_roll
from tdg_engine.kernels.compile import inline, inner, kernel
from tdg_engine.kernels.cube import CENTRED, money_equity
from tdg_engine.kernels.evaluator import (
    FOUR_OUTPUTS,
    NARROW,
    PUBEVAL,
    RANDOM,
    WIDE,
    Evaluator,
    Turn,
    best_listed,
    best_play,
    look_at,
    shortlist,
)
from tdg_engine.kernels.forward import COUNTS, start_from
from tdg_engine.kernels.moves import HIGH_DIE, LOW_DIE, ROLL_CHANCE, ROLLS, generate, roll_index
from tdg_engine.kernels.steps import write_steps
from tdg_engine.kernels.structs import Structs
from tdg_engine.kernels.vectors import greater, lowest_bit, without_lowest

PUBEVAL_TABLE = 64 * COUNTS  # a score for each lane and count: contact first, then race
_ALL_OFF_SCORE = 99999999.0


@inline
def _pubeval_score(evaluator: Evaluator, before: Board, after: Board) -> float:
    if after[OFF] == CHECKERS:
        return _ALL_OFF_SCORE
    score, start = 0.0, PUBEVAL_TABLE if is_race(before) else 0
    lanes = greater(after, 0)
    while lanes:
        lane = lowest_bit(lanes)
        lanes = without_lowest(lanes)
        score += evaluator.net.weights[np.uint64(start + lane * COUNTS + after[lane])]
    return score


@inner
def choose(
    evaluator: Evaluator, table: Bearoff, board: Board, roll: int, turn: Turn, random_bits: int
) -> Board:
    """Return the board after the evaluator's play. Only the random player uses `random_bits`."""
    if evaluator.kind == RANDOM:
        return board_at(evaluator.plays, random_bits % generate(board, roll, evaluator.plays))
    if evaluator.kind == PUBEVAL:
        best, best_score = board, -np.inf
        for play in range(generate(board, roll, evaluator.plays)):
            after = board_at(evaluator.plays, play)
            score = _pubeval_score(evaluator, board, after)
            if score > best_score:
                best, best_score = after, score
        return best
    if evaluator.shortlist[WIDE]:
        start_from(evaluator.pruner, board)
    count, first = shortlist(evaluator, board, roll, WIDE), board_at(evaluator.plays, 0)
    if count == 1:
        return first
    if evaluator.kind <= FOUR_OUTPUTS:
        start_from(evaluator.net, first)
    clear(evaluator.cache)
    return best_listed(evaluator, table, count, turn)[0]


@kernel
def choose_plays(
    evaluator: Evaluator, table: Bearoff, boards: Boards, dice: NDArray[np.int64], turn: Turn
) -> None:
    """Replace each board by the one after the evaluator's play of that row of `dice`."""
    for row in range(len(boards)):
        roll = roll_index(dice[row, 0], dice[row, 1])
        put_board(boards, row, choose(evaluator, table, board_at(boards, row), roll, turn, 0))


@kernel
def choose_one(
    evaluators: Structs, tables: Structs, rows: Boards, first: int, second: int, owner: int
) -> None:
    """Play a roll on the board in `rows[0]`, and write the code of its steps in `rows[1]`.

    Python hands over an array of one struct far faster than the struct itself.
    """
    board, roll = board_at(rows, 0), roll_index(first, second)
    after = choose(evaluators[0], tables[0], board, roll, (0, 0, owner), 0)
    put_board(rows, 0, after)
    write_steps(board, first, second, after, rows[1])


@kernel
def pubeval_scores(evaluator: Evaluator, before: Boards, plays: Boards) -> NDArray[np.float64]:
    """Return Pubeval's score for each of the plays from the one board `before`."""
    scores = np.empty(len(plays))
    for play in range(len(plays)):
        scores[play] = _pubeval_score(evaluator, board_at(before, 0), board_at(plays, play))
    return scores


@inner
def _roll_luck(
    evaluator: Evaluator, table: Bearoff, board: Board, thrown: int, opening: bool
) -> float:
    """Return how much better a roll is than the average, both by the evaluator's best plays."""
    look_at(evaluator, board)
    luck = 0.0
    for roll in range(ROLLS):
        equity = money_equity(
            best_play(evaluator, table, board, roll, (0, 0, CENTRED), NARROW)[1][0]
        )
        chance = ROLL_CHANCE[roll]
        if opening:
            chance = 0.0 if HIGH_DIE[roll] == LOW_DIE[roll] else 1 / 15
        luck += equity * (1 - chance if roll == thrown else -chance)
    return luck


@kernel
def roll_lucks(
    evaluator: Evaluator, table: Bearoff, boards: Boards, dice: NDArray[np.int64], opening: bool
) -> NDArray[np.float64]:
    """Return the cubeless luck of each row of `dice` on its board."""
    lucks = np.empty(len(boards))
    for row in range(len(boards)):
        thrown = roll_index(dice[row, 0], dice[row, 1])
        lucks[row] = _roll_luck(evaluator, table, board_at(boards, row), thrown, opening)
    return lucks


@kernel
def play_pairs(
    first: Evaluator,
    second: Evaluator,
    referee: Evaluator,
    table: Bearoff,
    seeds: NDArray[np.int64],
    with_luck: bool,
    points: NDArray[np.int64],
    luck: NDArray[np.float64],
) -> None:
    """Play two games with each seed's dice, each side opening one, and record `first`'s results."""
    for pair in range(len(seeds)):
        dice = draw(seeds[pair], 0)
        for opener in range(2):
            board, turn = board_at(START, 0), 0
            while True:
                sign = 1 if turn % 2 == opener else -1
                roll = game_roll(dice, turn)
                if with_luck:
                    luck[pair, opener] += sign * _roll_luck(referee, table, board, roll, turn == 0)
                mover = first if sign > 0 else second
                after = choose(mover, table, board, roll, (0, 0, CENTRED), draw(~dice, turn))
                if after[OFF] == CHECKERS:
                    points[pair, opener] = sign * win_level(after)
                    break
                board, turn = flipped(after), turn + 1
