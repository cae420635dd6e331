"""The hot loop of every net: add a list of weight rows, each times an amount, to a row of sums."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types

from tdg_engine.kernels.compile import inline
from tdg_engine.kernels.structs import Struct
from tdg_engine.kernels.vectors import Emitter, primitive

WIDTH_STEP = 16  # layers are padded to a multiple of this many units

_FLOATS = ir.VectorType(ir.FloatType(), WIDTH_STEP)


def _strip_adder(vectors: int) -> Callable[..., None]:
    """The loop for a strip of columns, whose sums stay in `vectors` registers throughout."""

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
                row = builder.load(field("rows", ir.IntType(64), loop.index))
                amount = builder.load(field("amounts", ir.FloatType(), loop.index))
                amounts = e.spread(amount, _FLOATS)
                weights = pieces(field("weights", ir.FloatType(), builder.add(first_row, row)))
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


_add_16, _add_48, _add_64, _add_80 = map(_strip_adder, (1, 3, 4, 5))


@inline
def add_rows(net: Struct, count: int, origin: Any, source: int, target: int, width: int) -> None:
    """`net.sums[target:]` becomes `origin[source:]` plus the first `count` listed rows."""
    column = 0
    while column < width:
        places, left = (source + column, target + column, column), width - column
        if left == 80 or left == 160:
            _add_80(net, count, origin, places)
            column += 80
        elif left >= 64:
            _add_64(net, count, origin, places)
            column += 64
        elif left == 48:
            _add_48(net, count, origin, places)
            column += 48
        else:
            _add_16(net, count, origin, places)
            column += 16
