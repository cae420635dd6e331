"""Laying out nets and Pubeval for the kernels. A judge serves one thread."""

import json
from pathlib import Path

import numpy as np

from tdg_engine.evaluate.encodings import ENCODINGS, checker_tables
from tdg_engine.evaluate.net import PRUNER_ENCODING, Floats, Net, Weights
from tdg_engine.kernels.board import CHECKERS, LANES, OFF, THEIR_BAR, THEIRS
from tdg_engine.kernels.evaluator import EVALUATOR, FIVE_OUTPUTS, FOUR_OUTPUTS, PUBEVAL, Evaluator
from tdg_engine.kernels.forward import COUNTS, OUTPUTS
from tdg_engine.kernels.rows import WIDTH_STEP
from tdg_engine.kernels.structs import Struct, allocate

# For WIDE and NARROW pruning: the most plays passed on, and the margin in log odds of being best.
SHORTLISTS, _MARGINS = (4, 4), (4.0, 2.0)


def plain_evaluator(kind: int) -> Evaluator:
    evaluator = allocate(EVALUATOR)
    evaluator["kind"], evaluator["is_money"] = kind, True
    return evaluator


def net_evaluator(net: Net, exact: bool = True) -> Evaluator:
    """Set for cubeless money play. Without `exact`, the net's word is taken on everything."""
    evaluator = plain_evaluator(FOUR_OUTPUTS if net.activation == "sigmoid" else FIVE_OUTPUTS)
    evaluator["is_exact"] = exact
    load_weights(evaluator, net)
    if net.pruner:
        evaluator["shortlist"], evaluator["margin"] = SHORTLISTS, _MARGINS
    return evaluator


def load_weights(evaluator: Evaluator, net: Net) -> None:
    """Into a new judge, or one that held a net of the same shape."""
    evaluator["net"]["is_sigmoid"] = net.activation == "sigmoid"
    _lay_out(evaluator["net"], net.encoding, net.layers)
    if net.pruner:
        _lay_out(evaluator["pruner"], PRUNER_ENCODING, net.pruner)


def weight_views(record: Struct, like: Weights, memory: Floats | None = None) -> Weights:
    """A laid-out net's weights without their padding, or the same places in `memory`."""
    memory = record["weights"] if memory is None else memory
    views = []
    for index, (weights, _) in enumerate(like):
        inputs, units = weights.shape
        block, biases = memory[record["starts"][index] :], memory[record["biases"][index] :]
        if index < max(record["depth"], 1):
            matrix = block[: inputs * _padded(units)].reshape(inputs, -1)[:, :units]
        else:
            matrix = block[: units * _padded(inputs)].reshape(units, -1)[:, :inputs].T
        views.append((matrix, biases[:units]))
    return views


def weight_count(record: Struct) -> int:
    """With padding."""
    return int(record["biases"][record["depth"]]) + WIDTH_STEP


def pubeval_evaluator() -> Evaluator:
    """Gerry Tesauro's public-domain linear player, as a score for each lane and count."""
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


def _lay_out(record: Struct, encoding: str, layers: Weights) -> None:
    record["depth"] = len(layers) - 1
    start, by_input = 0, max(len(layers) - 1, 1)
    for index, (weights, _) in enumerate(layers):
        inputs, units = weights.shape
        size = inputs * _padded(units) if index < by_input else OUTPUTS * _padded(inputs)
        record["starts"][index], record["biases"][index] = start, start + size
        start += size + _padded(units)
        if index < by_input:
            record["widths"][index] = _padded(units)
    for views, arrays in zip(weight_views(record, layers), layers, strict=True):
        views[0][:], views[1][:] = arrays
    width, design = record["widths"][0], ENCODINGS[encoding]
    units_fed, record["checker_amounts"] = checker_tables(encoding)
    record["checker_rows"] = units_fed * width
    record["feature_start"] = 2 * design.per_side * width * design.has_features
