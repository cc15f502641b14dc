"""Keeps programs running that were written before the model held its assets in arrays.

Earlier releases had flat fields: `Model(volatility=0.3)`, `grid.nx2`, `Solution(rate=…)`.
`install` gives them back to today's classes, as attributes, as arguments by keyword and by
position, and to `dataclasses.replace`, `fields` and `asdict`. Nothing else in the solver knows of
this module, and mypy does not see these names, so new code cannot come to depend on them.
"""

from collections.abc import Callable, Mapping
from dataclasses import InitVar, dataclass, fields, make_dataclass, replace
from functools import wraps
from typing import Any

import numpy as np

from solver.errors import ScenarioError
from solver.model.asset_names import IN_COST, IN_GRID, IN_MODEL, make_axes, make_model, names_of
from solver.model.catalogue import PARAMETERS, PATHS
from solver.model.cost import ConvexCost, Cost
from solver.model.grid import Axis, Grid
from solver.model.model import Model
from solver.model.parameter import declared
from solver.model.scenario import Scenario, refuse_a_second_asset
from solver.model.utility import Exponential
from solver.solution import Reading, Solution
from solver.trading.planning import Plan

Fields = dict[str, Any]

_ONE_ASSET = make_model({}, {}, Exponential())
_SECOND_AXIS = make_axes({}, 2)[1]
_IMPACT2 = IN_COST["impact2"].default


@dataclass(frozen=True)
class _OlderForm:
    """How the constructor of a class once looked."""

    cls: type
    names: tuple[str, ...]  # the fields that it has lost
    convert: Callable[[Any, Fields], None]  # puts values of those into a newly made object
    order: str = ""  # of its positional arguments
    is_meant: Callable[[tuple[Any, ...]], bool] = lambda _: False  # do these have that order?
    defaults: Mapping[str, Any] | None = None  # for today's fields that it did not ask for


def _checked(values: Fields) -> Fields:
    return {n: v if n == "cost" else PARAMETERS[n].checked(PATHS[n], v) for n, v in values.items()}


def _store(target: Any, **values: Any) -> None:
    vars(target).update(values)  # it is frozen, but still being made


def _convert_cost(cost: Cost, changes: Fields) -> None:
    _store(cost, **_checked(changes))


def _convert_grid(grid: Grid, changes: Fields) -> None:
    values = {name: getattr(grid, name) for name in IN_GRID} | _checked(changes)
    first, second = make_axes(values, 2)
    has_second = len(grid.axes) > 1 or second != _SECOND_AXIS
    _store(grid, axes=(first, second, *grid.axes[2:]) if has_second else (first,))


def _convert_model(model: Model, changes: Fields) -> None:
    values = {name: getattr(model, name) for name in _MODEL_NAMES} | _checked(changes)
    cost = values.pop("cost")
    if not isinstance(cost, ConvexCost):
        raise ScenarioError(Cost.path, "must be a cost, such as another model's `cost`.")
    impacts = {name: getattr(cost, name) for name in IN_COST if isinstance(cost, Cost)}
    made = make_model(values, {}, model.utility)
    costs = model.costs
    if not isinstance(cost, Cost):
        costs = (cost,) * made.assets
    elif "cost" in changes or "assets" in changes:
        plain = _with_impact2(cost, _IMPACT2)
        costs = tuple(replace(plain, impact=impacts[n]) for n in names_of("impact", made.assets))
    # With one asset, values for a second wait until `assets` is 2, and a Scenario refuses them.
    unused = {
        name: value
        for name, value in (values | impacts).items()
        if made.assets == 1 and PARAMETERS[name].second_asset and value != PARAMETERS[name].default
    }
    arrays = {name: getattr(made, name) for name in ("drifts", "volatilities", "correlations")}
    _store(model, **arrays, costs=costs, _unused=unused)


def _convert_rates(result: Solution | Reading, changes: Fields) -> None:
    given = dict(zip(names_of("rate", len(result.rates)), result.rates, strict=True)) | changes
    _store(result, rates=tuple(given[name] for name in sorted(given) if given[name] is not None))


def _has_one_rate_at(place: int) -> Callable[[tuple[Any, ...]], bool]:
    """Today a tuple of rates follows ψ, and once it was one array of ψ's own shape."""
    return lambda given: (
        len(given) > place
        and not isinstance(given[place], tuple)
        and np.ndim(given[place]) <= np.ndim(given[place - 1])
    )


_MODEL_NAMES = (*IN_MODEL, "cost")
_RATES = ("rate", "rate2")
_FORMS = (
    _OlderForm(Cost, ("impact2",), _convert_cost),
    _OlderForm(
        Grid,
        tuple(IN_GRID),
        _convert_grid,
        "horizon x_max r_min r_max nx nr dt t_start",
        lambda given: not isinstance(given[0], tuple | list),
    ),
    _OlderForm(
        Model,
        _MODEL_NAMES,
        _convert_model,
        "volatility drift assets offset cost utility",
        lambda given: np.ndim(given[0]) == 0,
        {n: getattr(_ONE_ASSET, n) for n in ("drifts", "volatilities", "correlations", "costs")},
    ),
    _OlderForm(
        Solution,
        _RATES,
        _convert_rates,
        "scenario source t log_loss rate error_estimate converged history rate2 uncertainty "
        "rate_uncertainty",
        _has_one_rate_at(4),
    ),
    _OlderForm(
        Reading,
        _RATES,
        _convert_rates,
        "scenario t x r log_loss rate x2 rate2",
        _has_one_rate_at(5),
    ),
    _OlderForm(Plan, (), lambda *_: None, defaults={"as_sliced": None, "names": None}),
)


