"""The matrices that whiten a TD step, which are made again from samples as the net learns."""

from typing import NamedTuple

import numpy as np

from tdg_engine.evaluate.net import Floats
from tdg_engine.kernels.structs import allocate
from tdg_engine.kernels.whitening import MAX_SIZE, WHITENING
from tdg_engine.runtime.archive import Arrays

_MOMENTS_KEPT = 0.8  # at each renewal


class Strength(NamedTuple):
    """How far one vector is whitened. The matrix is `scale * (moments + damping) ** -power`."""

    power: float
    damping: float  # as a share of the moments' mean eigenvalue
    scale: float


_STRENGTHS = {
    "inputs": Strength(0.7, 0.1, 1.0),
    "hidden": Strength(1.0, 0.1, 0.12),
    "errors": Strength(0.5, 0.3, 1.0),
}


def whitening_matrix(moments: Floats, strength: Strength) -> Floats:
    """Return the matrix for these second moments. With a scale of 1 it keeps the mean step size."""
    values, vectors = np.linalg.eigh(moments.astype(np.float64))
    factors = (np.maximum(values, 0) + strength.damping * values.mean()) ** -strength.power
    factors *= strength.scale * values.sum() / (factors * values).sum()
    return np.asarray((vectors * factors) @ vectors.T, np.float32)


class StepWhitening:
    """This holds the matrices for a net with one hidden layer. They start as the identity."""

    def __init__(self, inputs: int, units: int) -> None:
        self.struct = allocate(WHITENING)
        self.struct["is_on"] = True
        for name, size in {"inputs": inputs + 1, "hidden": units + 1, "errors": units}.items():
            self.struct[name]["size"] = size
            np.fill_diagonal(self._square(name, "matrix"), _STRENGTHS[name].scale)

    def renew(self) -> None:
        """Make each matrix from the samples so far, and let those samples fade."""
        self.struct["steps"] = 0
        for name, strength in _STRENGTHS.items():
            moments = self._square(name, "moments")
            self._square(name, "matrix")[:] = whitening_matrix(moments, strength)
            moments *= _MOMENTS_KEPT

    def state(self) -> Arrays:
        """Return the live arrays, which are all that there is after `renew`."""
        return {
            f"whitening_{name}_{field}": self._square(name, field)
            for name in _STRENGTHS
            for field in ("matrix", "moments")
        }

    def _square(self, name: str, field: str) -> Floats:
        size = self.struct[name]["size"]
        square: Floats = self.struct[name][field].reshape(MAX_SIZE, MAX_SIZE)[:size, :size]
        return square
