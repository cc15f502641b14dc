"""Plans for baskets: against CVXPY with Clarabel, and time and memory as they grow."""

import tracemalloc
from functools import partial
from importlib.util import find_spec

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.timing import best_seconds, print_table
from solver import Basket, Scenario, plan
from solver.trading.paths import Path

_TRADER = Scenario.from_values({"horizon": 5, "risk_aversion": 1})
_PEER_STEPS = 200, 400


@threadpool_limits.wrap(1)
def main() -> None:
    plan(_TRADER, basket=_basket(2, quadratic=False))  # loads the kernels
    if find_spec("cvxpy"):
        _against_cvxpy(_basket(20, quadratic=False))
    else:
        print("CVXPY is not installed, so it is skipped: pip install -e '.[bench]'")
    sizes = (500, True), (5000, True), (20, False), (200, False), (1000, False)
    print_table(
        "A whole `plan`, with the checks of its basket. Memory is by tracemalloc.",
        ["Assets", "Costs", "Seconds", "Peak MB"],
        [_time_and_memory(*size) for size in sizes],
    )


def _basket(assets: int, quadratic: bool) -> Basket:
    """Long and short positions, in prices that share three factors."""
    random = np.random.default_rng(0)
    loadings = random.normal(0.5, 1, (assets, 3))
    covariance = loadings @ loadings.T + np.eye(assets)
    scale = random.uniform(0.2, 0.6, assets) / np.sqrt(np.diag(covariance))
    covariance *= np.outer(scale, scale)
    terms = random.normal(size=assets), covariance, random.uniform(0.1, 0.5, assets)
    if quadratic:
        return Basket(*terms)
    return Basket(*terms, power=1.6, spread=random.uniform(0, 0.02, assets))


def _against_cvxpy(basket: Basket) -> None:
    best = plan(_TRADER, basket=basket)
    least = -best.certainty_equivalent - best.uncertainty.certainty_equivalent
    costs = {"`plan`": -best.certainty_equivalent}

    def peer(name: str, steps: int) -> None:
        costs[name] = _by_cvxpy(basket, steps).objective(basket, basket.covariance)

    peers = {f"CVXPY, {steps} steps": steps for steps in _PEER_STEPS}
    runs = {name: partial(peer, name, steps) for name, steps in peers.items()}
    seconds = best_seconds({"`plan`": partial(plan, _TRADER, basket=basket), **runs}, rounds=2)
    print_table(
        "20 assets with p = 1.6 and spreads. The excess is over the proved least sure cost.",
        ["Solver", "Seconds", "Ratio", "Relative excess"],
        [
            [name, f"{s:.2f}", f"{s / seconds['`plan`']:.0f}", f"{costs[name] / least - 1:.0e}"]
            for name, s in seconds.items()
        ],
    )


def _by_cvxpy(basket: Basket, steps: int) -> Path:
    """The same broken line and exact integrals, on even steps."""
    import cvxpy as cp

    horizon = _TRADER.grid.horizon
    step, root = horizon / steps, np.linalg.cholesky(basket.covariance)
    held = cp.Variable((steps + 1, len(basket)))
    sold, middle = held[:-1] - held[1:], (held[:-1] + held[1:]) / 2
    speed = cp.abs(sold / step)
    paid = cp.sum(speed @ basket.spread + cp.power(speed, basket.power[0]) @ basket.impact)
    variance = cp.sum_squares(middle @ root) + cp.sum_squares(sold @ root) / 12
    ends = [held[0] == basket.shares, held[-1] == 0]
    cp.Problem(cp.Minimize(step * (paid + variance / 2)), ends).solve(solver=cp.CLARABEL)
    return Path(np.linspace(0, horizon, steps + 1), np.asarray(held.value))


def _time_and_memory(assets: int, quadratic: bool) -> list[str]:
    def run() -> None:
        plan(_TRADER, basket=_basket(assets, quadratic))

    tracemalloc.start()
    seconds = best_seconds({"plan": run}, rounds=1)["plan"]
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    if seconds < 2:  # where tracing itself would show
        seconds = best_seconds({"plan": run}, rounds=3)["plan"]
    costs = "quadratic" if quadratic else "p = 1.6, spreads"
    return [f"{assets:,}", costs, f"{seconds:.2f}", f"{peak / 1e6:.0f}"]
