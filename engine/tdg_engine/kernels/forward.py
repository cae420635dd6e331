"""A net's forward pass. It judges a board on which I have just moved.

Every encoding gives the n-th checker in a lane one input and one amount. The first layer is
summed once for the board before the roll; each play then adds only the checkers that moved.
"""

from typing import TypeAlias

import numpy as np

from tdg_engine.kernels.board import LANES, Board, board_at, one_at, put_board
from tdg_engine.kernels.compile import inline, inner
from tdg_engine.kernels.features import FEATURES, write_features
from tdg_engine.kernels.rows import WIDTH_STEP, add_rows
from tdg_engine.kernels.structs import Struct, layout
from tdg_engine.kernels.vectors import (
    Vector,
    converted,
    filled,
    greater,
    load,
    lowest_bit,
    maximum,
    minimum,
    reinterpreted,
    store,
    total,
    with_lane,
    without_lowest,
)

Net: TypeAlias = Struct

MAX_WIDTH = 1024
MAX_HIDDEN_LAYERS = 6
MAX_WEIGHTS = 1 << 21
OUTPUTS = 5
COUNTS = 16  # a lane holds 0 to 15 checkers

# `sums` holds the first layer for the board before the roll, and then the layer being computed.
_BEFORE, HIDDEN = 0, MAX_WIDTH

NET = layout(
    is_sigmoid=np.int64,  # else ReLU
    depth=np.int64,  # hidden layers
    widths=(np.int64, MAX_HIDDEN_LAYERS),
    # Where each layer's rows and its biases are in `weights`. The output layer comes at `depth`,
    # with one row for each output. The others, and a first layer always, have one for each input.
    starts=(np.int64, MAX_HIDDEN_LAYERS + 1),
    biases=(np.int64, MAX_HIDDEN_LAYERS + 1),
    feature_start=np.int64,  # of the features' rows; 0 if the net has none
    checker_rows=(np.int64, LANES * COUNTS),
    checker_amounts=(np.float32, LANES * COUNTS),
    before=(np.int8, LANES),
    rows=(np.int64, MAX_WIDTH),
    amounts=(np.float32, MAX_WIDTH),
    sums=(np.float32, 2 * MAX_WIDTH + 64),
    weights=(np.float32, MAX_WEIGHTS),
)


@inline
def sigmoid(sums: Vector) -> Vector:
    """Within 1e-6. The exponential is 2 to a whole power, times a polynomial for the rest."""
    power = minimum(maximum(sums * -1.442695041, -40.0), 40.0)
    whole = converted(power + 127.5, np.int32)
    rest = power - converted(whole - 127, np.float32)
    near_one = (
        ((rest * 0.009582853 + 0.055906425) * rest + 0.240240986) * rest + 0.693124193
    ) * rest
    exponential = (near_one + 1.0) * reinterpreted(whole << 23, np.float32)
    return filled(1, np.float32, WIDTH_STEP) / (exponential + 1.0)


@inline
def _list_changes(net: Net, before: Board, after: Board) -> int:
    count = 0
    while True:
        gained, lost = greater(after, before), greater(before, after)
        changed = gained | lost
        if not changed:
            return count
        nth = before + one_at(gained)
        before = nth - one_at(lost)
        while changed:
            lane = lowest_bit(changed)
            changed = without_lowest(changed)
            checker = np.uint64(lane * COUNTS + nth[lane])
            sign = np.float32(2 * (gained >> lane & 1) - 1)
            net.rows[np.uint64(count)] = net.checker_rows[checker]
            net.amounts[np.uint64(count)] = net.checker_amounts[checker] * sign
            count += 1


@inline
def list_inputs(net: Net, before: Board, after: Board) -> int:
    """List the rows that take the first layer from `before` to `after`, features included."""
    count = _list_changes(net, before, after)
    if not net.feature_start:
        return count
    write_features(after, net.amounts, count)
    start, width = net.feature_start, net.widths[0]
    for feature in range(FEATURES):
        net.rows[np.uint64(count + feature)] = start + feature * width
    return count + FEATURES


@inner
def start_from(net: Net, board: Board) -> None:
    """Boards near this one will be quick to judge. Any other is still judged rightly."""
    put_board(net.before, 0, board)
    count = _list_changes(net, one_at(0), board)
    add_rows(net, count, net.weights, net.biases[0], _BEFORE, net.widths[0])


@inline
def _list_active_units(net: Net, layer: int) -> int:
    """ReLU leaves most units at zero, and the next layer need not visit those."""
    count, width = 0, net.widths[layer - 1]
    start, next_width = net.starts[layer], net.widths[layer]
    for first in range(0, width, 64):
        active = greater(load(net.sums, HIDDEN + first, 64), 0.0)
        if width - first < 64:
            active &= (1 << width - first) - 1
        while active:
            unit = first + lowest_bit(active)
            active = without_lowest(active)
            net.rows[np.uint64(count)] = start + unit * next_width
            net.amounts[np.uint64(count)] = net.sums[np.uint64(HIDDEN + unit)]
            count += 1
    return count


@inner
def forward(net: Net, board: Board) -> Vector:
    """The outputs, in the first lanes. The last hidden layer's values stay in `net.sums`."""
    count = list_inputs(net, board_at(net.before, 0), board)
    add_rows(net, count, net.sums, _BEFORE, HIDDEN, net.widths[0])
    if net.depth == 0:
        return sigmoid(load(net.sums, HIDDEN, WIDTH_STEP))
    for layer in range(1, net.depth):
        count = _list_active_units(net, layer)
        add_rows(net, count, net.weights, net.biases[layer], HIDDEN, net.widths[layer])

    width, start = net.widths[net.depth - 1], net.starts[net.depth]
    a = b = c = d = e = outputs = filled(0, np.float32, WIDTH_STEP)
    for unit in range(0, width, WIDTH_STEP):
        sums = load(net.sums, HIDDEN + unit, WIDTH_STEP)
        hidden = sigmoid(sums) if net.is_sigmoid else maximum(sums, 0.0)
        store(net.sums, HIDDEN + unit, hidden)
        a += hidden * load(net.weights, start + unit, WIDTH_STEP)
        b += hidden * load(net.weights, start + unit + width, WIDTH_STEP)
        c += hidden * load(net.weights, start + unit + 2 * width, WIDTH_STEP)
        d += hidden * load(net.weights, start + unit + 3 * width, WIDTH_STEP)
        e += hidden * load(net.weights, start + unit + 4 * width, WIDTH_STEP)
    outputs = with_lane(with_lane(with_lane(outputs, 0, total(a)), 1, total(b)), 2, total(c))
    outputs = with_lane(with_lane(outputs, 3, total(d)), 4, total(e))
    return sigmoid(outputs + load(net.weights, net.biases[net.depth], WIDTH_STEP))


@inline
def quick_score(net: Net, board: Board) -> float:
    """The pruning net's pass: no features, one ReLU layer and one linear output."""
    width, start = net.widths[0], net.starts[1]
    count = _list_changes(net, board_at(net.before, 0), board)
    add_rows(net, count, net.sums, _BEFORE, HIDDEN, width)
    score = filled(0, np.float32, WIDTH_STEP)
    for unit in range(0, width, WIDTH_STEP):
        hidden = maximum(load(net.sums, HIDDEN + unit, WIDTH_STEP), 0.0)
        score += hidden * load(net.weights, start + unit, WIDTH_STEP)
    return total(score)
