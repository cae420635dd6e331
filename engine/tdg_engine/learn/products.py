"""Matrix products for training, in bfloat16 where the processor can."""

import numpy as np

from tdg_engine.evaluate.net import Floats, Weights
from tdg_engine.kernels.tiles import (
    BLOCK,
    aligned_floats,
    has_bfloat16,
    multiply_packed,
    pack,
    predict_packed,
)


def product(left: Floats, right: Floats, plus: Floats | None = None) -> Floats:
    """`left @ right + plus`. `plus` is one row, or a whole matrix, which is then overwritten.

    Good to about three digits for float32 with dimensions that are multiples of BLOCK.
    """
    in_place = plus is not None and plus.ndim == 2
    if not (_fits_tiles(left) and _fits_tiles(right) and has_bfloat16()):
        result: Floats = left @ right
        return result if plus is None else np.add(result, plus, out=plus if in_place else result)
    rows, columns = len(left), right.shape[1]
    start = np.zeros(columns, np.float32) if plus is None else plus
    out = start if in_place else aligned_floats(rows * columns).reshape(rows, columns)
    multiply_packed(
        pack(left, False, True) if left.flags.c_contiguous else pack(left.T, True, True),
        pack(right, True, False) if right.flags.c_contiguous else pack(right.T, False, False),
        len(right),
        start.reshape(-1, columns),
        out,
    )
    return out


class FrozenNetwork:
    """A ReLU net that is no longer changing, made ready to judge many batches of `padded_rows`."""

    def __init__(self, layers: Weights) -> None:
        self._layers = layers
        self._packed = None
        if all(_fits_tiles(weights) for weights, _ in layers[:-1]) and has_bfloat16():
            weights, biases = layers[-1]
            spare = (0, -len(biases) % BLOCK)
            padded = [*layers[:-1], (np.pad(weights, [(0, 0), spare]), np.pad(biases, spare))]
            self._packed = (
                tuple(pack(np.ascontiguousarray(weights), True, False) for weights, _ in padded),
                tuple(biases.reshape(1, -1) for _, biases in padded),
            )

    def predict(self, inputs: Floats) -> Floats:
        if self._packed and _fits_tiles(inputs):
            sums = np.empty((len(inputs), len(self._layers[-1][1])), np.float32)
            predict_packed(inputs, *self._packed, sums)
            return sums
        for weights, biases in self._layers[:-1]:
            inputs = np.maximum(product(inputs, weights, biases), 0)
        return product(inputs, *self._layers[-1])


def padded_rows(rows: int) -> int:
    """The batch size, at least `rows`, that `product` is quickest with."""
    return -(-rows // BLOCK) * BLOCK


def _fits_tiles(matrix: Floats) -> bool:
    rows, columns = matrix.shape
    return matrix.dtype == np.float32 and matrix.flags.forc and not rows % BLOCK + columns % BLOCK
