"""A whole explicit solve against other tools' bare stencils, and the price of each option."""

from functools import partial
from typing import Any

import numpy as np

from benchmarks.peers import Peer, available_peers
from benchmarks.timing import best_seconds, print_table
from solver import Scenario, solve
from solver.arrays import Array
from solver.schemes import warm_up

STEPS = 10_000
GRIDS = (61, 121), (401, 401)
_SLOW_PEERS, _THEIR_UPDATES = ("NumPy", "JAX"), 3e7  # timed on fewer steps, and scaled
_CHECKED_STEPS = 12

_OPTIONS: dict[str, dict[str, Any]] = {
    "quadratic cost, fixed steps, `paper` edges": {},
    "automatic steps": {"dt": None},
    "`open` edges": {"boundary": "open"},
    "automatic steps, `open` edges": {"dt": None, "boundary": "open"},
    "`reference` edges": {"boundary": "reference"},
    "`upwind` stencil and a spread": {"stencil": "upwind", "spread": 0.01},
    "B above sup u, `open` edges": {"offset": 1, "boundary": "open"},
    "mixture, B above sup u, `open` edges": {"kind": "mixture", "offset": 1, "boundary": "open"},
    "p = 1.5": {"power": 1.5},
    "p = 3": {"power": 3},
    "p = 2.5": {"power": 2.5},
    "a cost curve of six points": {
        "rates": (-1, -0.3, -0.1, 0.1, 0.3, 1),
        "marginal_costs": (-0.3, -0.07, -0.02, 0.02, 0.05, 0.3),
    },
}


def main() -> None:
    warm_up("explicit")
    peers = available_peers()
    rows = [
        _against_peers(_scenario(nx, nr, drift), peers) for nx, nr in GRIDS for drift in (0, 0.01)
    ]
    print_table(
        f"Explicit scheme, {STEPS:,} steps: ns per node and step, and the ratio to `solve`. "
        "With b = 0, `solve` computes half of the rows and mirrors them.",
        ["Grid", "b", "Whole `solve`", *(f"{name}, bare" for name in peers), "Largest difference"],
        rows,
    )
    columns = [_price_options(_scenario(nx, nr, drift=0.01)) for nx, nr in GRIDS]
    print_table(
        "Options of the explicit scheme, b ≠ 0: ns per node and step, and the ratio to the first.",
        ["Whole `solve` with", *(f"{nx}×{nr}" for nx, nr in GRIDS)],
        list(zip(_OPTIONS, *columns, strict=True)),
    )


def _scenario(nx: int, nr: int, drift: float) -> Scenario:
    """Δr is chosen so that automatic steps are bound by stability and number about the same."""
    window = {"nx": nx, "nr": nr, "r_min": 0, "r_max": (nr - 1) / 50, "t_start": 1, "horizon": 11}
    return Scenario.from_values(
        window | {"volatility": 0.4, "drift": drift, "dt": 10 / STEPS, "boundary": "paper"}
    )


def _against_peers(scenario: Scenario, peers: dict[str, Peer]) -> list[str]:
    grid, dt = scenario.grid, 10 / STEPS
    start, expected = solve(scenario, [grid.start, grid.start + _CHECKED_STEPS * dt]).w
    difference = max(
        _disagreement(name, make(scenario, dt)(start, _CHECKED_STEPS), expected)
        for name, make in peers.items()
    )

    runs: dict[str, partial[Any]] = {"solve": partial(solve, scenario)}
    steps = {"solve": STEPS}
    for name, make in peers.items():
        steps[name] = int(_THEIR_UPDATES / start.size) if name in _SLOW_PEERS else STEPS
        # The same arithmetic on a far shorter step, so that their frozen edges do no harm.
        runs[name] = partial(make(scenario, dt / STEPS), start, steps[name])
    cost = {name: 1e9 * s / steps[name] / start.size for name, s in best_seconds(runs).items()}
    ours = cost.pop("solve")
    theirs = (f"{ns:.2f} ({ns / ours:.2f}×)" for ns in cost.values())
    drift = f"{scenario.model.drift:g}"
    return [f"{grid.nx}×{grid.nr}", drift, f"{ours:.2f}", *theirs, f"{difference:.0e}"]


def _disagreement(name: str, found: Array, expected: Array) -> float:
    """On the nodes that the edges have not reached yet."""
    inside = (slice(_CHECKED_STEPS, -_CHECKED_STEPS),) * 2
    difference = float(np.abs(found - expected)[inside].max())
    if not difference < 1e-12:
        raise SystemExit(f"{name} and `solve` differ by {difference:.1e}.")
    return difference


def _price_options(base: Scenario) -> list[str]:
    nodes, steps = base.grid.nx * base.grid.nr, {}

    def run(name: str) -> None:
        history = solve(base.replace(**_OPTIONS[name])).history
        assert history is not None
        steps[name] = history.steps

    rounds = 7 if nodes < 10_000 else 2
    seconds = best_seconds({name: partial(run, name) for name in _OPTIONS}, rounds)
    cost = [1e9 * seconds[name] / steps[name] / nodes for name in _OPTIONS]
    return [f"{ns:.2f} ({ns / cost[0]:.2f}×)" for ns in cost]
