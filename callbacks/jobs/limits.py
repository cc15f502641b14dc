"""What one page may ask of the server. The library and the command line have no such limits."""

from solver import Scenario, ScenarioError
from solver.analysis.effort import expected_steps, expected_work

MOST_NODES = 401 * 401
MOST_FRAMES = 24
MOST_SERVED_STEPS = 5_000_000
MOST_WORK = 4e10  # plain node updates
MOST_WAITING = 64
MOST_WAIT_SECONDS = 180.0
LARGEST_REQUEST = 256_000  # bytes


def check_limits(scenario: Scenario) -> None:
    """Refuse, without allocating anything large, a run that would be too big."""
    grid = scenario.grid
    if grid.nx * grid.nr > MOST_NODES:
        raise ScenarioError(
            "grid.nx" if grid.nx >= grid.nr else "grid.nr",
            f"nx × nr may be at most {MOST_NODES} here, not {grid.nx * grid.nr}. Reduce nx or nr.",
        )
    if scenario.scheme.method == "precise":
        return
    steps = expected_steps(scenario)
    allowed = min(MOST_SERVED_STEPS, MOST_WORK * steps / expected_work(scenario))
    if not steps <= allowed:
        remedy = "Raise Δt" if grid.dt else "Raise t₀, use the precise method"
        raise ScenarioError(
            "grid.dt",
            f"this run needs about {steps:.2g} steps, and at most {allowed:.2g} are allowed on "
            f"this grid. {remedy}, or reduce nx and nr.",
        )
