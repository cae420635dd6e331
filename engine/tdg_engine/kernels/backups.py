"""Self-play for the deep nets.

Boards come in pairs: the play that a game went on with, and a rival to it. Each is backed up
over all 21 rolls, so that what the net learns from is nearly free of the dice's noise.
"""

import numpy as np
from numpy.typing import NDArray

from tdg_engine.kernels.bearoff import Bearoff, is_bearoff, is_two_sided
from tdg_engine.kernels.board import (
    CHECKERS,
    OFF,
    Board,
    Boards,
    board_at,
    flipped,
    is_race,
    put_board,
)
from tdg_engine.kernels.chance import draw, fraction, roll_of
from tdg_engine.kernels.compile import inline, inner, kernel
from tdg_engine.kernels.cube import (
    CENTRED,
    OWNED,
    UNAVAILABLE,
    Payoffs,
    janowski_values,
    money_equity,
    reversed_chances,
    usual_efficiency,
    values_before_doubling,
)
from tdg_engine.kernels.evaluator import (
    NARROW,
    WIDE,
    Evaluator,
    best_listed,
    best_play,
    chances_after,
    look_at,
    shortlist,
)
from tdg_engine.kernels.forward import OUTPUTS, PackedNet, list_inputs
from tdg_engine.kernels.moves import ROLL_CHANCE, ROLLS, generate

Floats = NDArray[np.float32]
Indices = NDArray[np.int64]

MOST_RIVALS = 48  # for one roll; more are thinned out evenly
# A board's target has its five chances, then the four `CubeGains`, and then what Janowski's model
# leaves unexplained of its value with the cube centred, owned and unavailable.
GAINS, RESIDUALS, TARGET_SIZE = OUTPUTS, OUTPUTS + 4, OUTPUTS + 7
_ANY_TURN = (0, 0, CENTRED)
_NEGLIGIBLE_GAMMONS = 0.02


@kernel
def encode(net: PackedNet, boards: Boards, inputs: Floats) -> None:
    """Add each board's inputs to its row. `net` must be unused, with a first layer of 16 units."""
    for row in range(len(boards)):
        for entry in range(list_inputs(net, board_at(boards, row))):
            inputs[row, np.uint64(net.rows[entry] >> 4)] += net.amounts[entry]


@inner
def _back_up(
    evaluator: Evaluator, table: Bearoff, payoffs: Payoffs, played: Board, target: Floats
) -> None:
    """Fill a board's target from the opponent's best cubeless play of each roll."""
    board = flipped(played)
    look_at(evaluator, board)
    centred = owned = unavailable = 0.0
    for roll in range(ROLLS):
        chances, efficiencies = best_play(evaluator, table, board, roll, _ANY_TURN, NARROW)[1]
        mine, share = reversed_chances(chances), ROLL_CHANCE[roll]
        for output in range(OUTPUTS):
            target[output] += share * mine[output]
        values = values_before_doubling(payoffs, 1, 0, mine, efficiencies)
        centred -= share * values[CENTRED]
        owned -= share * values[UNAVAILABLE]
        unavailable -= share * values[OWNED]
    theirs = reversed_chances(
        (target[0] * 1.0, target[1] * 1.0, target[2] * 1.0, target[3] * 1.0, target[4] * 1.0)
    )
    model, gains = janowski_values(payoffs, 0, 0, theirs, usual_efficiency(board))
    for gain in range(4):
        target[GAINS + gain] = gains[gain]
    for owner, value in enumerate((centred, owned, unavailable)):
        target[RESIDUALS + owner] = value - model[owner]


@inline
def _is_settled(evaluator: Evaluator, played: Board) -> bool:
    """Tell whether the tables say all that the net could learn about a board."""
    if played[OFF] == CHECKERS:
        return True
    return is_two_sided(played) if evaluator.net.cube_start else is_bearoff(played)


@inner
def _next_pair(
    evaluator: Evaluator, table: Bearoff, board: Board, dice: int, exploration: float
) -> tuple[Board, Board]:
    """Roll, and return the play to go on with and a rival. Call `look_at` first."""
    roll = roll_of(draw(dice, 0) % 36)
    count = shortlist(evaluator, board, roll, WIDE)
    best, _, place = best_listed(evaluator, table, count, _ANY_TURN)
    if count == 1:
        other_roll = roll_of(draw(dice, 1) % 36)
        return best, best_play(evaluator, table, board, other_roll, _ANY_TURN, NARROW)[0]
    rival = board_at(evaluator.plays, (place + 1 + draw(dice, 1) % (count - 1)) % count)
    return (rival, best) if fraction(dice, 2) < exploration else (best, rival)


@kernel
def play_turn(
    evaluator: Evaluator,
    table: Bearoff,
    payoffs: Payoffs,
    seed: int,
    exploration: float,
    race_stop: float,
    pairs: Boards,
    targets: Floats,
    expected: Floats,
) -> NDArray[np.bool_]:
    """Fill `targets` for each game's pair, then move the pair on. Return which games ended.

    Each pair is backed up under `payoffs`. `expected` gets the net's opinion of each game's new
    board. A race with no gammons left ends with the chance `race_stop` at each turn.
    """
    ended = np.zeros(len(pairs), np.bool_)
    for game in range(len(pairs)):
        dice, pair = draw(seed, game), pairs[game]
        # The rival goes first, which leaves the evaluator looking at the game's own board.
        for twin in (1, 0):
            _back_up(evaluator, table, payoffs, board_at(pair, twin), targets[game, twin])
        chosen, rival = _next_pair(evaluator, table, flipped(board_at(pair, 0)), dice, exploration)
        chances = chances_after(evaluator, table, chosen)
        for output in range(OUTPUTS):
            expected[game, output] = chances[output]
        is_plain_race = is_race(chosen) and chances[1] + chances[3] < _NEGLIGIBLE_GAMMONS
        ended[game] = _is_settled(evaluator, chosen) or (
            is_plain_race and fraction(dice, 4) < race_stop
        )
        put_board(pair, 0, chosen)
        put_board(pair, 1, chosen if _is_settled(evaluator, rival) else rival)
    return ended


@kernel
def list_rivals(
    evaluator: Evaluator,
    table: Bearoff,
    played: Boards,
    seed: int,
    rivals: Boards,
    equities: NDArray[np.float64],
    ends: Indices,
) -> int:
    """List and judge all the opponent's plays of one roll after each board, for the pruning net.

    Return how many of those rolls offered a choice.
    """
    groups = count = 0
    for index in range(len(played)):
        board = flipped(board_at(played, index))
        plays = generate(board, draw(seed, index) % ROLLS, evaluator.plays)
        if plays > 1 and not is_bearoff(board):
            look_at(evaluator, board)
            kept = min(plays, MOST_RIVALS)
            for play in range(kept):
                after = board_at(evaluator.plays, play * plays // kept)
                put_board(rivals, count + play, after)
                equities[count + play] = money_equity(chances_after(evaluator, table, after))
            groups, count = groups + 1, count + kept
            ends[groups] = count
    return groups
