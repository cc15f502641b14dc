"""A vector of floats as one value in compiled code, for the loop that takes most of the time.

Left to vectorise that loop by itself, the compiler finishes each row one node at a time and
reduces its maxima after every row, which doubles the cost on small grids. Lanes add, subtract,
multiply and divide, with each other and with floats.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, models, register_model, type_callable

from solver.compiled.compiling import primitive

# One register's worth on x86: any wider, and the loop runs out of registers.
WIDTH = 8 if "+avx512f" in cpu_target.target_context.codegen().magic_tuple()[2] else 4
_FLOATS = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)

Lanes = Any  # for annotations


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

    return primitive(lambda context, a, b: (_LANES(a, b), generate))


lesser, greater = _chooser("<"), _chooser(">")


@primitive
def filled(context: Any, value: Any) -> Any:
    return _LANES(types.float64), lambda _, builder, __, values: _as_lanes(builder, values[0])


@primitive
def lane(context: Any, lanes: Any, index: Any) -> Any:
    signature = types.float64(_LANES, types.intp)
    return signature, lambda _, builder, __, values: builder.extract_element(*values)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array_type = signature.args[0]
    array = context.make_array(array_type)(context, builder, arguments[0])
    return cgutils.get_item_pointer(context, builder, array_type, array, arguments[1:3])


def _places(builder: Any, first: Any, width: Any) -> list[Any]:
    """The addresses of the lanes when there are too few nodes: the last one is repeated."""
    last = builder.sub(width, width.type(1))
    indices = (width.type(index) for index in range(WIDTH))
    return [
        builder.gep(first, [builder.select(builder.icmp_signed("<", index, last), index, last)])
        for index in indices
    ]


@primitive
def load(context: Any, array: Any, row: Any, column: Any, width: Any) -> Any:
    """array[row, column : column + width], from a C-ordered array of floats."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first, width = _address(context, builder, signature, arguments), arguments[3]
        result = cgutils.alloca_once(builder, _FLOATS)
        with builder.if_else(builder.icmp_signed(">=", width, width.type(WIDTH))) as (full, short):
            with full:
                pointer = builder.bitcast(first, _FLOATS.as_pointer())
                builder.store(builder.load(pointer, align=8), result)
            with short:
                lanes = _FLOATS(None)
                for index, place in enumerate(_places(builder, first, width)):
                    lanes = builder.insert_element(lanes, builder.load(place), _INDEX(index))
                builder.store(lanes, result)
        return builder.load(result)

    return _LANES(types.float64[:, ::1], types.intp, types.intp, types.intp), generate


@primitive
def store(context: Any, array: Any, row: Any, column: Any, width: Any, lanes: Any) -> Any:
    """The reverse of `load`."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first, (width, lanes) = _address(context, builder, signature, arguments), arguments[3:]
        with builder.if_else(builder.icmp_signed(">=", width, width.type(WIDTH))) as (full, short):
            with full:
                builder.store(lanes, builder.bitcast(first, _FLOATS.as_pointer()), align=8)
            with short:
                for index, place in enumerate(_places(builder, first, width)):
                    builder.store(builder.extract_element(lanes, _INDEX(index)), place)
        return context.get_dummy_value()

    return types.none(types.float64[:, ::1], types.intp, types.intp, types.intp, _LANES), generate