def _by_keyword(form: _OlderForm, args: tuple[Any, ...], given: Fields) -> Fields:
    order = [entry.name for entry in fields(form.cls) if not entry.kw_only]
    if args and form.is_meant(args):
        order = form.order.split()
        if form.cls is Model and _predates_assets(args):
            order.remove("assets")
    if len(args) > len(order) or not given.keys().isdisjoint(order[: len(args)]):
        raise TypeError(f"{form.cls.__name__} takes each of {', '.join(order)} at most once.")
    return dict(zip(order, args, strict=False)) | given


def _predates_assets(args: tuple[Any, ...]) -> bool:
    """Whether Model's third argument is the offset, as in the first release, and not `assets`."""
    if len(args) > 3:
        return isinstance(args[3], Cost)
    return len(args) == 3 and not (isinstance(args[2], int | np.integer) and args[2] in (1, 2))


def _differing(values: Fields, other: Any) -> Fields:
    def is_same(value: Any, own: Any) -> bool:
        if isinstance(value, Cost):
            return value == own and getattr(value, "impact2", None) == own.impact2
        return value is own or (type(value) is type(own) in (int, float) and value == own)

    return {name: v for name, v in values.items() if not is_same(v, getattr(other, name))}


def _accept_older_arguments(form: _OlderForm) -> None:
    init = form.cls.__init__  # type: ignore[misc]

    @wraps(init)
    def __init__(self: Any, *args: Any, _original: Any = None, **given: Any) -> None:
        given = _by_keyword(form, args, given) if args else given
        older = {name: given.pop(name) for name in form.names if name in given}
        # `replace` repeats every field, in both forms. Only what it changes may overrule an array.
        if _original is not None and form.cls is not Cost:
            older = vars(_original).get("_unused", {}) | _differing(older, _original)
            if "impact2" in older:  # it travels in `cost`
                del older["impact2"]
                older.setdefault("cost", _original.cost)
        if "rate" in older:
            given.setdefault("rates", (older["rate"],))
        if "axes" in given:  # `asdict` makes a dictionary of each
            given["axes"] = tuple(Axis(**a) if isinstance(a, dict) else a for a in given["axes"])
        init(self, **{**(form.defaults or {}), **given})
        if changes := _differing(older, self):
            form.convert(self, changes)

    form.cls.__init__ = __init__  # type: ignore[misc]


class _FieldsWithOlder:
    """What `dataclasses` reads. An object also has its older fields.

    Its class has not, since a dataclass derived from it would store them as fields of its own.
    """

    def __init__(self, form: _OlderForm) -> None:
        # `replace` passes on an InitVar, and `fields` and `asdict` leave it out.
        added = [*((name, Any, None) for name in form.names), ("_original", InitVar[Any], None)]
        self._own = vars(form.cls)["__dataclass_fields__"]
        self._all = self._own | vars(make_dataclass("Older", added))["__dataclass_fields__"]

    def __get__(self, instance: Any, owner: type) -> Any:
        return self._own if instance is None else self._all


def _with_impact2(cost: Cost, impact2: Any) -> Cost:
    copy = replace(cost)
    _store(copy, impact2=impact2)
    return copy


def _cost(model: Model) -> ConvexCost:
    """The first asset's cost, which also told the second's impact."""
    first, *others = model.costs
    if not isinstance(first, Cost):
        return first
    unused = vars(model).get("_unused", {})
    impact2 = getattr(others[0], "impact", None) if others else unused.get("impact2")
    return first if impact2 is None else _with_impact2(first, impact2)


def _of_second_asset(name: str, read: Callable[[Model], Any]) -> property:
    def get(model: Model) -> Any:
        if model.assets > 1:
            return float(read(model))
        return vars(model).get("_unused", {}).get(name, IN_MODEL[name].default)

    return property(get)


def _of_second_axis(name: str) -> property:
    return property(lambda grid: getattr((*grid.axes, _SECOND_AXIS)[1], name))


def _with_parameters(older: Mapping[str, Any]) -> Fields:
    return {"parameters": classmethod(lambda own: {**older, **declared(own)})}


def _check_scenario(check: Callable[[Scenario], None]) -> Callable[[Scenario], None]:
    """A grid once had a second axis whatever the model, and a model a second asset's values."""

    def __post_init__(self: Scenario) -> None:
        model, grid = self.model, self.grid
        if isinstance(model, Model) and model.assets == 1:
            refuse_a_second_asset(set(vars(model).get("_unused", ())))
            if isinstance(grid, Grid) and grid.axes[1:] == (_SECOND_AXIS,):
                _store(self, grid=replace(grid, axes=grid.axes[:1]))
        check(self)

    return __post_init__


def install() -> None:
    """Called once, when `solver` is imported."""
    members: dict[type, Fields] = {
        Cost: {"impact2": _IMPACT2, **_with_parameters(IN_COST)},
        Grid: {
            "x2": _of_second_axis("nodes"),
            "dx2": _of_second_axis("spacing"),
            "nx2": _of_second_axis("count"),
            "x2_max": _of_second_axis("largest"),
            **_with_parameters(IN_GRID),
        },
        Model: {
            "cost": property(_cost),
            "volatility2": _of_second_asset("volatility2", lambda model: model.volatilities[1]),
            "drift2": _of_second_asset("drift2", lambda model: model.drifts[1]),
            "correlation": _of_second_asset("correlation", lambda model: model.correlations[0, 1]),
            **_with_parameters(IN_MODEL),
        },
        Scenario: {"__post_init__": _check_scenario(Scenario.__post_init__)},
    }
    for form in _FORMS:
        _accept_older_arguments(form)
        members.setdefault(form.cls, {}).update(
            __dataclass_fields__=_FieldsWithOlder(form), _original=property(lambda self: self)
        )
    for cls, added in members.items():
        for name, member in added.items():
            setattr(cls, name, member)
