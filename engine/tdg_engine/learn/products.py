"""Matrix products for training, on the processor's tile unit where that is possible."""

import numpy as np

from tdg_engine.evaluate.net import Floats
from tdg_engine.kernels.tiles import BLOCK, has_tiles, multiply_packed, pack


def product(left: Floats, right: Floats, plus: Floats | None = None) -> Floats:
    """`left @ right + plus`. `plus` is one row, or a whole matrix, which is then overwritten.

    Good to about three digits for float32 with dimensions that are multiples of BLOCK.
    """
    in_place = plus is not None and plus.ndim == 2
    if not (_fits_tiles(left) and _fits_tiles(right) and has_tiles()):
        result: Floats = left @ right
        return result if plus is None else np.add(result, plus, out=plus if in_place else result)
    rows, columns = len(left), right.shape[1]
    start = np.zeros(columns, np.float32) if plus is None else plus
    out = start if in_place else _aligned(rows, columns)
    multiply_packed(
        pack(left, False, True) if left.flags.c_contiguous else pack(left.T, True, True),
        pack(right, True, False) if right.flags.c_contiguous else pack(right.T, False, False),
        len(right),
        start.reshape(-1, columns),
        out,
    )
    return out


def padded_rows(rows: int) -> int:
    """The batch size, at least `rows`, that `product` is quickest with."""
    return -(-rows // BLOCK) * BLOCK


def _fits_tiles(matrix: Floats) -> bool:
    rows, columns = matrix.shape
    return matrix.dtype == np.float32 and matrix.flags.forc and not rows % BLOCK + columns % BLOCK


def _aligned(rows: int, columns: int) -> Floats:
    memory = np.empty(rows * columns + 16, np.float32)
    start = -memory.__array_interface__["data"][0] % 64 // 4
    return memory[start : start + rows * columns].reshape(rows, columns)
