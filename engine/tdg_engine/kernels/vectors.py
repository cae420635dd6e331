"""Fixed-width vectors as values in compiled code. LLVM maps them to whatever the processor has.

`+ - * / & | >> <<` work lane by lane, with a number on the right standing for every lane, and
`vector[lane]` reads one. Widths must be powers of two: others run ten times slower. Nothing
here checks bounds. A set of lanes is an integer with one bit for each.

This uses numba's documented extension API, and `numba.core.cgutils`, which is private. If that
changes, the first kernel fails to compile with an error that names the missing function.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from tdg_engine.kernels.processor import CACHE_LINE

Vector: TypeAlias = Any
Array: TypeAlias = Any
Result = TypeVar("Result")

_I32, _I64 = ir.IntType(32), ir.IntType(64)


class VectorType(types.Type):
    """This is numba's type for a vector of `lanes` elements."""

    def __init__(self, element: Any, lanes: int) -> None:
        self.element, self.lanes = element, lanes
        self.is_float = isinstance(element, types.Float)
        super().__init__(name=f"Vector({element}, {lanes})")


class _VectorModel(models.PrimitiveModel):  # type: ignore[misc]
    """This tells numba to hold a vector as an LLVM vector, which can stay in registers."""

    def __init__(self, manager: Any, vector: VectorType) -> None:
        element = manager.lookup(vector.element).get_value_type()
        super().__init__(manager, vector, ir.VectorType(element, vector.lanes))


register_model(VectorType)(_VectorModel)


class Emitter:
    """An emitter writes the instructions of one primitive, whose arguments are `values`."""

    def __init__(self, context: Any, builder: Any, signature: Any, values: Any) -> None:
        self.context, self.builder, self.values = context, builder, values
        self.kinds = signature.args
        self.result = context.get_value_type(signature.return_type)

    def scalar(self, argument: int, kind: Any = types.int64) -> Any:
        """Return the argument with this index as a number of the type `kind`."""
        return self.context.cast(self.builder, self.values[argument], self.kinds[argument], kind)

    def operand(self, argument: int) -> Any:
        """Return a vector argument, or a number spread over the lanes of the first argument."""
        if isinstance(self.kinds[argument], VectorType):
            return self.values[argument]
        return self.spread(self.scalar(argument, self.kinds[0].element), self.values[0].type)

    def spread(self, number: Any, vector: Any) -> Any:
        """Return a vector of this type with `number` in every lane."""
        one = self.builder.insert_element(ir.Constant(vector, None), number, _I32(0))
        return self.shuffle(one, [0] * vector.count)

    def shuffle(self, vector: Any, lanes: list[int]) -> Any:
        """Return a vector made of these lanes of another, in this order."""
        order = ir.Constant(ir.VectorType(_I32, len(lanes)), lanes)
        return self.builder.shuffle_vector(vector, vector, order)

    def address(self, argument: int, offset: Any, pointee: Any = None) -> Any:
        """Return the address of the element at `offset` in a contiguous array argument."""
        array = self.context.make_array(self.kinds[argument])
        data = array(self.context, self.builder, self.values[argument]).data
        address = self.builder.gep(data, [offset])
        return self.builder.bitcast(address, pointee.as_pointer()) if pointee else address

    def flags(self, argument: int, lanes: int) -> Any:
        """Return a set of lanes, given as an integer argument, as a vector of booleans."""
        bits = self.builder.trunc(self.scalar(argument), ir.IntType(lanes))
        return self.builder.bitcast(bits, ir.VectorType(ir.IntType(1), lanes))

    def is_greater(self, left: Any, right: Any) -> Any:
        compare = self.builder.fcmp_ordered if self.kinds[0].is_float else self.builder.icmp_signed
        return compare(">", left, right)


def primitive(
    returns: type[Result],
) -> Callable[[Callable[..., tuple[Any, Callable[[Emitter], Any]]]], Callable[..., Result]]:
    """Define a primitive by a function from argument types to (result type, emitting function)."""

    def define(describe: Callable[..., Any]) -> Callable[..., Result]:
        def typed(typing: Any, *arguments: Any) -> Any:
            result, emit = describe(*arguments)
            return result(*arguments), lambda *state: emit(Emitter(*state))

        # numba reads the number of arguments from the signature.
        by_count: list[Callable[..., Any]] = [
            lambda typing, a: typed(typing, a),
            lambda typing, a, b: typed(typing, a, b),
            lambda typing, a, b, c: typed(typing, a, b, c),
            lambda typing, a, b, c, d: typed(typing, a, b, c, d),
        ]
        definition = by_count[describe.__code__.co_argcount - 1]
        definition.__name__ = describe.__name__
        compiled: Callable[..., Result] = intrinsic(prefer_literal=True)(definition)
        return compiled

    return define


