"""Small compiled functions over a row of numbers, which a kernel calls by their address.

A kernel that is given its formulas this way is compiled once, whatever they are. A new formula
then costs a second to compile, and not a whole time loop.
"""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba import carray, extending, types
from numba.core.ccallback import CFunc

from solver.arrays import Array
from solver.compiled.caching import keep_on_disk

OUTPUTS = 3  # the most rows that one may write

# function(constants, source, out) reads the row `source`, and fills the first rows of `out`.
RowFunction = Callable[[Array, Array, Array], None]

_FLOATS, _SIZE = types.CPointer(types.float64), types.intp
_SIGNATURE = (_FLOATS, _SIZE) * 3, types.void
_alive: list[CFunc] = []  # an address is valid only while its function exists

intrinsic: Any = extending.intrinsic  # whose declared type keeps the context argument


def address_of(function: RowFunction, stored_as: str = "") -> int:
    """Compile a `subroutine`. With a name it is kept on disk, until its module's imports change."""

    def entry(constants: Any, size: int, source: Any, count: int, out: Any, stride: int) -> None:
        function(carray(constants, size), carray(source, count), carray(out, (OUTPUTS, stride)))

    compiled = CFunc(entry, _SIGNATURE, locals={}, options={})
    if stored_as:
        home = function.py_func  # type: ignore[attr-defined]
        entry.__name__ = entry.__qualname__ = stored_as
        keep_on_disk(compiled, entry, home.__code__.co_filename)
    compiled.compile()
    _alive.append(compiled)
    return cast(int, compiled.address)


@intrinsic
def call(context: Any, address: Any, constants: Any, source: Any, out: Any) -> Any:
    """In compiled code: the row function at this address, on C-ordered arrays."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        passed = []
        for kind, value in zip(signature.args[1:], arguments[1:], strict=True):
            array = context.make_array(kind)(context, builder, value)
            passed += [array.data, builder.extract_value(array.shape, kind.ndim - 1)]
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in passed])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), passed)
        return context.get_dummy_value()

    row = types.float64[::1]
    return types.none(types.intp, row, row, types.float64[:, ::1]), generate
