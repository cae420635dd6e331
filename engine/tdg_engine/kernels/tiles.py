"""Matrix products in bfloat16, which train a net two to five times as fast as BLAS.

They run on Intel's tile unit (AMX), or else on AVX-512's paired multiply. Sums are float32. A
tile is 16 by 16 words, each holding two of the numbers that are summed over. Only training uses
this, and only if `has_bfloat16()`.
"""

import ctypes
import sys
from functools import cache
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numpy.typing import NDArray

from tdg_engine.kernels.compile import inline, inner, kernel
from tdg_engine.kernels.processor import processor_has
from tdg_engine.kernels.vectors import (
    Array,
    Emitter,
    load,
    primitive,
    reinterpreted,
    store,
)

Floats = NDArray[np.float32]

BLOCK = 32  # every dimension must be a multiple of this

_TILE = 256  # words
_I8, _I64 = ir.IntType(8), ir.IntType(64)
_ARCH_PRCTL, _REQUEST_PERMISSION, _TILE_DATA = 158, 0x1023, 18

# Palette 1, with eight tiles of 16 rows of 64 bytes.
_SHAPES = np.zeros(64, np.uint8)
_SHAPES[0], _SHAPES[16:32:2], _SHAPES[48:56] = 1, 64, 16


# Linux lets a process use the tile unit only once it has asked, by a raw arch_prctl system
# call. If the kernel refuses or lacks that call, training falls back on BLAS and is only slower.
_HAS_TILE_UNIT = (
    sys.platform == "linux"
    and processor_has("amx-bf16")
    and ctypes.CDLL(None).syscall(_ARCH_PRCTL, _REQUEST_PERMISSION, _TILE_DATA) == 0
)


@cache
def has_bfloat16() -> bool:
    """Tell whether this module's products can run on this processor."""
    # Compiled code is cached by processor, so one with a tile unit never takes the other way.
    return _HAS_TILE_UNIT if processor_has("amx-bf16") else processor_has("avx512bf16")


def _call(e: Emitter, name: str, *arguments: Any) -> Any:
    kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(e.builder.module, kind, f"llvm.x86.{name}")
    e.builder.call(function, arguments)
    return e.context.get_dummy_value()


@primitive(type(None))
def _configure(shapes: Any) -> Any:
    return types.none, lambda e: _call(e, "ldtilecfg", e.address(0, _I64(0), _I8))


def _tile_mover(instruction: str) -> Any:
    def move(tile: Any, array: Any, offset: Any, stride: Any) -> Any:
        def emit(e: Emitter) -> Any:
            row_bytes = e.builder.mul(e.scalar(3), _I64(4))
            address = e.address(1, e.scalar(2), _I8)
            return _call(e, instruction, _I8(tile.literal_value), address, row_bytes)

        return types.none, emit

    return primitive(type(None))(move)


_load_tile, _store_tile = _tile_mover("tileloadd64"), _tile_mover("tilestored64")


@primitive(type(None))
def _add_product(sums: Any, left: Any, right: Any) -> Any:
    tiles = [_I8(tile.literal_value) for tile in (sums, left, right)]
    return types.none, lambda e: _call(e, "tdpbf16ps", *tiles)


