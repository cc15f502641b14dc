"""The explicit scheme with two assets, against one asset with drift."""

import math
import tracemalloc
from functools import partial

from benchmarks.timing import best_seconds, print_table
from solver import Scenario, load, solve
from solver.schemes import warm_up


def main() -> None:
    warm_up("explicit")
    pair = load("hedge").replace(drift=0.03, t_start=0.1)
    scenarios = [pair.replace(assets=1, nx=61, nr=121)]
    scenarios += [pair.replace(nx=n, nx2=n, nr=n) for n in (29, 41, 63)]
    names = ["×".join(map(str, scenario.shape)) for scenario in scenarios]
    seconds = best_seconds({n: partial(solve, s) for n, s in zip(names, scenarios, strict=True)}, 3)
    rows, first = [], None
    for name, scenario in zip(names, scenarios, strict=True):
        steps, peak, frames = _steps_and_memory(scenario)
        cost = 1e9 * seconds[name] / steps / math.prod(scenario.shape)
        first = first or cost
        timing = f"{seconds[name]:.2f} s", f"{cost:.2f} ({cost / first:.2f}×)"
        rows.append([name, str(steps), *timing, f"{peak / 1e6:.1f}", f"{peak / frames:.2f}"])
    print_table(
        "The hedge preset with drift and automatic steps. The first row has one asset.",
        ["Grid", "Steps", "Whole `solve`", "ns per node and step", "Peak MB", "Peak over frames"],
        rows,
    )


def _steps_and_memory(scenario: Scenario) -> tuple[int, int, int]:
    tracemalloc.start()
    solution = solve(scenario)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert solution.history
    return solution.history.steps, peak, solution.log_loss.nbytes * (1 + scenario.assets)
