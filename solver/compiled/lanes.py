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


def _word_chooser(comparison: str) -> Callable[..., Any]:
    """Compares the halves of floats as integers, which keeps the multipliers free.

    Only the sign, the exponent and 20 bits of the result mean anything.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b = (builder.bitcast(each, ir.VectorType(_INDEX, 2 * WIDTH)) for each in arguments)
        return builder.bitcast(builder.select(builder.icmp_signed(comparison, a, b), a, b), _FLOATS)

    return intrinsic(lambda context, a, b: (_LANES(_LANES, _LANES), generate))


lesser_words, greater_words = _word_chooser("<"), _word_chooser(">")


@intrinsic
def filled(context: Any, value: Any) -> Any:
    return _LANES(types.float64), lambda _, builder, __, values: _as_lanes(builder, values[0])


@intrinsic
def lane(context: Any, lanes: Any, index: Any) -> Any:
    signature = types.float64(_LANES, types.intp)
    return signature, lambda _, builder, __, values: builder.extract_element(*values)


@intrinsic
def root(context: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, name = ir.FunctionType(_FLOATS, [_FLOATS]), f"llvm.sqrt.v{WIDTH}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)

    return _LANES(_LANES), generate


@intrinsic
def rough_inverse_root(context: Any, lanes: Any) -> Any:
    """1/√x to 3.5%, by halving and negating the exponent. The constant is Robertson's."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = ir.VectorType(ir.IntType(64), WIDTH)
        half = builder.lshr(builder.bitcast(arguments[0], words), words([1] * WIDTH))
        return builder.bitcast(builder.sub(words([0x5FE6EB50C7B537A9] * WIDTH), half), _FLOATS)

    return _LANES(_LANES), generate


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
