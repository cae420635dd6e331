"""PROBS with dice: self-play and the beam search for backgammon, compiled.

Both nets judge the board after a play. Expanding one averages the opponent's 21 rolls, each played
as Q would play it, and V values the board that results.
"""

import numpy as np

from tdg_engine.evaluate.net import Floats
from tdg_engine.kernels.bearoff import Bearoff
from tdg_engine.kernels.board import (
    CHECKERS,
    OFF,
    START,
    Board,
    Boards,
    board_at,
    flipped,
    put_board,
)
from tdg_engine.kernels.chance import draw, fraction, game_roll
from tdg_engine.kernels.compile import inline, inner, kernel
from tdg_engine.kernels.cube import CENTRED, Chances, money_equity, reversed_chances
from tdg_engine.kernels.evaluator import WIDE, Evaluator, best_play, chances_after, look_at
from tdg_engine.kernels.forward import OUTPUTS
from tdg_engine.kernels.moves import ROLL_CHANCE, ROLLS, generate

MAX_TURNS = 400  # untrained nets can go on for thousands; such a game teaches nothing
MOST_PLAYS = 12  # only so many of Q's best plays for a roll are fitted


@inline
def _add(row: Floats, chances: Chances, share: float) -> None:
    for output in range(OUTPUTS):
        row[output] += share * chances[output]


@inner
def _score_plays(q: Evaluator, table: Bearoff, board: Board, roll: int) -> int:
    """Put the plays of `roll` in `q.plays` and their equities in `q.scores`, and count them."""
    look_at(q, board)
    count = generate(board, roll, q.plays)
    for play in range(count):
        q.scores[play] = money_equity(chances_after(q, table, board_at(q.plays, play)))
    return count


@kernel
def play_games(
    q: Evaluator,
    table: Bearoff,
    games: int,
    seed: int,
    exploration: float,
    temperature: float,
    boards: Boards,
    results: Floats,
) -> int:
    """Store the board after each play and its game's result, and return how many were stored."""
    stored = 0
    for game in range(games):
        dice, board = draw(seed, game), board_at(START, 0)
        for turn in range(min(MAX_TURNS, len(boards) - stored)):
            count = _score_plays(q, table, board, game_roll(dice, turn))
            noise_seed = draw(~dice, turn)
            # A draw from symmetric Dirichlet noise makes each play as likely as the next.
            chosen, highest = noise_seed % count, -np.inf
            if fraction(noise_seed, count) >= exploration:
                # The largest score after adding Gumbel noise is a draw from the softmax.
                for play in range(count):
                    gumbel = -np.log(-np.log(fraction(noise_seed, play) + 1e-300))
                    if q.scores[play] / temperature + gumbel > highest:
                        chosen, highest = play, q.scores[play] / temperature + gumbel
            after = board_at(q.plays, chosen)
            put_board(boards, stored + turn, after)
            if after[OFF] == CHECKERS:
                outcome = chances_after(q, table, after)
                for earlier in range(turn, -1, -1):
                    _add(results[stored + earlier], outcome, 1.0)
                    outcome = reversed_chances(outcome)
                stored += turn
                results[stored] = 0
                break
            board = flipped(after)
    return stored


@kernel
def search_plays(
    q: Evaluator,
    v: Evaluator,
    table: Bearoff,
    played: Boards,
    seed: int,
    expansions: int,
    boards: Boards,
    values: Floats,
) -> int:
    """Roll for the opponent after each board in `played`, and store its plays and their values.

    Q's best `expansions` plays are expanded, and V values the rest. Returns the number stored.
    """
    stored = 0
    for root in range(len(played)):
        board, first = flipped(board_at(played, root)), stored
        count = _score_plays(q, table, board, game_roll(seed, root + 1))
        for play in np.argsort(-q.scores[:count])[:MOST_PLAYS]:
            if board_at(q.plays, play)[OFF] < CHECKERS:
                put_board(boards, stored, board_at(q.plays, play))
                stored += 1
        look_at(v, board)
        for row in range(first, stored):
            after = board_at(boards, row)
            if row - first >= expansions:
                _add(values[row], chances_after(v, table, after), 1.0)
                continue
            look_at(q, flipped(after))
            for roll in range(ROLLS):
                reply = best_play(q, table, flipped(after), roll, (0, 0, CENTRED), WIDE)[0]
                _add(
                    values[row], reversed_chances(chances_after(v, table, reply)), ROLL_CHANCE[roll]
                )
    return stored
