"""The backgammon nets' losses, each as its slopes by a batch's outputs."""

import numpy as np
from numpy.typing import NDArray

from tdg_engine.evaluate.net import Floats
from tdg_engine.learn.layers import sigmoid

_EQUITY_WEIGHTS = np.array([2, 1, 1, -1, -1], np.float32)


def pair_slopes(sums: Floats, targets: Floats, contrast: float) -> Floats:
    """Of cross-entropy, plus `contrast` / 2 times the squared error in each pair's equity gap.

    An error that two rival plays share does not change the choice between them.
    """
    outputs = sigmoid(sums)
    errors = outputs - targets
    equity_errors = (errors @ _EQUITY_WEIGHTS).reshape(-1, 2)
    gap_errors = (equity_errors - equity_errors[:, ::-1]).reshape(-1, 1)
    slopes: Floats = errors + contrast * gap_errors * _EQUITY_WEIGHTS * outputs * (1 - outputs)
    return slopes


def ranking_slopes(scores: Floats, odds: NDArray[np.float64], ends: NDArray[np.int64]) -> Floats:
    """Of the cross-entropy between two softmaxes over each roll's plays. Later rows are padding."""

    def softmax(values: NDArray[np.floating]) -> NDArray[np.floating]:
        weights = np.exp(
            np.maximum(values - np.maximum.reduceat(values, starts).repeat(sizes), -30)
        )
        shares: NDArray[np.floating] = weights / np.add.reduceat(weights, starts).repeat(sizes)
        return shares

    starts, sizes = ends[:-1], np.diff(ends)
    slopes = np.zeros_like(scores)
    slopes[: len(odds), 0] = softmax(scores[: len(odds), 0]) - softmax(odds)
    return slopes