@primitive(type(None))
def transpose_tile(array: Any, offset: Any) -> Any:
    """Transpose in place the 16 by 16 words from `offset` on."""

    def emit(e: Emitter) -> Any:
        builder, words = e.builder, ir.VectorType(ir.IntType(32), 16)
        start = e.address(0, e.scalar(1), words)
        places = [builder.gep(start, [_I64(row)]) for row in range(16)]
        rows = [builder.load(place, align=4) for place in places]
        zips = [words([half + lane // 2 + lane % 2 * 16 for lane in range(16)]) for half in (0, 8)]
        for _ in range(4):
            rows = [builder.shuffle_vector(rows[i], rows[i + 8], z) for i in range(8) for z in zips]
        for row, place in zip(rows, places, strict=True):
            builder.store(row, place, align=4)
        return e.context.get_dummy_value()

    return types.none, emit


@inline
def rounded_words(matrix: Array, offset: int) -> Array:
    """Return 16 floats as words whose high halves are the nearest bfloat16."""
    return reinterpreted(load(matrix, offset, 16), np.int32) + 0x8000


@inner
def _pack_into(tiles: Array, matrix: Array, sum_over_rows: bool, is_left: bool) -> None:
    rows, columns = matrix.shape
    height, width = (BLOCK, 16) if sum_over_rows else (16, BLOCK)
    partner = 16 * columns if sum_over_rows else 16
    for down in range(rows // height):
        for across in range(columns // width):
            if sum_over_rows:
                tile = (across * (rows // BLOCK) + down) * _TILE
            else:
                tile = (down * (columns // BLOCK) + across) * _TILE
            for row in range(16):
                source = (down * height + row) * columns + across * width
                low = rounded_words(matrix, source)
                high = rounded_words(matrix, source + partner)
                store(tiles, tile + 16 * row, low >> 16 | high & -0x10000)
            if sum_over_rows == is_left:
                transpose_tile(tiles, tile)


@primitive(type(None))
def _add_strip(left: Any, right: Any, sums: Any, places: Any) -> Any:
    """Add a run of tiles' products to eight rows of 32 sums. `sums` is (start, out)."""

    def emit(e: Emitter) -> Any:
        builder = e.builder
        floats, words = ir.VectorType(ir.FloatType(), 16), ir.VectorType(ir.IntType(32), 16)
        top, side, run, source, stride, target, columns = cgutils.unpack_tuple(builder, e.values[3])
        start, out = (
            e.context.make_array(kind)(e.context, builder, value).data
            for kind, value in zip(sums, cgutils.unpack_tuple(builder, e.values[2]), strict=True)
        )

        def pieces(data: Any, corner: Any, step: Any) -> list[Any]:
            rows = [builder.add(corner, builder.mul(step, _I64(row))) for row in range(8)]
            offsets = [builder.add(row, _I64(half)) for row in rows for half in (0, 16)]
            return [builder.bitcast(builder.gep(data, [at]), floats.as_pointer()) for at in offsets]

        running = [
            cgutils.alloca_once_value(builder, builder.load(piece, align=4))
            for piece in pieces(start, source, stride)
        ]
        paired = cgutils.get_or_insert_function(
            builder.module,
            ir.FunctionType(floats, [floats, words, words]),
            "llvm.x86.avx512bf16.dpbf16ps.512",
        )
        with cgutils.for_range_slice(builder, _I64(0), run, _I64(_TILE)) as (tile, _):
            lefts = e.address(0, builder.add(top, tile), words.element)
            rights = [
                e.address(1, builder.add(builder.add(side, tile), half), words)
                for half in (_I64(0), run)
            ]
            for word in range(16):
                halves = [builder.load(builder.gep(at, [_I64(word)]), align=4) for at in rights]
                for row in range(8):
                    pair = e.spread(
                        builder.load(builder.gep(lefts, [_I64(16 * row + word)])), words
                    )
                    for total, half in zip(running[2 * row : 2 * row + 2], halves, strict=True):
                        builder.store(
                            builder.call(paired, [builder.load(total), pair, half]), total
                        )
        for total, piece in zip(running, pieces(out, target, columns), strict=True):
            builder.store(builder.load(total), piece, align=4)
        return e.context.get_dummy_value()

    return types.none, emit


@inner
def _multiply_in_vectors(left: Array, right: Array, depth: int, start: Array, out: Array) -> None:
    rows, columns = out.shape
    run, stride = depth // BLOCK * _TILE, columns if len(start) > 1 else 0
    for column in range(0, columns, BLOCK):
        for row in range(0, rows, 8):
            top, side = row // 16 * run + row % 16 * 16, column // 16 * run
            source, target = row * stride + column, row * columns + column
            _add_strip(left, right, (start, out), (top, side, run, source, stride, target, columns))


@inner
def _multiply_in_tiles(left: Array, right: Array, depth: int, start: Array, out: Array) -> None:
    _configure(_SHAPES)
    rows, columns = out.shape
    run, stride = depth // BLOCK * _TILE, columns if len(start) > 1 else 0
    for row in range(0, rows, BLOCK):
        for column in range(0, columns, BLOCK):
            corner = row * stride + column
            _load_tile(0, start, corner, stride)
            _load_tile(1, start, corner + 16, stride)
            _load_tile(2, start, corner + 16 * stride, stride)
            _load_tile(3, start, corner + 16 * stride + 16, stride)
            top, side = row // 16 * run, column // 16 * run
            for step in range(0, run, _TILE):
                _load_tile(4, left, top + step, 16)
                _load_tile(6, right, side + step, 16)
                _add_product(0, 4, 6)
                _load_tile(7, right, side + run + step, 16)
                _add_product(1, 4, 7)
                _load_tile(5, left, top + run + step, 16)
                _add_product(2, 5, 6)
                _add_product(3, 5, 7)
            corner = row * columns + column
            _store_tile(0, out, corner, columns)
            _store_tile(1, out, corner + 16, columns)
            _store_tile(2, out, corner + 16 * columns, columns)
            _store_tile(3, out, corner + 16 * columns + 16, columns)


_multiply = _multiply_in_tiles if _HAS_TILE_UNIT else _multiply_in_vectors


@kernel
def aligned_floats(count: int) -> Floats:
    """Return an empty array that starts on a cache line, as tiles need for full speed."""
    memory = np.empty(count + 16, np.float32)
    start = (64 - np.int64(memory.ctypes.data) % 64) // 4
    return memory[start : start + count]


@kernel
def pack(matrix: Floats, sum_over_rows: bool, is_left: bool) -> Floats:
    """Return an operand as tiles: a run along the summed axis for each 16 of the other axis."""
    tiles = aligned_floats(matrix.size // 2)
    _pack_into(tiles, matrix, sum_over_rows, is_left)
    return tiles


@kernel
def multiply_packed(left: Floats, right: Floats, depth: int, start: Floats, out: Floats) -> None:
    """Set `out = start + left @ right`, where `start` is one row for all, or `out` itself."""
    _multiply(left, right, depth, start, out)
