"""Error against run time for the three methods, on the paper's example 3."""

from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.timing import best_seconds, print_table
from solver import Scenario, Solution, solve
from solver.presets import presets
from solver.schemes import solve_with_shorter_steps

_TIMES = np.array([1.0, 10.0])
_TARGET = 1e-4
_REFINEMENTS = {"explicit": (1, 2, 4, 8, 16), "implicit": (1, 2, 4, 8)}
_TOLERANCES = 1e-3, 1e-4, 1e-6, 1e-8


class Run(NamedTuple):
    setting: str
    error: float
    seconds: float


def main() -> None:
    example = presets()["example-3-auto"].scenario.replace(boundary="open")
    precise = example.replace(method="precise")
    truth = solve(precise.replace(tolerance=1e-10), _TIMES)
    runs = {
        method: [_refine(example.replace(method=method), factor, truth) for factor in factors]
        for method, factors in _REFINEMENTS.items()
    }
    runs["precise"] = [_tighten(precise, tolerance, truth) for tolerance in _TOLERANCES]
    print_table(
        "Example 3 with `open` edges and automatic steps: the largest error of ψ at t = 1 and 10, "
        f"against a precise run whose own estimate is {truth.error_estimate:.0e}.",
        ["Method", "Setting", "Error", "ms"],
        [
            [method, run.setting, f"{run.error:.1e}", f"{1e3 * run.seconds:,.1f}"]
            for method, results in runs.items()
            for run in results
        ],
    )

    whole = best_seconds({"precise": partial(solve, precise)}, rounds=9)["precise"]
    print(f"\nPrecise method at 1e-6, with all the default frames: {1e3 * whole:.1f} ms.")
    sooner = min(run.seconds for run in runs["precise"] if run.error <= _TARGET)
    order, seconds = _extrapolate(runs["explicit"][-3:], _REFINEMENTS["explicit"][-3:])
    print(
        f"To reach {_TARGET:.0e}, the precise method takes {1e3 * sooner:.1f} ms. The explicit "
        f"scheme would take {seconds:.1e} s, extrapolated from its last three runs (order "
        f"{order:.2f}): {seconds / sooner:.0e} times as long."
    )


def _refine(scenario: Scenario, factor: int, truth: Solution) -> Run:
    nx, nr = ((count - 1) * factor + 1 for count in (scenario.grid.nx, scenario.grid.nr))
    # Stability shortens the explicit steps by itself.
    finer = scenario.replace(nx=nx, nr=nr)
    shorter = factor if scenario.scheme.method == "implicit" else 1
    run = partial(solve_with_shorter_steps, finer, _TIMES, shorter)
    error = np.abs(run().log_loss[:, ::factor, ::factor] - truth.log_loss).max()
    return Run(f"{nx}×{nr}", error, best_seconds({"": run}, rounds=2 if factor > 4 else 5)[""])


def _tighten(scenario: Scenario, tolerance: float, truth: Solution) -> Run:
    run = partial(solve, scenario.replace(tolerance=tolerance), _TIMES)
    error = np.abs(run().log_loss - truth.log_loss).max()
    return Run(f"tolerance {tolerance:.0e}", error, best_seconds({"": run})[""])


def _extrapolate(runs: list[Run], factors: tuple[int, ...]) -> tuple[float, float]:
    """The fitted order, and the time at which the fit of time against error meets the target."""
    errors, seconds = np.log([[run.error, run.seconds] for run in runs]).T
    order = -np.polyfit(np.log(factors), errors, 1)[0]
    return order, float(np.exp(np.polyval(np.polyfit(errors, seconds, 1), np.log(_TARGET))))
