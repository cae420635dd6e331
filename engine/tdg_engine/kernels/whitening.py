"""A TD(0) step whose direction is corrected for inputs and hidden units that vary together.

Many inputs say nearly the same thing, so the plain gradient points almost entirely along a few
directions, and the rest are learned very slowly. A layer's gradient is the outer product of its
inputs and its units' errors. Multiplying each of those by a matrix made from its own second
moments evens the directions out, as in the K-FAC method of Martens and Grosse (2015).
"""

from typing import TypeAlias

import numpy as np

from tdg_engine.kernels.compile import inline, inner
from tdg_engine.kernels.forward import HIDDEN, MAX_WIDTH, TD_OUTPUTS, PackedNet
from tdg_engine.kernels.rows import WIDTH_STEP, add_at
from tdg_engine.kernels.structs import Struct, layout
from tdg_engine.kernels.vectors import Array, Vector, filled, load, store

Whitener: TypeAlias = Struct
Whitening: TypeAlias = Struct

MAX_SIZE = MAX_WIDTH + WIDTH_STEP  # of a layer's inputs, with one more for the bias
_SAMPLE_EVERY = 23  # steps; a sample costs as much as a step, and the moments change slowly
# The cross-entropy's gradient lacks the sigmoid's slope. Its usual value keeps rates comparable.
_USUAL_SLOPE = 0.2

# Each matrix has its rows MAX_SIZE apart.
WHITENER = layout(
    size=np.int64,
    vector=(np.float32, MAX_SIZE),
    whitened=(np.float32, MAX_SIZE),
    matrix=(np.float32, MAX_SIZE * MAX_SIZE),
    moments=(np.float32, MAX_SIZE * MAX_SIZE),  # the sum of the sampled vectors' outer products
)
WHITENING = layout(
    is_on=np.int64, steps=np.int64, inputs=WHITENER, hidden=WHITENER, errors=WHITENER
)


@inline
def _add_scaled_row(into: Array, offset: int, row: Array, start: int, size: int, by: float) -> None:
    for place in range(0, size, WIDTH_STEP):
        add_at(into, offset + place, load(row, start + place, WIDTH_STEP) * by)


@inline
def _clear(array: Array, size: int) -> None:
    for place in range(0, size, WIDTH_STEP):
        store(array, place, filled(0, np.float32, WIDTH_STEP))


@inner
def _whiten(whitener: Whitener, is_sample: bool) -> None:
    """Multiply `vector` by the matrix into `whitened`, and add a sample to the moments."""
    size = whitener.size
    _clear(whitener.whitened, size)
    for row in range(size):
        amount = whitener.vector[row]
        if amount:
            _add_scaled_row(whitener.whitened, 0, whitener.matrix, row * MAX_SIZE, size, amount)
            if is_sample:
                _add_scaled_row(whitener.moments, row * MAX_SIZE, whitener.vector, 0, size, amount)


@inner
def whitened_step(net: PackedNet, whitening: Whitening, errors: Vector, rate: float) -> None:
    """Lower the cross-entropy of the board that `forward` last saw from the empty board.

    `errors` holds each output's target less its value.
    """
    inputs, hidden, unit_errors = whitening.inputs, whitening.hidden, whitening.errors
    units, width, output_rows = unit_errors.size, net.widths[0], net.starts[1]
    errors *= _USUAL_SLOPE

    # 1. Gather the two layers' inputs, each with a last 1 for the bias, and the units' errors.
    _clear(inputs.vector, inputs.size)
    for entry in range(net.input_count):
        inputs.vector[net.rows[entry] // width] += net.amounts[entry]
    inputs.vector[inputs.size - 1] = hidden.vector[units] = 1
    for unit in range(units):
        activity, error = net.sums[HIDDEN + unit], np.float32(0)
        for output in range(TD_OUTPUTS):
            error += net.weights[output_rows + output * width + unit] * errors[output]
        hidden.vector[unit] = activity
        unit_errors.vector[unit] = error * activity * (1 - activity)

    # 2. Whiten all three.
    is_sample = whitening.steps % _SAMPLE_EVERY == 0
    whitening.steps += 1
    _whiten(inputs, is_sample)
    _whiten(hidden, is_sample)
    _whiten(unit_errors, is_sample)

    # 3. Add the outer products. The first layer's biases follow its rows as one more row.
    for row in range(inputs.size):
        step = inputs.whitened[row] * rate
        _add_scaled_row(net.weights, row * width, unit_errors.whitened, 0, units, step)
    for output in range(TD_OUTPUTS):
        step = errors[output] * rate
        for unit in range(units):
            net.weights[output_rows + output * width + unit] += hidden.whitened[unit] * step
        net.weights[net.biases[1] + output] += hidden.whitened[units] * step
