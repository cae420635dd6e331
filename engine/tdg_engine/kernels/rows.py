"""The hot loop of every net: add a list of weight rows, each times an amount, to a row of sums.

A net lists the rows in `rows`, by where each starts in `weights`, and their factors in `amounts`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types

from tdg_engine.kernels.compile import inline, inner
from tdg_engine.kernels.processor import HAS_AVX512
from tdg_engine.kernels.structs import Struct
from tdg_engine.kernels.vectors import (
    Array,
    Emitter,
    Vector,
    load,
    prefetch,
    primitive,
    reinterpreted,
    store,
)

WIDTH_STEP = 16  # layers are padded to a multiple of this many units
# A strip's sums must fit in registers: eight of them keep both multipliers busy.
_WIDEST = 128 if HAS_AVX512 else 64
_PACKED_WORDS = _WIDEST // 2
PACKED_WIDTH_STEP = 128  # only layers of a multiple of this many units can be packed
# A large net does not fit in the nearest cache, so each row is prefetched this many rows before it
# is added. A list of rows must have room for so many more entries.
ROWS_AHEAD = 10

_FLOATS = ir.VectorType(ir.FloatType(), WIDTH_STEP)


@inline
def add_at(array: Array, offset: int, change: Vector) -> None:
    """Add a vector to the WIDTH_STEP numbers from `offset` on."""
    store(array, offset, load(array, offset, WIDTH_STEP) + change)


def _strip_adder(vectors: int) -> Callable[..., None]:
    """Return the loop for a strip of columns, whose sums stay in `vectors` registers throughout."""

    def add_strip(net: Any, count: Any, origin: Any, places: Any) -> Any:
        def emit(e: Emitter) -> Any:
            builder = e.builder
            source, target, first_row = cgutils.unpack_tuple(builder, e.values[3])

            def field(name: str, kind: Any, offset: Any) -> Any:
                start = cgutils.get_record_member(builder, e.values[0], net.offset(name), kind)
                return builder.gep(start, [offset])

            def pieces(address: Any) -> list[Any]:
                start = builder.bitcast(address, _FLOATS.as_pointer())
                return [builder.gep(start, [ir.IntType(64)(index)]) for index in range(vectors)]

            sums = [
                cgutils.alloca_once_value(builder, builder.load(piece, align=4))
                for piece in pieces(e.address(2, source))
            ]
            with cgutils.for_range(builder, e.scalar(1)) as loop:
                row = builder.load(field("rows", ir.IntType(32), loop.index))
                start = builder.add(first_row, builder.sext(row, first_row.type))
                amount = builder.load(field("amounts", ir.FloatType(), loop.index))
                amounts = e.spread(amount, _FLOATS)
                weights = pieces(field("weights", ir.FloatType(), start))
                for running, piece in zip(sums, weights, strict=True):
                    product = builder.fmul(
                        builder.load(piece, align=4), amounts, flags=["contract"]
                    )
                    added = builder.fadd(builder.load(running), product, flags=["contract"])
                    builder.store(added, running)
            targets = pieces(field("sums", ir.FloatType(), target))
            for running, piece in zip(sums, targets, strict=True):
                builder.store(builder.load(running), piece, align=4)
            return e.context.get_dummy_value()

        return types.none, emit

    return primitive(type(None))(add_strip)


_add_16, _add_48, _add_80, _add_widest = map(_strip_adder, (1, 3, 5, _WIDEST // WIDTH_STEP))


@inline
def add_plain_rows(
    net: Struct, count: int, origin: Array, source: int, target: int, width: int
) -> None:
    """Set `net.sums[target:]` to `origin[source:]` plus the first `count` listed float32 rows."""
    column = 0
    while column < width:
        places, left = (source + column, target + column, column), width - column
        if left == 80 or left == 160:
            _add_80(net, count, origin, places)
            column += 80
        elif left >= _WIDEST:
            _add_widest(net, count, origin, places)
            column += _WIDEST
        elif left >= 48:
            _add_48(net, count, origin, places)
            column += 48
        else:
            _add_16(net, count, origin, places)
            column += 16


@inline
def _add_packed_rows(
    net: Struct, count: int, origin: Array, source: int, target: int, width: int
) -> None:
    """Add bfloat16 rows as `add_plain_rows` adds float32 ones, reading half as much memory.

    A word's low half is a column of the row's first half, and its high half one of the second.
    """
    half = width // 2
    for entry in range(ROWS_AHEAD):  # After the list's last row comes the next strip's first.
        net.rows[np.uint64(count + entry)] = net.rows[entry] + _PACKED_WORDS
    for column in range(0, half, _PACKED_WORDS):
        low = load(origin, source + column, _PACKED_WORDS)
        high = load(origin, source + half + column, _PACKED_WORDS)
        for entry in range(count):
            prefetch(net.weights, net.rows[np.uint64(entry + ROWS_AHEAD)] + column, _PACKED_WORDS)
            row, amount = net.rows[np.uint64(entry)], net.amounts[np.uint64(entry)]
            words = reinterpreted(load(net.weights, row + column, _PACKED_WORDS), np.int32)
            low += reinterpreted(words << 16, np.float32) * amount
            high += reinterpreted(words & -0x10000, np.float32) * amount
        store(net.sums, target + column, low)
        store(net.sums, target + half + column, high)


@inner
def add_rows(net: Struct, count: int, origin: Array, source: int, target: int, width: int) -> None:
    """Set `net.sums[target:]` to `origin[source:]` plus the first `count` listed rows."""
    if net.is_packed:
        _add_packed_rows(net, count, origin, source, target, width)
    else:
        add_plain_rows(net, count, origin, source, target, width)
