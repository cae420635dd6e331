"""The backgammon nets' losses. Each function returns its loss's gradient by a batch's outputs."""

import numpy as np
from numpy.typing import NDArray

from tdg_engine.evaluate.net import Floats
from tdg_engine.kernels.backups import GAINS, RESIDUALS
from tdg_engine.learn.layers import sigmoid

# What each of the five chances adds to the equity.
MONEY_WEIGHTS = np.array([2, 1, 1, -1, -1], np.float32)
# The same at scores where no gammon counts, where only mine does, and where only theirs does.
_MATCH_WEIGHTS = np.array([[2, 0, 0, 0, 0], [2, 2, 0, 0, 0], [2, 0, 0, -2, 0]], np.float32)
# Which of the cube outputs bear on the value with the cube centred, owned and unavailable.
_CUBE_OUTPUTS_USED = np.array(
    [[0, 0, 0, 0, 1, 1, 1, 1], [1, 1, 0, 0, 0, 0, 0, 0], [0, 0, 1, 1, 0, 0, 0, 0]], np.float32
)
_SMALLNESS_WEIGHT = 0.002
_NO_GAINS = 1e-6  # keeps a division safe where the cube is worth nothing


def pair_gradients(
    sums: Floats, targets: Floats, contrast: float, match_share: float = 0.0
) -> Floats:
    """The loss is cross-entropy, plus `contrast` / 2 times the squared error in each pair's gap.

    The gap is the difference in equity between two rival plays: an error that they share does not
    change the choice between them. It is taken for money, and for `match_share` at match scores.
    """
    outputs = sigmoid(sums)
    errors = outputs - targets
    by_gap = (1 - match_share) * np.outer(MONEY_WEIGHTS, MONEY_WEIGHTS)
    by_gap += match_share / len(_MATCH_WEIGHTS) * _MATCH_WEIGHTS.T @ _MATCH_WEIGHTS
    gradients: Floats = errors + contrast * (_gaps(errors) @ by_gap) * outputs * (1 - outputs)
    return gradients


def cube_gradients(outputs: Floats, targets: Floats, contrast: float) -> Floats:
    """The loss is half the squared error in the three cubeful values, with gaps weighed as above.

    Many sets of eight outputs give the same three values for money, and differ at match scores.
    The smallest set suits those best, so the squared distance from it is a small part of the loss.
    `targets` are whole rows as `kernels.backups` fills them.
    """
    gains = np.tile(targets[:, GAINS:RESIDUALS], 2)
    corrections = (outputs * gains) @ _CUBE_OUTPUTS_USED.T
    errors = corrections - targets[:, RESIDUALS:]
    gradients: Floats = ((errors + contrast * _gaps(errors)) @ _CUBE_OUTPUTS_USED) * gains
    squares = gains**2 @ _CUBE_OUTPUTS_USED.T + _NO_GAINS
    smallest_alike = (corrections / squares) @ _CUBE_OUTPUTS_USED * gains
    gradients += _SMALLNESS_WEIGHT * (outputs - smallest_alike)
    return gradients


def _gaps(errors: Floats) -> Floats:
    """Return each row less the other row of its pair. The rows of a pair are neighbours."""
    pairs = errors.reshape(-1, 2, errors.shape[1])
    gaps: Floats = (pairs - pairs[:, ::-1]).reshape(errors.shape)
    return gaps


def ranking_gradients(
    scores: Floats, wanted: NDArray[np.float64], ends: NDArray[np.int64]
) -> Floats:
    """The loss is the cross-entropy between softmaxes of the `wanted` scores and of the net's.

    Each softmax is over one roll's plays. Those of roll n run from row `ends[n]` to the next end,
    and later rows are padding.
    """

    def softmax(values: NDArray[np.floating]) -> NDArray[np.floating]:
        weights = np.exp(
            np.maximum(values - np.maximum.reduceat(values, starts).repeat(sizes), -30)
        )
        shares: NDArray[np.floating] = weights / np.add.reduceat(weights, starts).repeat(sizes)
        return shares

    starts, sizes = ends[:-1], np.diff(ends)
    gradients = np.zeros_like(scores)
    gradients[: len(wanted), 0] = softmax(scores[: len(wanted), 0]) - softmax(wanted)
    return gradients
