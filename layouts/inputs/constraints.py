"""Adjusting other values after a slider or a button is used, to keep the scenario usable."""

import math
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from solver import Scenario, ScenarioError
from solver.analysis.revenue import stake
from solver.formats.notation import amount, write_value
from solver.model.catalogue import PARAMETERS, UTILITY_OF, restrictions
from solver.model.parameter import Value, log_stops
from solver.model.utility import UTILITIES, Utility

Move = tuple[str, Value, str]  # a parameter, its new value, and a note on why
Values = Mapping[str, Any]

# The server keeps nothing about a page, so the form itself remembers the power that the impact was
# given for. It is a text with no control, and is there only in real units.
POWER_OF_IMPACT = "power_of_impact"

_FAR = 2.5  # a value this many times beyond a slider's ends is in other units
_LIKE_FIRST_ASSET = {"volatility2": "volatility", "impact2": "impact", "x2_max": "x_max"}


def moves(values: Values, texts: Mapping[str, str], moved: str) -> Iterator[Move]:
    """The changes to other parameters that using the control `moved` calls for.

    Apply each to `values` before asking for the next. `texts` has the hidden controls too.
    """
    for name, (allowed, reason) in restrictions(values).items():
        if name in values and values[name] not in allowed:
            yield name, allowed[0], f"Moved to {write_value(allowed[0])}. {reason}"
    if moved in ("power", "assets"):  # a second asset sets the power to 2
        yield from _impact_in_new_units(values, texts)
    if moved == "kind":
        yield from _utility_in_same_units(values, texts)
    if moved == "assets" and values["assets"] == 2:
        yield from _second_asset_in_same_units(values)
    for lower, upper in (("low", "high"), ("t_start", "horizon"), ("r_min", "r_max")):
        if moved in (lower, upper):
            yield from _in_order(values, lower, upper, moved)
    if values["offset"] is not None and (moved in ("offset", "kind") or moved in UTILITY_OF):
        least = _utility(values["kind"], values).supremum
        if values["offset"] < least * (1 - 1e-14):
            stop = min((s for s in PARAMETERS["offset"].stops if s >= least), default=least)
            yield "offset", stop, f"Moved to {stop:g} to keep B ≥ sup u = {least:.3g}."


def is_in_real_units(values: Values) -> bool:
    """Are the shares or the times far beyond the range of the paper's examples?"""
    return _is_far("x_max", values["x_max"]) or _is_far("horizon", values["horizon"])


def _impact_in_new_units(values: Values, texts: Mapping[str, str]) -> Iterator[Move]:
    """The units of λ depend on p. Keep λξ^p at the rate ξ that sells x_max by the horizon."""
    if POWER_OF_IMPACT not in texts or "power" not in values:
        return
    earlier_power = PARAMETERS["power"].read("power", texts[POWER_OF_IMPACT])
    rate = values["x_max"] / values["horizon"]
    impact = float(f"{values['impact'] * rate ** (earlier_power - values['power']):.4g}")
    if earlier_power != values["power"]:
        why = f"to keep the cost of selling at the usual rate, x max / T = {amount(rate)}"
        yield "impact", impact, f"Moved to {write_value(impact)} {why}."


def _in_order(values: Values, lower: str, upper: str, moved: str) -> Iterator[Move]:
    low, high = values.get(lower), values.get(upper)
    if low is None or high is None or low < high:
        return
    name, side = (upper, 1) if moved == lower else (lower, -1)
    stop = (_next_revenue if lower == "r_min" else _next_positive)(values, moved, name, side)
    rule = f"{PARAMETERS[lower].symbol} < {PARAMETERS[upper].symbol}"
    yield name, stop, f"Moved to {stop:g} to keep {rule}."


def _next_positive(values: Values, moved: str, name: str, side: int) -> float:
    """The slider's next stop, or a round number if that is far away."""
    value = values[moved]
    least, most = value / _FAR, value * _FAR
    own = (stop for stop in PARAMETERS[name].stops if least <= stop <= most)
    return _beyond(own, value, side) or _beyond(log_stops(least, most), value, side) or value


def _next_revenue(values: Values, moved: str, name: str, side: int) -> float:
    """The slider's next stop. In other units, a round share of what the sale puts at stake."""
    value = values[moved]
    size = stake(Scenario.from_values({**values, "r_min": 0, "r_max": 1}))
    stop = _beyond(PARAMETERS[name].stops, value, side)
    if stop is not None and size < 100:
        return stop
    width = 10.0 ** math.floor(math.log10(max(size, abs(value) / 10)))
    return float(f"{value + side * width:.12g}")


def _beyond(stops: Iterable[float], value: float, side: int) -> float | None:
    further = (stop for stop in stops if side * (stop - value) > 0)
    return min(further, key=lambda stop: side * stop, default=None)


def _utility_in_same_units(values: Values, texts: Mapping[str, str]) -> Iterator[Move]:
    """A utility's defaults suit a risk aversion near 1. Scale them to that of the one before."""
    parameters = UTILITIES[values["kind"]].parameters()
    if not _are_defaults(values, parameters):
        return
    window = values["r_max"] - values["r_min"]
    for aversion in _hidden_aversions(texts):
        suits_window = window > 0 and abs(math.log(aversion * window)) < abs(math.log(window))
        if suits_window and _is_far("risk_aversion", aversion):
            for name, parameter in parameters.items():
                if parameter.revenue_power and values[name]:
                    scaled = _divided(values[name], aversion**parameter.revenue_power)
                    shown = f"{scaled:g}" if isinstance(scaled, float) else write_value(scaled)
                    yield name, scaled, f"Moved to {shown}, to suit the units of revenue."
            return


def _divided(value: Any, divisor: float) -> Any:
    """A number, or each in a list, to two digits."""
    if isinstance(value, tuple):
        return tuple(_divided(each, divisor) for each in value)
    return float(f"{value / divisor:.2g}")


def _hidden_aversions(texts: Mapping[str, str]) -> Iterator[float]:
    """The typical risk aversion of each utility, as its controls stand."""
    for kind, utility in UTILITIES.items():
        try:
            values = {n: p.read(n, texts[n]) for n, p in utility.parameters().items()}
            yield math.sqrt(math.prod(_utility(kind, values).aversion_limits))
        except ScenarioError:
            continue


def _second_asset_in_same_units(values: Values) -> Iterator[Move]:
    if _is_far("x_max", values["x_max"]) and _are_defaults(values, _LIKE_FIRST_ASSET):
        for name, first in _LIKE_FIRST_ASSET.items():
            yield name, values[first], f"Moved to {values[first]:g}, like the first asset's."


def _utility(kind: str, values: Values) -> Utility:
    return UTILITIES[kind](**{name: values[name] for name in UTILITIES[kind].parameters()})


def _are_defaults(values: Values, names: Iterable[str]) -> bool:
    return all(values[name] == PARAMETERS[name].default for name in names)


def _is_far(name: str, value: float) -> bool:
    stops = PARAMETERS[name].stops
    return not stops[0] / _FAR <= value <= stops[-1] * _FAR
