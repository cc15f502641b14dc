"""What one page may ask of the server. The library and the command line have no such limits."""

import math

from solver import Scenario, ScenarioError
from solver.analysis.effort import expected_steps
from solver.precise import PRECISE_METHOD
from solver.schemes import work_per_step

MOST_NODES = 401 * 401  # with two assets, 54 along each axis
MOST_FRAMES = 24
MOST_SERVED_STEPS = 5_000_000
MOST_WORK = 4e10  # node updates, as `expected_work` counts them
MOST_WAITING = 64
MOST_WAIT_SECONDS = 180.0
LARGEST_REQUEST = 256_000  # bytes


def check_limits(scenario: Scenario, marches: bool = True) -> None:
    """Refuse, without allocating anything large, a run that would be too big.

    The limits on time steps apply only to a task that `marches`: one that takes those steps.
    """
    grid = scenario.grid
    names = ("nx", "nr") if scenario.assets == 1 else ("nx", "nx2", "nr")
    counts = dict(zip(names, scenario.shape, strict=True))
    *first, last = names
    if (nodes := math.prod(counts.values())) > MOST_NODES:
        raise ScenarioError(
            f"grid.{max(counts, key=counts.__getitem__)}",
            f"the product {' × '.join(names)} may be at most {MOST_NODES} here, not {nodes}. "
            f"Reduce {', '.join(first)} or {last}.",
        )
    if scenario.scheme.method == "precise" or not marches:
        return
    steps = expected_steps(scenario)
    allowed = min(MOST_SERVED_STEPS, MOST_WORK / work_per_step(scenario))
    if not steps <= allowed:
        advice = "Raise Δt" if grid.dt else "Raise t₀"
        if not grid.dt and scenario.assets == 1 and PRECISE_METHOD.covers(scenario.model):
            advice += ", use the precise method"
        raise ScenarioError(
            "grid.dt",
            f"this run needs about {steps:.2g} steps, and at most {allowed:.2g} are allowed on "
            f"this grid. {advice}, or reduce {', '.join(first)} and {last}.",
        )
