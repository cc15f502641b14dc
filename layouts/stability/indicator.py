"""The stability indicator: one verdict in words, its fix, and the numbers behind it."""

from dataclasses import replace
from typing import Literal

from layouts.messages import Indicator
from layouts.stability.fixes import stability_fix
from layouts.stability.gauges import gauges
from layouts.stability.history import history_charts
from layouts.views.base.wording import make_fix, out_of_scale
from solver import Scenario
from solver.analysis.accuracy import Run
from solver.analysis.revenue import misfit
from solver.formats.notation import number
from solver.schemes.stability import PROOF, Conditions, Forecast, forecast, measure_conditions
from solver.solution import History

_COURANT_LIMIT = 1 + 1e-9  # with room for rounding
_NOT_ACCURATE = "Stable does not mean accurate."

Verdict = tuple[Literal["good", "warn", "bad"], str, str]


def indicator(
    scenario: Scenario, run: Run | None = None, live: History | None = None, charts: bool = False
) -> Indicator:
    """The indicator: predicted from the scenario, or measured by a `live` or an ended run."""
    expected = forecast(scenario)
    history = run.solution.history if run else live
    if history and not history.t.size:
        history = None
    # The conditions of the paper's proof, as an ended run met them.
    met = measure_conditions(run.solution, expected) if run and history else None
    if met and run and run.failure:
        # Divergence itself spoils the measured CFL value. So show the predicted one, unless that
        # would leave no broken condition to blame.
        with_predicted_cfl = replace(met, log_cfl=expected.conditions.log_cfl)
        met = met if with_predicted_cfl.hold else with_predicted_cfl
    explicit = scenario.scheme.method == "explicit"
    if explicit:
        state, verdict, reason = _explicit_verdict(scenario, expected, history, met)
    else:
        state, verdict, reason = _other_verdict(scenario, run, history)
    if run and run.failure:
        state, verdict, reason = "bad", "Diverged", run.failure
    fix = None if state == "good" else stability_fix(scenario, expected, state == "bad")
    # Steps shrink with the square of Δr, so on a far too narrow window a run may never end.
    if explicit and not met and (window := misfit(scenario)) and window.ratio < 1:
        reason, fix = f"{reason} {out_of_scale(window)}", make_fix("Fit the window", window.fix)
    return Indicator(
        state,
        verdict,
        reason,
        fix,
        gauges(scenario, expected, history, met),
        expected.dt_limit if explicit else None,
        history_charts(history, expected) if charts and history else {},
        _automatic_steps(scenario, expected, history),
    )


def _automatic_steps(
    scenario: Scenario, expected: Forecast, history: History | None
) -> list[float]:
    if scenario.grid.dt is not None:
        return []
    if history:
        return [float(history.dt.min()), float(history.dt.max())]
    if scenario.scheme.method == "explicit":
        return sorted([expected.courant * expected.dt_limit, expected.dt])
    return []


def _explicit_verdict(
    scenario: Scenario, expected: Forecast, history: History | None, met: Conditions | None
) -> Verdict:
    courant = float(history.courant.max()) if history else expected.courant
    if courant > _COURANT_LIMIT:
        reason = f"A Courant number of {number(courant)} is above 1, so errors can grow."
        return "warn", "Unstable steps, but it survived" if met else "May diverge", reason
    if not met and expected.edges_upset_stencil:
        reason = (
            "The paper's edge values ignore risk and drift, and will be far from those inside. "
            "Its stencil can fail on such a jump, however short the step."
        )
        return "warn", "May diverge", reason
    if not met and expected.edges_upset_steps:
        reason = (
            f"The Courant number is {number(courant)}, but the values imposed on the edges "
            "will disagree with those inside, which can raise it above 1."
        )
        return "warn", "May diverge", reason
    if (met.hold and PROOF.covers(scenario.model)) if met else expected.guaranteed:
        reason = "The corrected CFL condition and both ½ conditions hold."
        return "good", "Guaranteed stable", f"{reason} {_NOT_ACCURATE}"
    steps = "Automatic steps keep" if scenario.grid.dt is None else "This Δt keeps"
    reason = f"{steps} the Courant number under 1, though the paper's proof gives no guarantee."
    return "good", "Stable" if met else "Should be stable", f"{reason} {_NOT_ACCURATE}"


def _other_verdict(scenario: Scenario, run: Run | None, history: History | None) -> Verdict:
    if scenario.scheme.method == "implicit":
        reason = "Accuracy limits Δt; the Courant number and K_O do not."
        if history and history.iterations is not None and history.residual is not None:
            reason += (
                f" Up to {history.iterations.max():.0f} iterations a step,"
                f" residual {number(history.residual.max(), 1)}."
            )
        return "good", "No step limit", reason
    if run and not run.solution.converged:
        estimate = number(run.solution.error_estimate or 0, 2)
        reason = f"The work limit came first. The error of ψ is estimated at {estimate}."
        return "warn", "Tolerance not reached", reason
    return "good", "No step limit", "The precise method picks its own steps, and K_O plays no part."
