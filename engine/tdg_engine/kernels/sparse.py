"""Matrix products that skip the zeros of the left matrix.

About one in eight of a deep net's units is active on a board, so its layers' values and their
gradients are mostly zeros. The right matrix is rounded to bfloat16, and sums are float32.
"""

import numpy as np
from numpy.typing import NDArray

from tdg_engine.kernels.compile import inner, kernel
from tdg_engine.kernels.processor import HAS_AVX512
from tdg_engine.kernels.tiles import aligned_floats, rounded_words, transpose_tile
from tdg_engine.kernels.vectors import (
    load,
    lowest_bit,
    nonzero,
    reinterpreted,
    store,
    without_lowest,
)

Floats = NDArray[np.float32]
Indices = NDArray[np.int32]
# Where each row's entries begin and the last row's end, their columns, and their values.
SparseRows = tuple[Indices, Indices, Floats]

DEPTH_STEP = 32  # the left matrix's rows, as they lie in memory, must be a multiple of this long
WIDTH_STEP = 128  # and the right matrix's a multiple of this
_STRIP = 128 if HAS_AVX512 else 64  # columns whose sums fit in eight registers
_WORDS = _STRIP // 2


@kernel
def sparse_rows(matrix: Floats) -> SparseRows:
    """Return the entries of a matrix that are not zero, row by row."""
    rows, width = matrix.shape
    starts = np.zeros(rows + 1, np.int32)
    columns, values = np.empty(matrix.size, np.int32), np.empty(matrix.size, np.float32)
    count = 0
    for row in range(rows):
        for first in range(0, width, DEPTH_STEP):
            present = nonzero(load(matrix, row * width + first, DEPTH_STEP))
            while present:
                column = np.uint64(first + lowest_bit(present))
                present = without_lowest(present)
                columns[np.uint64(count)], values[np.uint64(count)] = column, matrix[row, column]
                count += 1
        starts[row + 1] = count
    return starts, columns[:count], values[:count]


@kernel
def transposed(matrix: SparseRows, width: int) -> SparseRows:
    """Return the entries of a matrix of `width` columns, column by column."""
    starts, columns, values = matrix
    ends = np.zeros(width + 2, np.int32)
    for column in columns:
        ends[np.uint64(column + 2)] += 1
    for column in range(width):
        ends[column + 2] += ends[column + 1]
    rows, moved = np.empty_like(columns), np.empty_like(values)
    for row in range(len(starts) - 1):
        for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            slot = np.uint64(columns[entry] + 1)
            place = np.uint64(ends[slot])
            rows[place], moved[place] = row, values[entry]
            ends[slot] += 1
    return ends[:-1], rows, moved


@inner
def _pack_strip(right: Floats, column: int, strip: Floats) -> None:
    """Copy a strip of columns as bfloat16: its first half in the words' low halves."""
    depth, width = right.shape
    for row in range(depth):
        for word in range(0, _WORDS, 16):
            source = row * width + column + word
            low, high = rounded_words(right, source), rounded_words(right, source + _WORDS)
            store(strip, row * _WORDS + word, low >> 16 | high & -0x10000)


@kernel
def multiply_sparse(left: SparseRows, right: Floats, start: Floats, out: Floats) -> None:
    """Set `out = start + left @ right`, where `start` is one row for all, or `out` itself."""
    starts, columns, values = left
    rows, width = out.shape
    stride = width if len(start) > 1 else 0
    strip = aligned_floats(len(right) * _WORDS)
    for column in range(0, width, _STRIP):
        _pack_strip(right, column, strip)
        for row in range(rows):
            low = load(start, row * stride + column, _WORDS)
            high = load(start, row * stride + column + _WORDS, _WORDS)
            for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
                words = reinterpreted(load(strip, columns[entry] * _WORDS, _WORDS), np.int32)
                low += reinterpreted(words << 16, np.float32) * values[entry]
                high += reinterpreted(words & -0x10000, np.float32) * values[entry]
            store(out, row * width + column, low)
            store(out, row * width + column + _WORDS, high)


@kernel
def transposed_copy(matrix: Floats) -> Floats:
    """Return `matrix.T.copy()`, several times as fast. Both sides must be multiples of 16."""
    rows, columns = matrix.shape
    copy, tile = aligned_floats(matrix.size), aligned_floats(16 * 16)
    for top in range(0, rows, 16):
        for left in range(0, columns, 16):
            for line in range(16):
                store(tile, 16 * line, load(matrix, (top + line) * columns + left, 16))
            transpose_tile(tile, 0)
            for line in range(16):
                store(copy, (left + line) * rows + top, load(tile, 16 * line, 16))
    return copy.reshape(columns, rows)
