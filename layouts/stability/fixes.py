"""The one change that the indicator offers for a run that diverges, or may."""

from layouts.messages import Fix
from layouts.views.base.wording import make_fix
from solver import Scenario
from solver.analysis.effort import expected_steps, expected_work
from solver.model.parameter import Value
from solver.precise import PRECISE_METHOD
from solver.schemes.stability import Forecast, forecast

# Well within a server's limits, so that the remedy is not refused in its turn.
_MOST_WORK, _MOST_STEPS = 1e10, 2e6
_PRECISE = Fix("Use the precise method", {"method": "precise"})


def stability_fix(scenario: Scenario, expected: Forecast, diverged: bool) -> Fix | None:
    if scenario.scheme.method == "precise":
        return None
    label, changes = _change(scenario, expected, diverged)
    changed = scenario.replace(**changes)
    if not changes or expected_work(changed) > _MOST_WORK or expected_steps(changed) > _MOST_STEPS:
        return _PRECISE if PRECISE_METHOD.covers(scenario.model) else None
    return make_fix(label, changes)


def _change(scenario: Scenario, expected: Forecast, diverged: bool) -> tuple[str, dict[str, Value]]:
    scheme, has_fixed_steps = scenario.scheme, scenario.grid.dt is not None
    step_is_short = diverged and scheme.boundary == "paper" and not expected.too_long
    if scheme.method == "explicit" and (expected.edges_upset_stencil or step_is_short):
        # Shorter steps may not do. Open edges march further out, so they may need shorter ones too.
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
