"""The implicit scheme's time against its nodes, and both schemes' memory against their steps."""

import tracemalloc
from functools import partial

import numpy as np

from benchmarks.timing import best_seconds, print_table
from solver import Scenario, solve
from solver.kernels import warm_up
from solver.presets import presets

_GRIDS = (61, 121), (109, 215), (193, 383)  # about 1, √10 and 10 times the nodes
_STEPS = 200


def main() -> None:
    warm_up()
    example = presets()["example-3"].scenario.replace(
        method="implicit", boundary="open", t_start=0.5, dt=9.5 / _STEPS
    )
    print_table(
        f"Implicit scheme on example 3's model, `open` edges, {_STEPS} steps from t = 0.5.",
        ["Grid", "b", "Nodes", "ms a step", "ns per node and step", "Iterations", "Courant"],
        [row for drift in (0, 0.01) for row in _time_per_step(example.replace(drift=drift))],
    )
    print_table(
        "Peak memory of a solve, by tracemalloc, and what its frames of ψ and ξ* hold.",
        ["Method", "Grid", "Frames", "Steps", "Peak MB", "Frames' MB"],
        [
            _memory("explicit", _GRIDS[0], frames=20, steps=10_000),
            _memory("explicit", _GRIDS[0], frames=20, steps=200_000),
            _memory("explicit", _GRIDS[0], frames=200, steps=10_000),
            _memory("explicit", _GRIDS[2], frames=20, steps=10_000),
            _memory("implicit", _GRIDS[0], frames=20, steps=1_000),
            _memory("implicit", _GRIDS[0], frames=20, steps=20_000),
        ],
    )


def _time_per_step(example: Scenario) -> list[list[str]]:
    runs = {f"{nx}×{nr}": partial(solve, example.replace(nx=nx, nr=nr)) for nx, nr in _GRIDS}
    rows = []
    for name, seconds in best_seconds(runs).items():
        solution = runs[name]()
        history, nodes = solution.history, solution.log_loss[0].size
        assert history is not None and history.iterations is not None
        step = seconds / history.steps
        rows.append(
            [
                name,
                f"{example.model.drift:g}",
                f"{nodes:,}",
                f"{1e3 * step:.2f}",
                f"{1e9 * step / nodes:.1f}",
                f"{history.iterations.mean():.1f}",
                f"{history.courant.max():.0f}",
            ]
        )
    return rows


def _memory(method: str, grid: tuple[int, int], frames: int, steps: int) -> list[str]:
    nx, nr = grid
    values = {"method": method, "nx": nx, "nr": nr, "t_start": 1, "horizon": 2, "dt": 1 / steps}
    tracemalloc.start()
    solution = solve(Scenario.from_values(values), np.linspace(1, 2, frames))
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    kept = solution.log_loss.nbytes + solution.rate.nbytes
    return [
        method,
        f"{nx}×{nr}",
        str(frames),
        f"{steps:,}",
        f"{peak / 1e6:.1f}",
        f"{kept / 1e6:.1f}",
    ]
