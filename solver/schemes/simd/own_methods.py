"""Any cost as row functions, by compiling its own `of_rate`, `best_rate` and `conjugate`.

Numba runs those methods on one number at a time, with a named tuple of the cost's fields for
`self`. So the fields must be numbers. The methods may call each other, NumPy's elementwise
functions, and plain functions of their own module. Nothing is kept on disk, so nothing goes stale.
"""

from collections import namedtuple
from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import cache
from inspect import isfunction
from typing import Any

import numpy as np
from numba import extending, njit, types
from numba.np.unsafe import ndarray

from solver.arrays import Array
from solver.compiled.row_functions import address_of
from solver.model.cost import ConvexCost
from solver.schemes.simd.formulas import CONJUGATE, RATE, CostFormulas

# Their declared types do not fit how they are called.
overload_method: Any = extending.overload_method
to_fixed_tuple: Any = ndarray.to_fixed_tuple

_METHODS = ("of_rate", "best_rate", "conjugate")
_compile = njit(error_model="numpy", forceinline=True)
_methods: dict[type, dict[str, Any]] = {}  # compiled, by the named tuple that stands for `self`


def own_formulas(costs: Sequence[ConvexCost]) -> CostFormulas:
    """For costs of one class."""
    kind = type(costs[0])
    names = tuple(entry.name for entry in fields(kind))
    addresses = _addresses(names, *(getattr(kind, name) for name in _METHODS))
    constants = [[float(getattr(cost, name)) for name in names] for cost in costs]
    return CostFormulas(*addresses, np.array(constants))


@cache
def _addresses(names: tuple[str, ...], *methods: Callable[..., Any]) -> tuple[int, int]:
    numbers: Any = namedtuple("Numbers", names)  # type: ignore[misc]
    size = len(names)
    _methods[numbers] = dict(zip(_METHODS, map(_compile, methods), strict=True))
    for method in methods:
        _allow_helpers(method)

    def respond(constants: Array, prices: Array, out: Array) -> None:
        cost: Any = numbers(*to_fixed_tuple(constants, size))
        for k in range(len(prices)):
            out[RATE, k], out[CONJUGATE, k] = cost.best_rate(prices[k]), cost.conjugate(prices[k])

    def of_rate(constants: Array, rates: Array, out: Array) -> None:
        cost: Any = numbers(*to_fixed_tuple(constants, size))
        for k in range(len(rates)):
            out[0, k] = cost.of_rate(rates[k])

    return address_of(_compile(respond)), address_of(_compile(of_rate))


def _allow_helpers(function: Callable[..., Any]) -> None:
    """Let Numba compile the functions of its own module that this one calls."""
    for helper in map(function.__globals__.get, function.__code__.co_names):
        if isfunction(helper) and helper.__module__ == function.__module__ and helper != function:
            _allow(helper)


@cache
def _allow(helper: Callable[..., Any]) -> None:
    extending.register_jitable(error_model="numpy", forceinline=True)(helper)
    _allow_helpers(helper)


def _define_method(name: str) -> None:
    @overload_method(types.NamedUniTuple, name, jit_options={"forceinline": True})
    def implementation(cost, number):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202
        method = _methods[cost.instance_class][name]
        return lambda cost, number: method(cost, number)


for _name in _METHODS:
    _define_method(_name)
