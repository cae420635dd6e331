"""Matrix products for training, in bfloat16 where that is faster."""

import numpy as np

from tdg_engine.evaluate.net import Floats
from tdg_engine.kernels import sparse
from tdg_engine.kernels.tiles import (
    BLOCK,
    aligned_floats,
    has_bfloat16,
    multiply_packed,
    pack,
)


def product(left: Floats, right: Floats, plus: Floats | None = None) -> Floats:
    """Return `left @ right + plus`. `plus` is one row, or a matrix, which is then overwritten.

    The result is good to about three digits for float32 whose dimensions are multiples of BLOCK.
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


def sparse_product(left: Floats, right: Floats, plus: Floats | None = None) -> Floats:
    """Do what `product` does, in a time that falls with the share of zeros in `left`."""
    if not (_fits_tiles(left) and _fits_tiles(right) and right.shape[1] % sparse.WIDTH_STEP == 0):
        return product(left, right, plus)
    rows, columns = len(left), right.shape[1]
    start = np.zeros(columns, np.float32) if plus is None else plus
    out = start if start.ndim == 2 else aligned_floats(rows * columns).reshape(rows, columns)
    sparse.multiply_sparse(
        sparse.sparse_rows(left)
        if left.flags.c_contiguous
        else sparse.transposed(sparse.sparse_rows(left.T), rows),
        right if right.flags.c_contiguous else sparse.transposed_copy(right.T),
        start.reshape(-1, columns),
        out,
    )
    return out


def padded_rows(rows: int) -> int:
    """Return the batch size, at least `rows`, that `product` is quickest with."""
    return -(-rows // BLOCK) * BLOCK


def _fits_tiles(matrix: Floats) -> bool:
    rows, columns = matrix.shape
    is_whole_tiles = rows % BLOCK == 0 and columns % BLOCK == 0
    return matrix.dtype == np.float32 and matrix.flags.forc and is_whole_tiles
