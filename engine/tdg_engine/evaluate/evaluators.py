"""Laying out nets and Pubeval for the kernels. An evaluator serves one thread."""

import json
from pathlib import Path

import numpy as np

from tdg_engine.evaluate.encodings import ENCODINGS, checker_tables
from tdg_engine.evaluate.net import PRUNER_ENCODING, Floats, Net, Weights
from tdg_engine.kernels.board import CHECKERS, LANES, OFF, THEIR_BAR, THEIRS
from tdg_engine.kernels.evaluator import EVALUATOR, FIVE_OUTPUTS, FOUR_OUTPUTS, PUBEVAL, Evaluator
from tdg_engine.kernels.forward import COUNTS, MAX_WIDTH, OUTPUTS
from tdg_engine.kernels.rows import PACKED_WIDTH_STEP, WIDTH_STEP
from tdg_engine.kernels.structs import Struct, allocate

# For WIDE and NARROW pruning: the most plays passed on, and the margin in log odds of being best.
SHORTLISTS, _MARGINS = (4, 4), (4.0, 2.0)


def plain_evaluator(kind: int) -> Evaluator:
    """Return an evaluator of this kind with no net in it, set for cubeless money play."""
    evaluator = allocate(EVALUATOR)
    evaluator["kind"], evaluator["is_cubeless_money"] = kind, True
    return evaluator


def net_evaluator(net: Net, exact: bool = True) -> Evaluator:
    """Return a net's evaluator, set for cubeless money play. Without `exact`, it uses no table."""
    evaluator = plain_evaluator(FIVE_OUTPUTS)
    load_net(evaluator, net, exact)
    return evaluator


def load_net(evaluator: Evaluator, net: Net, exact: bool = True) -> None:
    """Put a net into an evaluator, in place of any that it held."""
    evaluator["kind"] = FOUR_OUTPUTS if net.activation == "sigmoid" else FIVE_OUTPUTS
    evaluator["is_exact"] = exact
    evaluator["net"]["is_sigmoid"] = net.activation == "sigmoid"
    evaluator["net"]["is_squared"] = evaluator["pruner"]["is_squared"] = net.activation == "squared"
    _lay_out(evaluator["net"], net.encoding, net.layers, _can_pack(net))
    if net.cube:
        _lay_out_cube(evaluator["net"], *net.cube[0])
    evaluator["shortlist"], evaluator["margin"] = SHORTLISTS if net.pruner else 0, _MARGINS
    if net.pruner:
        _lay_out(evaluator["pruner"], PRUNER_ENCODING, net.pruner, is_packed=False)


def weight_views(packed: Struct, like: Weights, memory: Floats | None = None) -> Weights:
    """Return a float32 net's weights without their padding, or the same places in `memory`."""
    memory = packed["weights"] if memory is None else memory
    return [
        _layer_views(packed, memory, index, *weights.shape)
        for index, (weights, _) in enumerate(like)
    ]


def weight_count(packed: Struct) -> int:
    """Return the number of words that a laid-out net takes, with its padding."""
    return int(packed["biases"][packed["depth"]]) + WIDTH_STEP


def pubeval_evaluator() -> Evaluator:
    """Return Gerry Tesauro's public-domain linear player, as a score for each lane and count."""
    published = json.loads(Path(__file__).with_name("pubeval.json").read_text(encoding="utf-8"))
    n = np.arange(COUNTS)
    inputs = np.array([n == 1, n >= 2, n == 3, np.maximum(n - 3, 0) / 2])
    scores = np.zeros((2, LANES, COUNTS))
    for table, weights in zip(scores, (published["contact"], published["race"]), strict=True):
        for point in range(1, 25):
            blot, *mine = weights[5 * (24 - point) :][:5]
            table[point], table[THEIRS + point, 1] = mine @ inputs, blot
        table[THEIR_BAR], table[OFF] = weights[120] * n / 2, weights[121] * n / CHECKERS
    evaluator = plain_evaluator(PUBEVAL)
    evaluator["net"]["weights"][: scores.size] = scores.ravel()
    return evaluator


def _padded(units: int) -> int:
    return -(-units // WIDTH_STEP) * WIDTH_STEP


def rounded_to_bfloat16(weights: Floats) -> Floats:
    """Return the nearest weights that need only 16 bits. A net with such weights plays faster."""
    bits = np.ascontiguousarray(weights).view(np.uint32)
    return ((bits + 0x8000) & 0xFFFF0000).view(np.float32)


def _can_pack(net: Net) -> bool:
    """Tell whether the hidden layers can be held as bfloat16 without any change to the net."""
    return net.activation != "sigmoid" and all(
        len(biases) % PACKED_WIDTH_STEP == 0 and (rounded_to_bfloat16(weights) == weights).all()
        for weights, biases in net.layers[:-1]
    )


def _word_count(packed: Struct) -> int:
    """Return the most words that a laid-out net can take, with its cube outputs."""
    return weight_count(packed) + (MAX_WIDTH + 1) * WIDTH_STEP


def _layer_views(
    packed: Struct, memory: Floats, index: int, inputs: int, units: int
) -> tuple[Floats, Floats]:
    block, biases = memory[packed["starts"][index] :], memory[packed["biases"][index] :][:units]
    if index < max(packed["depth"], 1):
        return block[: inputs * packed["strides"][index]].reshape(inputs, -1)[:, :units], biases
    return block[: units * _padded(inputs)].reshape(units, -1)[:, :inputs].T, biases


def _lay_out(packed: Struct, encoding: str, layers: Weights, is_packed: bool) -> None:
    if packed["widths"][0]:  # The padding must be zeros, whatever the last net left there.
        packed["weights"][: _word_count(packed)] = 0
        packed["features"] = packed["features_before"] = 0
    packed["depth"], packed["is_packed"], packed["cube_start"] = len(layers) - 1, is_packed, 0
    start = 0
    for index, (weights, biases) in enumerate(layers):
        inputs, units = weights.shape
        size = OUTPUTS * _padded(inputs)
        if index < max(len(layers) - 1, 1):
            stride = _padded(units)
            if is_packed:
                low, high = np.hsplit(np.ascontiguousarray(weights).view(np.uint32), 2)
                weights = (low >> 16 | high).view(np.float32)
                # An odd number of cache lines spreads a strip's rows over all the cache's sets.
                stride = units // 2 + WIDTH_STEP
            packed["widths"][index], packed["strides"][index] = _padded(units), stride
            size = inputs * stride
        packed["starts"][index], packed["biases"][index] = start, start + size
        start += size + _padded(units)
        views = _layer_views(packed, packed["weights"], index, inputs, units)
        views[0][:, : weights.shape[1]], views[1][:] = weights, biases
    stride, design = packed["strides"][0], ENCODINGS[encoding]
    units_fed, packed["checker_amounts"] = checker_tables(encoding)
    packed["checker_rows"] = units_fed * stride
    packed["feature_start"], packed["feature_count"] = 2 * design.per_side * stride, design.features


def _lay_out_cube(packed: Struct, weights: Floats, biases: Floats) -> None:
    start = packed["cube_start"] = weight_count(packed)
    rows = packed["weights"][start:][: (_padded(len(weights)) + 1) * WIDTH_STEP]
    rows = rows.reshape(-1, WIDTH_STEP)[:, : len(biases)]
    rows[: len(weights)], rows[-1] = weights, biases
