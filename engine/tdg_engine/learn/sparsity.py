"""Keeping most of a deep net's units at zero, which is what makes so large a net fast."""

import numpy as np

from tdg_engine.evaluate.net import Floats
from tdg_engine.kernels.elementwise import rectify_sparse, rectify_sparse_backwards

_LOWEST_PENALTY, _HIGHEST_PENALTY = 1e-7, 1e-4
_LARGEST_CHANGE = 0.05  # of a layer's penalty at a time; the net takes many steps to follow


class SparseRectifier:
    """This ReLU layer adds a penalty times each active unit's sum to the loss.

    With `is_squared`, it passes on the squares of the active sums. It overwrites its inputs.
    """

    def __init__(self, units: int, penalty: float = 0.0, is_squared: bool = False) -> None:
        self.parameters: list[Floats] = []
        self.penalties = np.full(units, penalty, np.float32)
        self._is_squared = is_squared

    def forward(self, inputs: Floats) -> Floats:
        rectify_sparse(inputs, self._is_squared)
        return inputs

    def add_gradients(
        self, inputs: Floats, output_gradients: Floats, gradients: list[Floats]
    ) -> None:
        """Do nothing, since this layer has no parameters."""

    def backward(self, outputs: Floats, output_gradients: Floats) -> Floats:
        rectify_sparse_backwards(outputs, output_gradients, self.penalties, self._is_squared)
        return output_gradients

    def steer(self, outputs: Floats, active_share: float) -> None:
        """Change the penalties so that the share of active units moves towards `active_share`.

        A unit that is seldom active in this sample of `outputs` pays less, lest it never be again.
        """
        loads = (outputs > 0).mean(axis=0) / active_share
        change = np.clip(loads.mean() - 1, -0.3, 0.3) / 0.3 * _LARGEST_CHANGE
        most = np.clip(self.penalties.max() * (1 + change), _LOWEST_PENALTY, _HIGHEST_PENALTY)
        self.penalties[:] = most * np.minimum(loads, 1)
