"""TD(lambda) for the papers' nets: one sigmoid layer, four outputs, an update after every move."""

import numpy as np
from numpy.typing import NDArray

from tdg_engine.kernels.bearoff import Bearoff
from tdg_engine.kernels.board import CHECKERS, OFF, Board, Boards, board_at, flipped, one_at
from tdg_engine.kernels.chance import draw, game_roll
from tdg_engine.kernels.compile import inline, inner, kernel
from tdg_engine.kernels.cube import CENTRED
from tdg_engine.kernels.evaluator import WIDE, Evaluator, best_play, look_at
from tdg_engine.kernels.forward import HIDDEN, TD_OUTPUTS, PackedNet, forward, start_from
from tdg_engine.kernels.rows import WIDTH_STEP, add_at
from tdg_engine.kernels.vectors import Array, Vector, filled, load, only, store, with_lane
from tdg_engine.kernels.whitening import Whitening, whitened_step

# Untrained nets can shuffle checkers for a very long time; such a game is given up.
MAX_TURNS = 10_000


@inline
def _outputs(net: PackedNet, board: Board) -> Vector:
    """Return the outputs by a pass from the empty board, which lists every input."""
    start_from(net, one_at(0))
    return forward(net, board)


@inline
def _add_first_layer(
    net: PackedNet, unit: int, unit_gradients: Vector, into: Array, offset: int
) -> None:
    add_at(into, offset + net.biases[0] + unit, unit_gradients)
    for entry in range(net.input_count):
        add_at(into, offset + net.rows[entry] + unit, unit_gradients * net.amounts[entry])


@inner
def _add_gradient(
    net: PackedNet, units: int, derivatives: Vector, into: Array, offset: int
) -> None:
    """Add each output sum's gradient, times its lane of `derivatives`. Call `_outputs` first."""
    derivatives = only(derivatives, (1 << TD_OUTPUTS) - 1)
    if net.depth == 0:
        _add_first_layer(net, 0, derivatives, into, offset)
        return
    width, start = net.widths[0], net.starts[1]
    for unit in range(0, width, WIDTH_STEP):
        real = (1 << min(units - unit, WIDTH_STEP)) - 1  # padding must not learn
        hidden = only(load(net.sums, HIDDEN + unit, WIDTH_STEP), real)
        unit_gradients = filled(0, np.float32, WIDTH_STEP)
        for output in range(TD_OUTPUTS):
            place = start + output * width + unit
            unit_gradients += load(net.weights, place, WIDTH_STEP) * derivatives[output]
            add_at(into, offset + place, hidden * derivatives[output])
        _add_first_layer(net, unit, unit_gradients * (hidden - hidden * hidden), into, offset)
    add_at(into, offset + net.biases[1], derivatives)


@inner
def _learn(
    net: PackedNet,
    units: int,
    board: Board,
    target: Vector,
    side: int,
    rate: float,
    decay: float,
    traces: Array,
) -> None:
    """Move the outputs for `board`, which `side` has just played to, towards `target`."""
    outputs = _outputs(net, board)
    derivatives, steps = outputs - outputs * outputs, (target - outputs) * rate
    if decay == 0:
        _add_gradient(net, units, derivatives * steps, net.weights, 0)
        return
    # A trace belongs to one player's win or gammon, whichever output tells of it on this turn.
    size, swap = traces.shape[1], 2 * side
    for output in range(TD_OUTPUTS):
        _add_gradient(net, units, only(derivatives, 1 << output), traces, (output ^ swap) * size)
    for place in range(0, size, WIDTH_STEP):
        change = filled(0, np.float32, WIDTH_STEP)
        for output in range(TD_OUTPUTS):
            trace = load(traces, (output ^ swap) * size + place, WIDTH_STEP)
            change += trace * steps[output]
            store(traces, (output ^ swap) * size + place, trace * decay)
        add_at(net.weights, place, change)


@kernel
def train_games(
    evaluator: Evaluator,
    table: Bearoff,
    units: int,
    starts: Boards,
    seed: int,
    first_game: int,
    rates: NDArray[np.float64],
    decay: float,
    traces: NDArray[np.float32],
    whitening: Whitening,
    from_opening: bool,
) -> int:
    """Play and learn from one game for each of `rates`; return the number of turns.

    Games begin from each of `starts` in turn. `decay` is lambda, which a whitened step ignores.
    """
    turns, net = 0, evaluator.net
    for game in range(len(rates)):
        dice = draw(seed, first_game + game)
        board = board_at(starts, game % len(starts))
        if decay:
            traces[:] = 0
        for turn in range(MAX_TURNS):
            look_at(evaluator, board)
            roll = game_roll(dice, turn if from_opening else turn + 1)
            after, (chances, _) = best_play(evaluator, table, board, roll, (0, 0, CENTRED), WIDE)
            if turn or not from_opening:
                target = filled(1 - chances[0], np.float32, WIDTH_STEP)
                target = with_lane(with_lane(target, 1, chances[3]), 2, chances[0])
                target = with_lane(target, 3, chances[1])
                last = flipped(board)
                if whitening.is_on:
                    whitened_step(net, whitening, target - _outputs(net, last), rates[game])
                else:
                    _learn(net, units, last, target, turn & 1, rates[game], decay, traces)
            turns += 1
            if after[OFF] == CHECKERS:
                break
            board = flipped(after)
    return turns


@kernel
def output_gradient(
    net: PackedNet, units: int, board: Boards, output: int, gradient: NDArray[np.float32]
) -> float:
    """Add one output's gradient to `gradient`, laid out like the weights; return that output."""
    outputs = _outputs(net, board_at(board, 0))
    _add_gradient(net, units, only(outputs - outputs * outputs, 1 << output), gradient, 0)
    return float(outputs[output])
