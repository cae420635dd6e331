"""A net's forward pass. It evaluates a board on which I have just moved.

Every encoding gives the n-th checker in a lane one input and one amount. The first layer is
summed once for the board before the roll; each play then adds only the checkers that moved and,
in a deep net, the features that changed.
"""

from typing import TypeAlias

import numpy as np

from tdg_engine.kernels.board import LANES, Board, board_at, one_at, put_board
from tdg_engine.kernels.compile import inline, inner
from tdg_engine.kernels.expert_features import EXPERT_FEATURES, write_expert_features
from tdg_engine.kernels.features import FEATURES, write_features
from tdg_engine.kernels.processor import HAS_AVX512
from tdg_engine.kernels.rows import ROWS_AHEAD, WIDTH_STEP, add_plain_rows, add_rows
from tdg_engine.kernels.shot_features import SHOT_FEATURES, write_shot_features
from tdg_engine.kernels.structs import Struct, layout
from tdg_engine.kernels.vectors import (
    Vector,
    bit_count,
    compressed,
    converted,
    filled,
    greater,
    load,
    lowest_bit,
    maximum,
    minimum,
    nonzero,
    reinterpreted,
    store,
    total,
    with_lane,
    without_lowest,
)

PackedNet: TypeAlias = Struct

MAX_WIDTH = 1024
MAX_HIDDEN_LAYERS = 6
MAX_WEIGHTS = 1 << 21
OUTPUTS = 5
TD_OUTPUTS = 4  # of a sigmoid net: I win, I win a gammon, they win, they win a gammon
COUNTS = 16  # a lane holds 0 to 15 checkers

# `sums` holds the first layer for the board before the roll, and then the layer being computed.
_BEFORE, HIDDEN = 0, MAX_WIDTH
_MOST_FEATURES = FEATURES + EXPERT_FEATURES + SHOT_FEATURES
_FEATURE_STEP = 64  # features that are compared at a time
_LANE_NUMBERS = np.arange(WIDTH_STEP, dtype=np.int32)

PACKED_NET = layout(
    is_packed=np.int64,  # the hidden layers' weights are bfloat16, two to a word
    is_sigmoid=np.int64,  # else ReLU
    is_squared=np.int64,  # as `evaluate.net.Net` describes
    depth=np.int64,  # hidden layers
    widths=(np.int64, MAX_HIDDEN_LAYERS),
    # Where each layer's rows and its biases are in `weights`. The output layer comes at `depth`,
    # with one row for each output. The others, and a first layer always, have one for each input.
    starts=(np.int64, MAX_HIDDEN_LAYERS + 1),
    biases=(np.int64, MAX_HIDDEN_LAYERS + 1),
    strides=(np.int64, MAX_HIDDEN_LAYERS),  # from one row of a hidden layer to the next
    feature_start=np.int64,  # of the features' rows
    feature_count=np.int64,
    cube_start=np.int64,  # of the cube outputs' rows, with their biases last; 0 if there are none
    checker_rows=(np.int32, LANES * COUNTS),
    checker_amounts=(np.float32, LANES * COUNTS),
    input_count=np.int64,  # the rows that the last pass listed for the first layer
    before=(np.int8, LANES),
    features=(np.float32, _MOST_FEATURES),
    features_before=(np.float32, _MOST_FEATURES),  # those that are in the sums for `before`
    rows=(np.int32, MAX_WIDTH + max(WIDTH_STEP, ROWS_AHEAD)),
    amounts=(np.float32, MAX_WIDTH + WIDTH_STEP),
    sums=(np.float32, 2 * MAX_WIDTH + 64),
    weights=(np.float32, MAX_WEIGHTS),
)


@inline
def sigmoid(sums: Vector) -> Vector:
    """Return the sigmoid within 1e-6. Its exponential is a power of 2 times a polynomial."""
    power = minimum(maximum(sums * -1.442695041, -40.0), 40.0)
    whole = converted(power + 127.5, np.int32)
    rest = power - converted(whole - 127, np.float32)
    near_one = (
        ((rest * 0.009582853 + 0.055906425) * rest + 0.240240986) * rest + 0.693124193
    ) * rest
    exponential = (near_one + 1.0) * reinterpreted(whole << 23, np.float32)
    return filled(1, np.float32, WIDTH_STEP) / (exponential + 1.0)


@inline
def _list_changes(net: PackedNet, before: Board, after: Board) -> int:
    """List a row for each checker that has come to a lane or left one, and count them."""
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


