"""A vector of floats as one value in compiled code, for the loop that takes most of the time.

Left to vectorise that loop by itself, the compiler finishes each row one node at a time and
reduces its maxima after every row, which doubles the cost on small grids. Lanes add, subtract,
multiply and divide, with each other and with floats.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, models, register_model, type_callable

# One register's worth on x86: any wider, and the loop runs out of registers.
WIDTH = 8 if "+avx512f" in cpu_target.target_context.codegen().magic_tuple()[2] else 4
_FLOATS = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)
_INDEX = ir.IntType(32)

Lanes = Any  # for annotations
intrinsic: Any = extending.intrinsic  # whose declared type keeps the context argument


class _LanesType(types.Type):
    pass


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


_LANES = _LanesType("Lanes")


def _as_lanes(builder: Any, value: Any) -> Any:
    if value.type == _FLOATS:
        return value
    single = builder.insert_element(_FLOATS(None), value, _INDEX(0))
    return builder.shuffle_vector(single, single, ir.VectorType(_INDEX, WIDTH)(None))


def _define_arithmetic(function: Any, instruction: str) -> None:
    pairs = [(_LANES, _LANES), (_LANES, types.float64), (types.float64, _LANES)]

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        operands = (_as_lanes(builder, argument) for argument in arguments)
        return getattr(builder, instruction)(*operands, flags=["contract"])

    type_callable(function)(lambda context: lambda a, b: _LANES if (a, b) in pairs else None)
    for pair in pairs:
        lower_builtin(function, *pair)(generate)


_define_arithmetic(operator.add, "fadd")
_define_arithmetic(operator.sub, "fsub")
_define_arithmetic(operator.mul, "fmul")
_define_arithmetic(operator.truediv, "fdiv")


def _chooser(comparison: str) -> Callable[..., Any]:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b = (_as_lanes(builder, argument) for argument in arguments)
        return builder.select(builder.fcmp_ordered(comparison, a, b), a, b)

    return intrinsic(lambda context, a, b: (_LANES(a, b), generate))


lesser, greater = _chooser("<"), _chooser(">")


@intrinsic
def filled(context: Any, value: Any) -> Any:
    return _LANES(types.float64), lambda _, builder, __, values: _as_lanes(builder, values[0])


@intrinsic
def lane(context: Any, lanes: Any, index: Any) -> Any:
    signature = types.float64(_LANES, types.intp)
    return signature, lambda _, builder, __, values: builder.extract_element(*values)


@intrinsic
def exceeds(context: Any, lanes: Any, limit: Any) -> Any:
    """Is any lane above the limit?"""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        above = builder.fcmp_ordered(">", arguments[0], _as_lanes(builder, arguments[1]))
        mask = builder.bitcast(above, ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(_LANES, types.float64), generate


@intrinsic
def root(context: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, name = ir.FunctionType(_FLOATS, [_FLOATS]), f"llvm.sqrt.v{WIDTH}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)

    return _LANES(_LANES), generate


def _on_bits(*instructions: str) -> Callable[..., Any]:
    """Generates each instruction in turn on the floats' bit patterns, with an integer argument."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], _BITS)
        for instruction, integer in zip(instructions, arguments[1:], strict=True):
            operand = _as_lanes(builder, builder.bitcast(integer, ir.DoubleType()))
            bits = getattr(builder, instruction)(bits, builder.bitcast(operand, _BITS))
        return builder.bitcast(bits, _FLOATS)

    return generate


@intrinsic
def masked(context: Any, lanes: Any, kept: Any, added: Any) -> Any:
    """The floats whose bits are (bits & kept) | added."""
    return _LANES(_LANES, types.int64, types.int64), _on_bits("and_", "or_")


@intrinsic
def shifted_left(context: Any, lanes: Any, places: Any) -> Any:
    return _LANES(_LANES, types.int64), _on_bits("shl")


@intrinsic
def shifted_right(context: Any, lanes: Any, places: Any) -> Any:
    return _LANES(_LANES, types.int64), _on_bits("lshr")


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), _FLOATS.as_pointer())


@intrinsic
def load(context: Any, array: Any, place: Any) -> Any:
    """array.flat[place : place + WIDTH], from a C-ordered array of floats."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return _LANES(types.float64[:, ::1], types.intp), generate


@intrinsic
def store(context: Any, array: Any, place: Any, lanes: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return types.none(types.float64[:, ::1], types.intp, _LANES), generate
