"""The bare stencil for quadratic cost in NumPy, JAX and Devito.

They update the interior in float64 and do nothing else: no edges, monitoring or frames.
"""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np

from solver import Scenario
from solver.arrays import Array

# Takes a level and a number of steps, and returns the level after them.
Stepper = Callable[[Array, int], Array]
Peer = Callable[[Scenario, float], Stepper]  # the second argument is the time step


def available_peers() -> dict[str, Peer]:
    peers: dict[str, Peer] = {"NumPy": _numpy, "JAX": _jax, "Devito": _devito}
    for name in [name for name in peers if find_spec(name.lower()) is None]:
        print(f"{name} is not installed, so it is skipped: pip install -e '.[bench]'")
        del peers[name]
    return peers


def _weights(scenario: Scenario, dt: float) -> tuple[Array, float]:
    """Three weights for each row, and one for the trading term."""
    model, grid = scenario.model, scenario.grid
    diffusion = dt / 2 * (model.volatility * grid.x / grid.dr) ** 2
    advection = dt * model.drift * grid.x / grid.dr
    on_fwd, on_back = diffusion + np.maximum(advection, 0), np.minimum(advection, 0) - diffusion
    on_trade = dt * grid.dr / (4 * model.impacts[0] * grid.dx**2)
    return np.array([diffusion, on_fwd, on_back]), on_trade


def _updated(centre: Any, back: Any, fwd: Any, drop: Any, rows: Any, on_trade: float) -> Any:
    diffusion, on_fwd, on_back = rows
    trade = on_trade * drop * drop / back
    return centre + fwd * (on_fwd + diffusion * fwd) + back * on_back + trade


def _interior(library: Any, w: Any, rows: Array, on_trade: float) -> Any:
    centre = w[1:-1, 1:-1]
    drop = library.maximum(centre - library.minimum(w[:-2, 1:-1], w[2:, 1:-1]), 0.0)
    back, fwd = centre - w[1:-1, :-2], w[1:-1, 2:] - centre
    return _updated(centre, back, fwd, drop, rows[:, 1:-1, None], on_trade)


def _numpy(scenario: Scenario, dt: float) -> Stepper:
    weights = _weights(scenario, dt)

    def run(level: Array, steps: int) -> Array:
        w = level.copy()
        for _ in range(steps):
            w[1:-1, 1:-1] = _interior(np, w, *weights)
        return w

    return run


def _jax(scenario: Scenario, dt: float) -> Stepper:
    import jax

    jax.config.update("jax_enable_x64", True)
    jax.config.update("jax_platforms", "cpu")
    weights = _weights(scenario, dt)

    def step(_: Any, w: Any) -> Any:
        return w.at[1:-1, 1:-1].set(_interior(jax.numpy, w, *weights))

    run = jax.jit(lambda level, steps: jax.lax.fori_loop(0, steps, step, level))
    return lambda level, steps: np.asarray(run(level, steps))


def _devito(scenario: Scenario, dt: float) -> Stepper:
    import devito

    devito.configuration["log-level"] = "ERROR"
    grid = devito.Grid((scenario.grid.nx, scenario.grid.nr), dtype=np.float64)
    w = devito.TimeFunction(name="w", grid=grid, space_order=1)
    t, (i, k) = grid.stepping_dim, grid.dimensions
    weights, on_trade = _weights(scenario, dt)
    rows = []
    for index, values in enumerate(weights):
        shape = {"dimensions": (i,), "shape": values.shape, "dtype": np.float64}
        rows.append(devito.Function(name=f"weight{index}", **shape))
        rows[-1].data[:] = values
    centre = w[t, i, k]
    drop = devito.Max(centre - devito.Min(w[t, i - 1, k], w[t, i + 1, k]), 0)
    value = _updated(centre, centre - w[t, i, k - 1], w[t, i, k + 1] - centre, drop, rows, on_trade)
    operator = devito.Operator(devito.Eq(w.forward, value, subdomain=grid.interior))

    def run(level: Array, steps: int) -> Array:
        w.data[:] = level
        operator.apply(time_M=steps - 1)
        return np.array(w.data[steps % 2])

    return run
