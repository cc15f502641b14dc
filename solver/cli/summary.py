"""A solution's error and stability in a few figures."""

import math

import numpy as np

from solver.analysis.accuracy import largest, reference_scenario
from solver.errors import ScenarioError
from solver.formats.notation import from_log, number
from solver.model.scenario import Scenario
from solver.schemes.stability import forecast
from solver.solution import OnProgress, Solution, SolveError
from solver.solving import reference, solve

COLUMNS = (
    "status",
    "certainty_equivalent",
    "rate",
    "error_at_horizon",
    "largest_error",
    "reference",
    "steps",
    "courant",
    "log10_cfl",
    "log10_k_o",
)


def describe(solution: Solution, on_progress: OnProgress) -> str:
    scenario, history = solution.scenario, solution.history
    truth = reference(reference_scenario(scenario), solution.t, on_progress=on_progress)
    error = np.abs(solution.w - truth.w)
    n, i, k = largest(error)
    last = int(solution.t.argmax())
    steps = f", {history.steps} steps" if history else ""
    lines = {
        "Solved": f"{solution.source}, {scenario.grid.nx} x {scenario.grid.nr} nodes{steps}",
        "Error of w": f"{number(error[last].max())} at t = {number(solution.t[last])}; "
        f"largest {number(error[n, i, k])} at t = {number(solution.t[n])}, "
        f"x = {number(solution.x[i])}, r = {number(solution.r[k])}",
        "Against": f"the {truth.source}, good to {number(truth.error_estimate or 0, 1)}",
    }
    if history:
        expected = forecast(scenario)
        lines["Stability"] = (
            f"Courant number {number(history.courant.max())}, "
            f"paper's CFL value {from_log(expected.log_cfl, 6)}, "
            f"K_O {from_log(expected.log_k_o)}, min |w_r| {number(history.least_slope.min())}"
        )
        if scenario.scheme.method == "explicit" and history.courant.max() > 1:
            lines["Warning"] = "a Courant number above 1 may diverge; try --set dt=auto"
    else:
        missed = "" if solution.converged else ", above the tolerance: the work limit was reached"
        lines["Estimate"] = f"{number(solution.error_estimate or 0, 2)}{missed}"
    return "\n".join(f"{label:11}{text}" for label, text in lines.items()).replace("−", "-")


def measure(scenario: Scenario) -> dict[str, object]:
    """One row of a sweep. Value and rate are at the horizon, x_max and the middle node in r."""
    expected = forecast(scenario)
    row: dict[str, object] = {
        "log10_cfl": expected.log_cfl / math.log(10),
        "log10_k_o": expected.log_k_o / math.log(10),
    }
    try:
        solution = solve(scenario)
        truth = reference(reference_scenario(scenario), solution.t)
    except (ScenarioError, SolveError) as failure:
        return row | {"status": str(failure)}
    error = np.abs(solution.w - truth.w)
    node = (-1, -1, scenario.grid.nr // 2)
    if solution.history:
        row |= {"steps": solution.history.steps, "courant": solution.history.courant.max()}
    return row | {
        "status": "ok" if solution.converged else "the tolerance was not reached",
        "certainty_equivalent": float(
            scenario.model.utility.certainty_equivalent(solution.log_loss[node])
        ),
        "rate": solution.rate[node],
        "error_at_horizon": error[-1].max(),
        "largest_error": error.max(),
        "reference": truth.source,
    }
