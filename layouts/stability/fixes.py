"""The one change that the indicator offers for a run that diverges, or may."""

from layouts.messages import Fix
from layouts.views.base.wording import make_fix
from solver import Scenario
from solver.analysis.accuracy_fix import with_precise_method
from solver.analysis.effort import expected_steps, expected_work
from solver.model.parameter import Value
from solver.schemes.stability import Forecast, forecast

# Well within a server's limits, so that a fix is not refused in its turn.
_MOST_WORK, _MOST_STEPS = 1e10, 2e6
PRECISE = Fix("Use the precise method", {"method": "precise"})


def stability_fix(scenario: Scenario, expected: Forecast, diverged: bool) -> Fix | None:
    if scenario.scheme.method == "precise":
        return None
    label, changes = _change(scenario, expected, diverged)
    if changes and is_affordable(scenario.replace(**changes)):
        return make_fix(label, changes)
    return PRECISE if with_precise_method(scenario) else None


def is_affordable(scenario: Scenario) -> bool:
    """Can one of the paper's schemes solve it within some seconds?"""
    return expected_work(scenario) <= _MOST_WORK and expected_steps(scenario) <= _MOST_STEPS


def _change(scenario: Scenario, expected: Forecast, diverged: bool) -> tuple[str, dict[str, Value]]:
    scheme, has_fixed_steps = scenario.scheme, scenario.grid.dt is not None
    diverged_with_short_steps = diverged and scheme.boundary == "paper" and not expected.too_long
    if scheme.method == "explicit" and (expected.edges_upset_stencil or diverged_with_short_steps):
        # The edges are the cause. Open ones solve on the outermost nodes too, where selling is
        # fastest, so they may need shorter steps as well.
        opened = scenario.replace(boundary="open")
        steps: dict[str, Value] = {"dt": None} if forecast(opened).may_diverge else {}
        return "Use open edges", {"boundary": "open"} | steps
    if has_fixed_steps:
        return "Use automatic steps", {"dt": None}
    if scheme.boundary != "open":
        return "Use open edges", {"boundary": "open"}
    if scheme.stencil != "upwind":
        return "Use the upwind stencil", {"stencil": "upwind"}
    return "", {}