@primitive(Vector)
def load(array: Any, offset: Any, lanes: Any) -> Any:
    """Return `lanes` elements of a contiguous array, from `offset` on. `lanes` is a constant."""
    return VectorType(array.dtype, lanes.literal_value), lambda e: e.builder.load(
        e.address(0, e.scalar(1), e.result), align=1
    )


@primitive(type(None))
def store(array: Any, offset: Any, vector: Any) -> Any:
    """Write a vector into a contiguous array, from `offset` on."""

    def emit(e: Emitter) -> Any:
        e.builder.store(e.values[2], e.address(0, e.scalar(1), e.values[2].type), align=1)
        return e.context.get_dummy_value()

    return types.none, emit


@primitive(type(None))
def prefetch(array: Any, offset: Any, lanes: Any) -> Any:
    """Start to bring what `load` would read into the nearest cache. Any `offset` is safe."""

    def emit(e: Emitter) -> Any:
        start = e.address(0, e.scalar(1), ir.IntType(8))
        kind = ir.FunctionType(ir.VoidType(), [start.type, _I32, _I32, _I32])
        function = e.builder.module.declare_intrinsic("llvm.prefetch", [start.type], kind)
        read, nearest_cache, data = _I32(0), _I32(3), _I32(1)
        for byte in range(0, lanes.literal_value * array.dtype.bitwidth // 8, CACHE_LINE):
            e.builder.call(
                function, [e.builder.gep(start, [_I64(byte)]), read, nearest_cache, data]
            )
        return e.context.get_dummy_value()

    return types.none, emit


@primitive(Vector)
def filled(number: Any, element: Any, lanes: Any) -> Any:
    """Return a vector with `number` in every lane. `lanes` is a constant."""
    kind = VectorType(element.instance_type, lanes.literal_value)
    return kind, lambda e: e.spread(e.scalar(0, kind.element), e.result)


@primitive(Vector)
def with_lane(vector: Any, lane: Any, number: Any) -> Any:
    """Return a copy of the vector with `number` in one lane."""
    return vector, lambda e: e.builder.insert_element(
        e.values[0], e.scalar(2, vector.element), e.scalar(1)
    )


@primitive(Vector)
def mirrored(vector: Any, last: Any) -> Any:
    """Return the vector with lanes 0 to `last` in reverse order. `last` is a constant."""
    order = [*range(last.literal_value, -1, -1), *range(last.literal_value + 1, vector.lanes)]
    return vector, lambda e: e.shuffle(e.values[0], order)


@primitive(int)
def greater(left: Any, right: Any) -> Any:
    """Return the set of lanes in which `left` is greater."""

    def emit(e: Emitter) -> Any:
        flags = e.is_greater(e.values[0], e.operand(1))
        return e.builder.zext(e.builder.bitcast(flags, ir.IntType(left.lanes)), _I64)

    return types.int64, emit


@primitive(int)
def nonzero(floats: Any) -> Any:
    """Return the set of lanes that are not zero."""

    def emit(e: Emitter) -> Any:
        flags = e.builder.fcmp_unordered("!=", e.values[0], e.values[0].type(None))
        return e.builder.zext(e.builder.bitcast(flags, ir.IntType(floats.lanes)), _I64)

    return types.int64, emit


@primitive(Vector)
def only(vector: Any, lanes: Any) -> Any:
    """Return the vector with zeros outside the set `lanes`."""
    return vector, lambda e: e.builder.select(
        e.flags(1, vector.lanes), e.values[0], ir.Constant(e.result, None)
    )


@primitive(Vector)
def maximum(left: Any, right: Any) -> Any:
    return left, lambda e: e.builder.select(
        e.is_greater(e.values[0], e.operand(1)), e.values[0], e.operand(1)
    )


@primitive(Vector)
def minimum(left: Any, right: Any) -> Any:
    return left, lambda e: e.builder.select(
        e.is_greater(e.operand(1), e.values[0]), e.values[0], e.operand(1)
    )


@primitive(float)
def total(vector: Any) -> Any:
    """Return the sum of all lanes, in their own type."""

    def emit(e: Emitter) -> Any:
        add = _instruction(e.builder, operator.add, vector)
        rest, half = e.values[0], vector.lanes // 2
        while half:
            rest = add(e.shuffle(rest, [*range(half)]), e.shuffle(rest, [*range(half, 2 * half)]))
            half //= 2
        return e.builder.extract_element(rest, _I32(0))

    return vector.element, emit


@primitive(Vector)
def converted(vector: Any, element: Any) -> Any:
    """Convert floats to integers (towards zero), or integers to floats or to wider integers."""
    kind = VectorType(element.instance_type, vector.lanes)
    name = "fptosi" if vector.is_float else "sitofp" if kind.is_float else "sext"
    return kind, lambda e: getattr(e.builder, name)(e.values[0], e.result)


@primitive(Vector)
def reinterpreted(vector: Any, element: Any) -> Any:
    """Return the same bits as another element type of the same size."""
    kind = VectorType(element.instance_type, vector.lanes)
    return kind, lambda e: e.builder.bitcast(e.values[0], e.result)


@primitive(Vector)
def compressed(vector: Any, lanes: Any) -> Any:
    """Move the set `lanes` of 16 four-byte elements to the front. This needs AVX-512."""

    def emit(e: Emitter) -> Any:
        words = ir.VectorType(_I32, 16)
        arguments = [e.builder.bitcast(e.values[0], words), words(None), e.flags(1, 16)]
        kind = ir.FunctionType(words, [argument.type for argument in arguments])
        name = "llvm.x86.avx512.mask.compress.v16i32"
        function = cgutils.get_or_insert_function(e.builder.module, kind, name)
        return e.builder.bitcast(e.builder.call(function, arguments), e.result)

    return vector, emit


@primitive(int)
def lowest_bit(bits: Any) -> Any:
    return types.int64, lambda e: e.builder.cttz(e.scalar(0), cgutils.false_bit)


@primitive(int)
def highest_bit(bits: Any) -> Any:
    """Return the place of the highest bit that is set, or -1 if none is."""
    return types.int64, lambda e: e.builder.sub(
        _I64(63), e.builder.ctlz(e.scalar(0), cgutils.false_bit)
    )


@primitive(int)
def bit_count(bits: Any) -> Any:
    return types.int64, lambda e: e.builder.ctpop(e.scalar(0))


@primitive(int)
def without_lowest(bits: Any) -> Any:
    """Clear the lowest set bit. Unlike numba's `bits & (bits - 1)`, this suits the sign bit too."""
    return types.int64, lambda e: e.builder.and_(e.scalar(0), e.builder.sub(e.scalar(0), _I64(1)))


# For each operator: its in-place twin, and the instructions for integers and for floats.
_OPERATORS: dict[Any, tuple[Any, str, str]] = {
    operator.add: (operator.iadd, "add", "fadd"),
    operator.sub: (operator.isub, "sub", "fsub"),
    operator.mul: (operator.imul, "mul", "fmul"),
    operator.truediv: (operator.itruediv, "sdiv", "fdiv"),
    operator.and_: (operator.iand, "and_", ""),
    operator.or_: (operator.ior, "or_", ""),
    operator.rshift: (operator.irshift, "lshr", ""),
    operator.lshift: (operator.ilshift, "shl", ""),
}


def _instruction(builder: Any, symbol: Any, vector: VectorType) -> Callable[[Any, Any], Any]:
    _, for_integers, for_floats = _OPERATORS[symbol]
    if vector.is_float:
        return lambda left, right: getattr(builder, for_floats)(left, right, flags=["contract"])
    return lambda left, right: getattr(builder, for_integers)(left, right)


def _define_operator(
    symbol: Any, result: Callable[[VectorType], Any], emit: Callable[[Emitter], Any]
) -> None:
    type_callable(symbol)(
        lambda _: lambda left, right: result(left) if isinstance(left, VectorType) else None
    )
    for right in (VectorType, types.Number):
        lower_builtin(symbol, VectorType, right)(lambda *state: emit(Emitter(*state)))


def _define_arithmetic(symbol: Any) -> None:
    def emit(e: Emitter) -> Any:
        return _instruction(e.builder, symbol, e.kinds[0])(e.values[0], e.operand(1))

    for spelling in (symbol, _OPERATORS[symbol][0]):
        _define_operator(spelling, lambda vector: vector, emit)


for _symbol in _OPERATORS:
    _define_arithmetic(_symbol)
_define_operator(
    operator.getitem,
    lambda vector: vector.element,
    lambda e: e.builder.extract_element(e.values[0], e.scalar(1)),
)
