"""What the page shows for a run that is refused: why, and buttons that lead to one that is not."""

import math
from collections.abc import Iterator

import numpy as np

from layouts.messages import Fix, Indicator
from layouts.stability.fixes import PRECISE, is_affordable
from layouts.views.base.wording import make_fix
from solver import Scenario, ScenarioError
from solver.analysis.accuracy_fix import with_precise_method
from solver.analysis.revenue import misfit
from solver.analysis.windows import axes_of
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import Value, log_stops
from solver.schemes.levels import starting_level
from solver.schemes.monitor.rounding import is_at_risk
from solver.schemes.stability import forecast

Changes = dict[str, Value]

_NODE_COUNTS = ("nx", "nx2", "nr")
_MOST_NODES = 45_000  # well within a server's limit
_FEWEST_ALONG_AN_AXIS = 11
_LATEST_START = 0.1  # as a share of the horizon


def refusal_indicator(error: ScenarioError) -> Indicator:
    """The indicator for a refused run. It gives the reason, in place of a predicted verdict."""
    parameter = PARAMETERS.get(_parameter_name(error))
    reason = f"{parameter.label}: {error.problem}" if parameter else error.problem
    return Indicator("bad", "Not solved", reason, None, {})


def refusal_fixes(scenario: Scenario, error: ScenarioError) -> list[Fix]:
    """The mildest change that lets one of the paper's schemes run, and the precise method."""
    fixes = []
    for label, changes in _candidates(scenario, error):
        if _will_run(scenario, changes):
            fixes.append(make_fix(label, changes))
            break
    # The limit on nodes holds for every method.
    if with_precise_method(scenario) and _parameter_name(error) not in _NODE_COUNTS:
        fixes.append(PRECISE)
    return fixes


def _parameter_name(error: ScenarioError) -> str:
    return error.field.rpartition(".")[2]


def _candidates(scenario: Scenario, error: ScenarioError) -> Iterator[tuple[str, Changes]]:
    """Changes that may remove the cause, the mildest first."""
    grid, name = scenario.grid, _parameter_name(error)
    if name in _NODE_COUNTS:
        for coarser in _coarser_grids(scenario):
            if math.prod(scenario.replace(**coarser).shape) <= _MOST_NODES:
                yield "Use fewer nodes", coarser
                yield "Use fewer nodes and automatic steps", coarser | {"dt": None}
                yield "Use fewer nodes and the precise method", coarser | {"method": "precise"}
        return
    if name == "boundary":
        yield "Use open edges", {"boundary": "open"}
        yield "Use open edges and automatic steps", {"boundary": "open", "dt": None}
        return
    if scenario.scheme.method == "precise":
        for method in ("explicit", "implicit"):
            yield f"Use the {method} scheme", {"method": method, "dt": None, "boundary": "open"}
        return
    if name == "dt" and grid.dt is not None:
        yield "Use automatic steps", {"dt": None}
    if name != "dt" and scenario.model.headroom:
        yield "Set B to sup u", {"offset": None}
    if window := misfit(scenario):
        yield "Fit the window", window.fix
    for start in log_stops(grid.start, _LATEST_START * grid.horizon):
        yield "Start later", {"t_start": start, "dt": None}
    if name == "dt":
        for coarser in _coarser_grids(scenario):
            yield "Use fewer nodes", coarser | {"dt": None}
        yield "Use the implicit scheme", {"method": "implicit", "dt": None}


def _coarser_grids(scenario: Scenario) -> Iterator[Changes]:
    """Ever coarser grids. Each halves the axis with most nodes, to an odd count that keeps 0."""
    counts = {f"n{name}": len(nodes) for name, nodes in axes_of(scenario).items()}
    changes: Changes = {}
    while max(counts.values()) > _FEWEST_ALONG_AN_AXIS:
        name = max(counts, key=counts.__getitem__)
        changes[name] = counts[name] = max(counts[name] // 4 * 2 + 1, _FEWEST_ALONG_AN_AXIS)
        yield dict(changes)


def _will_run(refused: Scenario, changes: Changes) -> bool:
    """Is it neither refused nor likely to diverge, as far as is known without taking a step?"""
    try:
        scenario = refused.replace(**changes)
        if scenario == refused:
            return False
        if scenario.scheme.method == "precise":
            return refused.scheme.method == "precise" or bool(with_precise_method(refused))
        # A run at risk from rounding often passes, so it is offered if nothing else is left.
        if not is_affordable(scenario) or (is_at_risk(scenario) and with_precise_method(refused)):
            return False
        grid = scenario.grid
        with np.errstate(over="ignore", invalid="ignore"):  # `starting_level` refuses either
            start = scenario.model.steady_log_loss(grid.start, scenario.holdings, grid.r)
        starting_level(scenario, start)
    except ScenarioError:
        return False
    return scenario.scheme.method == "implicit" or not forecast(scenario).may_diverge
