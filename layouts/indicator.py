"""The stability indicator: one verdict in words, its remedy, and the numbers behind it."""

import base64
import math
from typing import Any, Literal

import numpy as np

from layouts.figures.curves import chart, curve, level, logarithmic
from layouts.figures.field import axis
from layouts.figures.theme import BLUE, GREEN, GREY, ORANGE, PURPLE, Figure
from layouts.messages import Gauge, Indicator, Offer
from solver import Scenario
from solver.analysis.accuracy import Run
from solver.arrays import Array
from solver.formats.notation import from_log, number
from solver.schemes.stability import Forecast, forecast
from solver.solution import History

GAUGES = {
    "courant": ("Courant number", "Δt times the fastest rate of change. Above 1 it may diverge."),
    "cfl": ("Paper's CFL", "At most 1 guarantees convergence, but it is very pessimistic."),
    "k_o": ("K_O", "A lower bound of the true |w_r|. The CFL value grows as it falls."),
    "slope": ("min |w_r|", "The flattest slope in r that the run really met."),
    "jump": ("½ condition", "The largest step of w between r nodes. The paper asks for at most ½."),
}
_ROUNDING = 1 + 1e-9


def indicator(
    scenario: Scenario, run: Run | None = None, live: History | None = None, charts: bool = False
) -> Indicator:
    """Predicted from the scenario alone, or measured by a run under way (`live`) or ended."""
    expected = forecast(scenario)
    history = run.solution.history if run else live
    if history and not history.t.size:
        history = None
    state, verdict, reason = _verdict(scenario, expected, run, history)
    gauges = {name: Gauge(**gauge) for name, gauge in _gauges(scenario, expected, history).items()}
    shown = Indicator(
        state, verdict, reason, None if state == "good" else _remedy(scenario), gauges
    )
    if charts and history:
        shown.charts = {
            "history": _history_figure(history),
            "slopes": _slopes_figure(history, expected),
        }
    return shown


def _verdict(
    scenario: Scenario, expected: Forecast, run: Run | None, history: History | None
) -> tuple[Literal["good", "warn", "bad"], str, str]:
    method = scenario.scheme.method
    if run and run.failure:
        return "bad", "Diverged", run.failure
    if method == "precise":
        if run and not run.solution.converged:
            estimate = number(run.solution.error_estimate or 0, 2)
            reason = f"The work limit came first. The error of ψ is estimated at {estimate}."
            return "warn", "Tolerance not reached", reason
        return (
            "good",
            "No step limit",
            "The precise method picks its own steps, and K_O plays no part.",
        )
    if method == "implicit":
        reason = "Accuracy limits Δt; the Courant number and K_O do not."
        if history and history.iterations is not None and history.residual is not None:
            reason += (
                f" Up to {history.iterations.max():.0f} iterations a step,"
                f" residual {number(history.residual.max(), 1)}."
            )
        return "good", "No step limit", reason

    courant = float(history.courant.max()) if history else expected.courant
    if courant > _ROUNDING:
        reason = f"A Courant number of {number(courant)} is above 1, so errors can grow."
        return "warn", "Unstable steps, but it survived" if run else "May diverge", reason
    steps = "Automatic steps keep" if scenario.grid.dt is None else "This Δt keeps"
    cfl = "holds too" if expected.log_cfl <= 0 else "fails, but it asks far more than is needed"
    reason = f"{steps} the Courant number under 1. The paper's CFL condition {cfl}."
    return "good", "Stable" if history else "Should be stable", reason


def _remedy(scenario: Scenario) -> Offer | None:
    scheme = scenario.scheme
    if scheme.method == "precise":
        return None
    if scenario.grid.dt is not None:
        return Offer("Use automatic steps", {"dt": ""})
    if scheme.boundary != "open":
        return Offer("Use open edges", {"boundary": "open"})
    if scheme.stencil != "upwind":
        return Offer("Use the upwind stencil", {"stencil": "upwind"})
    return Offer("Use the precise method", {"method": "precise"})


def _gauges(scenario: Scenario, expected: Forecast, history: History | None) -> dict[str, Any]:
    method = scenario.scheme.method
    if method == "precise":
        return {name: {"value": "–", "status": "not used"} for name in GAUGES}
    holds = "holds: ≤ 1" if expected.log_cfl <= 0 else "fails: > 1"
    gauges = {
        "courant": {"value": number(expected.courant), "status": "predicted"},
        "cfl": {"value": from_log(expected.log_cfl, 6 if scenario.grid.dt else 3), "status": holds},
        "k_o": {"value": from_log(expected.log_k_o), "status": "a priori"},
        "slope": {"value": "–", "status": "needs a run"},
        "jump": {"value": "–", "status": "needs a run"},
    }
    if history:
        jump = float(history.largest_jump.max())
        status = "holds: ≤ ½" if jump <= 0.5 else "fails: > ½"
        if scenario.scheme.stencil == "upwind":
            status = "not needed"
        measured = {
            "courant": (history.courant.max(), "measured", history.courant),
            "slope": (history.least_slope.min(), "measured", history.least_slope),
            "jump": (jump, status, history.largest_jump),
        }
        for name, (value, words, series) in measured.items():
            spark = _sparkline(history.t, series)
            gauges[name] = {"value": number(value), "status": words, "spark": spark}
    if method == "implicit":
        gauges["cfl"]["status"] = "not needed"
        gauges["courant"] |= (
            {"status": "no limit"} if history else {"value": "–", "status": "no limit"}
        )
    return gauges


def _sparkline(t: Array, series: Array) -> str:
    """The series on log–log axes, as an image address."""

    def spread(values: Array, least_span: float) -> Array:
        logs = np.log(np.clip(values, 1e-300, 1e300))
        return 0.5 + (logs - (logs.max() + logs.min()) / 2) / max(np.ptp(logs), least_span)

    points = np.column_stack([100 * spread(t, 1e-9), 18 - 16 * spread(series, 1.0)])
    path = " ".join(f"{x:.0f},{y:.1f}" for x, y in points)
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 100 20" preserveAspectRatio="none">'
        f'<polyline points="{path}" fill="none" stroke="{BLUE}" stroke-width="1.5"'
        ' vector-effect="non-scaling-stroke"/></svg>'
    )
    return "data:image/svg+xml;base64," + base64.b64encode(svg.encode()).decode()


def _history_figure(history: History) -> Figure:
    t = history.t
    data = [
        curve(t, history.courant, "Courant number (limit 1)", BLUE),
        curve(t, history.largest_jump, "step of w in r (limit ½)", ORANGE, "dash"),
        curve(t, history.dt, "Δt", GREY, "dashdot"),
    ]
    limits = [level(1, BLUE), level(0.5, ORANGE)]
    return chart(data, axis("t"), logarithmic("worst on the grid", dtick=1), shapes=limits)


def _slopes_figure(history: History, expected: Forecast) -> Figure:
    t, bound = history.t, np.full(2, math.exp(expected.log_k_o))
    data = [
        curve(t, history.least_slope, "min |w_r|", GREEN),
        curve(t[[0, -1]], bound, "K_O", PURPLE, "dot"),
    ]
    return chart(data, axis("t"), logarithmic("slope in r"))
