"""Why a run stopped and what to change, in words."""

from solver.model.catalogue import restrictions
from solver.model.grid import MOST_STEPS
from solver.model.scenario import Scenario
from solver.schemes import time_loop
from solver.schemes.stability import forecast
from solver.schemes.step_control import automatic_steps
from solver.solution import History

_SYMPTOMS = {
    time_loop.DIVERGED: "The scheme diverged",
    time_loop.STALLED: "The automatic steps shrank towards zero",
    time_loop.UNCONVERGED: "Newton's method found no solution for the next step",
}


def or_precise(scenario: Scenario) -> str:
    """A last remedy, with a leading space; or nothing, if that method does not take the cost."""
    methods = restrictions(scenario.values()).get("method")
    return "" if methods and "precise" not in methods.allowed else " Or use the precise method."


def explain(scenario: Scenario, status: int, history: History) -> tuple[str, str]:
    """The cause and the remedy."""
    grid, scheme, symptom = scenario.grid, scenario.scheme, _SYMPTOMS[status]
    is_risky = scenario.model.covariance.any()
    has_implicit = "method" not in restrictions({"assets": scenario.assets})
    courant = history.courant.max(initial=0.0)
    jump = history.largest_jump.max(initial=0.0)
    expected = forecast(scenario)
    if scheme.method == "explicit" and expected.edges_upset_stencil and not expected.too_long:
        return (
            f"{symptom}, because the paper's edge values are far from those inside. Its stencil "
            "is monotone only while w changes by at most ½ between nodes, however short the step.",
            "Use open edges or the upwind stencil.",
        )
    if grid.dt is not None and scheme.method == "explicit" and courant > 1:
        first, peak = f"{history.courant[0]:.3g}", f"{courant:.3g}"
        later = "" if peak == first else f" and reached {peak}"
        return (
            f"{symptom}, because Δt = {grid.dt:g} is too long for this grid: the Courant number "
            f"was {first} on the first step{later}, and stability needs at most 1.",
            "Use automatic steps or the implicit scheme."
            if has_implicit
            else "Use automatic steps.",
        )
    needed = automatic_steps(scenario, grid.horizon)
    if status == time_loop.STALLED and (needed > MOST_STEPS or not history.steps):
        return (
            f"{symptom}: to stay stable on this grid they would number about {needed:.1g}.",
            f"Use {'the implicit scheme, ' * has_implicit}a wider step in r, or a later start."
            + or_precise(scenario),
        )
    if scheme.stencil == "paper" and jump > 1 and is_risky:
        return (
            f"{symptom}. Between neighbouring nodes in r, w changed by up to {jump:.3g}, "
            "and the paper's stencil is monotone only up to ½.",
            "Use the upwind stencil with open edges, or more nodes in r." + or_precise(scenario),
        )
    if scheme.boundary != "open":
        return (
            f"{symptom}, because the values imposed on the edges disagree with those inside "
            "so much that V stopped rising with revenue.",
            "Use open edges or the upwind stencil." + or_precise(scenario),
        )
    if grid.dt is not None:
        return (
            f"{symptom} with Δt = {grid.dt:g}.",
            "Use automatic steps or a shorter Δt.",
        )
    return (
        f"{symptom}, because w became flat in r, and the selling rate divides by that slope.",
        "Use a later start time." + or_precise(scenario),
    )