@inner
def list_inputs(net: PackedNet, board: Board) -> int:
    """List the rows that take the first layer from the board before to this one, and count them."""
    count = _list_changes(net, board_at(net.before, 0), board)
    if not net.feature_count:
        return count
    write_features(board, net.features, 0)
    if net.feature_count > FEATURES:
        write_expert_features(board, net.features, 0)
    if net.feature_count > FEATURES + EXPERT_FEATURES:
        write_shot_features(board, net.features, FEATURES + EXPERT_FEATURES)
    start, stride = net.feature_start, net.strides[0]
    for first in range(0, net.feature_count, _FEATURE_STEP):
        now = load(net.features, first, _FEATURE_STEP)
        changed = nonzero(now - load(net.features_before, first, _FEATURE_STEP))
        while changed:
            feature = np.uint64(first + lowest_bit(changed))
            changed = without_lowest(changed)
            net.rows[np.uint64(count)] = start + np.int64(feature) * stride
            net.amounts[np.uint64(count)] = net.features[feature] - net.features_before[feature]
            count += 1
    return count


@inner
def start_from(net: PackedNet, board: Board) -> None:
    """Sum the first layer for a board, so that boards near it are quick to evaluate."""
    # In a small net, finding the features once more would cost more than their rows do.
    if net.is_sigmoid or not net.feature_count:
        count = _list_changes(net, one_at(0), board)
    else:
        put_board(net.before, 0, one_at(0))
        store(net.features_before, 0, filled(0, np.float32, _MOST_FEATURES))
        count = list_inputs(net, board)
        store(net.features_before, 0, load(net.features, 0, _MOST_FEATURES))
    put_board(net.before, 0, board)
    add_rows(net, count, net.weights, net.biases[0], _BEFORE, net.widths[0])


@inline
def _list_active_by_bits(net: PackedNet, layer: int) -> int:
    """List the rows of `layer` whose inputs ReLU left above zero, which are few, and count them."""
    count, width = 0, net.widths[layer - 1]
    start, stride, is_squared = net.starts[layer], net.strides[layer], net.is_squared
    for first in range(0, width, 64):
        active = greater(load(net.sums, HIDDEN + first, 64), 0.0)
        if width - first < 64:
            active &= (1 << width - first) - 1
        while active:
            unit = first + lowest_bit(active)
            active = without_lowest(active)
            net.rows[np.uint64(count)] = start + unit * stride
            value = net.sums[np.uint64(HIDDEN + unit)]
            net.amounts[np.uint64(count)] = value * value if is_squared else value
            count += 1
    return count


@inline
def _list_active_by_compressing(net: PackedNet, layer: int) -> int:
    """List the same rows as `_list_active_by_bits`, with AVX-512 and so without a branch."""
    count, stride = 0, net.strides[layer]
    rows = load(_LANE_NUMBERS, 0, WIDTH_STEP) * stride + net.starts[layer]
    for first in range(0, net.widths[layer - 1], WIDTH_STEP):
        sums = load(net.sums, HIDDEN + first, WIDTH_STEP)
        active = greater(sums, 0.0)
        store(net.rows, count, compressed(rows, active))
        store(net.amounts, count, compressed(sums * sums if net.is_squared else sums, active))
        count += bit_count(active)
        rows += WIDTH_STEP * stride
    return count


_list_active_units = _list_active_by_compressing if HAS_AVX512 else _list_active_by_bits


@inner
def forward(net: PackedNet, board: Board) -> Vector:
    """Return the outputs, in the first lanes. The last hidden layer's values stay in `net.sums`."""
    count = net.input_count = list_inputs(net, board)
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


@inner
def cube_outputs(net: PackedNet) -> Vector:
    """Return the corrections to the cube's efficiency for the board that `forward` last saw."""
    width, start = net.widths[net.depth - 1], net.cube_start
    # Four running sums, so that each addition need not wait for the last.
    a = load(net.weights, start + width * WIDTH_STEP, WIDTH_STEP)
    b = c = d = filled(0, np.float32, WIDTH_STEP)
    for unit in range(0, width, 4):
        row, hidden = start + unit * WIDTH_STEP, load(net.sums, HIDDEN + unit, 4)
        a += load(net.weights, row, WIDTH_STEP) * hidden[0]
        b += load(net.weights, row + WIDTH_STEP, WIDTH_STEP) * hidden[1]
        c += load(net.weights, row + 2 * WIDTH_STEP, WIDTH_STEP) * hidden[2]
        d += load(net.weights, row + 3 * WIDTH_STEP, WIDTH_STEP) * hidden[3]
    return a + b + (c + d)


@inline
def quick_score(net: PackedNet, board: Board) -> float:
    """Return the pruning net's score. It has no features, one hidden layer and a linear output."""
    width, start = net.widths[0], net.starts[1]
    count = _list_changes(net, board_at(net.before, 0), board)
    add_plain_rows(net, count, net.sums, _BEFORE, HIDDEN, width)
    score = filled(0, np.float32, WIDTH_STEP)
    for unit in range(0, width, WIDTH_STEP):
        hidden = maximum(load(net.sums, HIDDEN + unit, WIDTH_STEP), 0.0)
        weights = load(net.weights, start + unit, WIDTH_STEP)
        score += hidden * (hidden * weights if net.is_squared else weights)
    return total(score)
