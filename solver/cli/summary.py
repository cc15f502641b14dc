"""A solution's error and stability in a few figures."""

import math

from solver.analysis.accuracy import measure_errors, reference_scenario, uncertainty_of
from solver.analysis.revenue import CostError, cost_error, misfit
from solver.analysis.windows import axes_of
from solver.errors import ScenarioError
from solver.formats.notation import from_log, number
from solver.model.scenario import Scenario
from solver.schemes.stability import PROOF, forecast, measure_conditions
from solver.solution import History, OnProgress, Solution, SolveError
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
    "reference_uncertainty",
    "error_status",
    "revenue_error",
    "revenue_error_share",
    "log10_corrected_cfl",
    "guaranteed",
)


def describe(solution: Solution, on_progress: OnProgress) -> str:
    scenario, history = solution.scenario, solution.history
    steps = f", {history.steps} steps" if history else ""
    lines = {"Solved": f"{solution.source}, {' x '.join(map(str, scenario.shape))} nodes{steps}"}
    try:
        truth = reference(reference_scenario(scenario), solution.t, on_progress=on_progress)
    except ScenarioError as error:
        lines["Error of w"] = f"unknown, for lack of a reference: {error}"
    else:
        lines |= _accuracy(solution, truth)
    if history:
        lines |= _stability(solution, history)
    else:
        missed = "" if solution.converged else ", above the tolerance: the work limit was reached"
        lines["Estimate"] = f"{number(solution.error_estimate or 0, 2)} in the log loss{missed}"
    if window := misfit(scenario):
        changes = {name: window.fix[name] for name in ("r_min", "r_max")}
        fitted = " ".join(f"--set {name}={value:.12g}" for name, value in changes.items())
        fault = "wide" if window.ratio > 1 else "narrow"
        lines["Window"] = f"far too {fault} in r for the likely outcomes; {fitted} fits them"
    text = "\n".join(f"{label:11}{text}" for label, text in lines.items())
    return text.replace("−", "-").replace("±", "+/-")


def _accuracy(solution: Solution, truth: Solution) -> dict[str, str]:
    errors, last = measure_errors(solution, truth), int(solution.t.argmax())
    worst, cost = errors.largest(), _cost_error(solution, truth, last)
    when = f"t = {number(solution.t[last])}"
    largest = f"largest {worst}"
    if not worst.unknown:
        largest += f" at t = {number(solution.t[worst.index[0]])}, {_at(solution, worst.index[1:])}"
    revenue = f"unknown (at most {number(cost.size + cost.uncertainty, 2)}) at {when}"
    if not cost.unknown:
        share = "" if cost.share is None else f", so {number(100 * cost.share, 2)}% off"
        revenue = (
            f"{number(cost.size)} at {when}, {_at(solution, cost.index)}: the cost there is "
            f"{number(cost.cost, 6)}, truly {number(cost.true_cost, 6)}{share}"
        )
    quality = "good to" if truth.converged else "which missed its tolerance and may be off by"
    return {
        "Error of w": f"{errors[last].largest()} at {when}; {largest}",
        "In revenue": revenue,
        "Against": f"the {truth.source}, {quality} {number(truth.error_estimate or 0, 1)}",
    }


def _cost_error(solution: Solution, truth: Solution, frame: int) -> CostError:
    arrays = solution.log_loss, truth.log_loss, uncertainty_of(truth, "log_loss")
    return cost_error(solution.scenario.model.utility, solution.r, *(a[frame] for a in arrays))


def _at(solution: Solution, index: tuple[int, ...]) -> str:
    places = zip(axes_of(solution.scenario).items(), index, strict=True)
    return ", ".join(f"{name} = {number(nodes[n])}" for (name, nodes), n in places)


def _stability(solution: Solution, history: History) -> dict[str, str]:
    scenario, courant = solution.scenario, history.courant.max()
    expected, covered = forecast(scenario), PROOF.covers(scenario.model)
    met = measure_conditions(solution, expected)
    proof = f"paper's CFL value {from_log(expected.log_cfl, 6)}, K_O {from_log(expected.log_k_o)}, "
    slope = f"min |w_r| {number(history.least_slope.min())}"
    lines = {"Stability": f"Courant number {number(courant)}, {proof * covered}{slope}"}
    if scenario.scheme.method == "explicit" and covered:
        lines["Guaranteed"] = (
            f"{'yes' if met.hold else 'no'}: corrected CFL value {from_log(met.log_cfl)} "
            f"(limit 1), steps of w {number(met.jump_in_r)} in r and {number(met.jump_in_x)} "
            "in x (limit 0.5)"
        )
    if scenario.scheme.method == "explicit" and courant > 1:
        lines["Warning"] = "a Courant number above 1 may diverge; try --set dt=auto"
    return lines


def measure(scenario: Scenario) -> dict[str, object]:
    """One row of a sweep. Value and rate are at the horizon, x_max and the middle of the rest."""
    expected, covered = forecast(scenario), PROOF.covers(scenario.model)
    logs = {"cfl": expected.log_cfl, "k_o": expected.log_k_o}
    logs["corrected_cfl"] = expected.conditions.log_cfl
    row: dict[str, object] = {f"log10_{n}": v / math.log(10) for n, v in logs.items() if covered}
    try:
        solution = solve(scenario)
        truth = reference(reference_scenario(scenario), solution.t)
    except (ScenarioError, SolveError) as failure:
        return row | {"status": str(failure)}
    errors, cost = measure_errors(solution, truth), _cost_error(solution, truth, -1)
    at_horizon, worst = errors[-1].largest(), errors.largest()
    node = (-1, -1, *(count // 2 for count in scenario.shape[1:]))
    if solution.history:
        row |= {"steps": solution.history.steps, "courant": solution.history.courant.max()}
    if scenario.scheme.method == "explicit" and covered:
        row["guaranteed"] = "yes" if measure_conditions(solution, expected).hold else "no"
    if not cost.unknown:
        row |= {"revenue_error": cost.size, "revenue_error_share": cost.share}
    return row | {
        "status": "ok" if solution.converged else "the tolerance was not reached",
        "certainty_equivalent": float(
            scenario.model.utility.certainty_equivalent(solution.log_loss[node])
        ),
        "rate": solution.rate[node],
        "error_at_horizon": at_horizon.size,
        "largest_error": worst.size,
        "reference": truth.source,
        "reference_uncertainty": max(at_horizon.uncertainty, worst.uncertainty),
        "error_status": "unknown" if at_horizon.unknown or worst.unknown else "known",
    }
