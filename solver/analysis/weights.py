"""The weights of a scheme's step: how a node's new value depends on the values around it.

A step is monotone if raising any old value lowers no new one, that is, if no weight is negative.
The weights are measured by perturbing the plain scheme, so they hold for any cost and stencil.
"""

from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.model.scenario import Scenario
from solver.schemes import explicit
from solver.schemes.boundary import marched_positions
from solver.schemes.equation import Equation
from solver.schemes.levels import level_of
from solver.schemes.step_control import own_control
from solver.solution import Solution

_NUDGE = 1e-5  # of a node's difference in r
_TRUNCATION = 1e-7  # what central differences may leave, as a share of a node's weights


@dataclass(frozen=True, eq=False)
class Weights:
    """Those of one step, on the inner nodes. A node's weights add up to 1.

    The implicit scheme's neighbours are the new values, and its own weight is that of the old one.
    """

    dt: float
    own: Array
    neighbours: Array  # [axis, lower or upper, *node], with the axes in the order of w's indices

    @property
    def least(self) -> Array:
        """Of the nodes that each node's step uses. One neighbour in x always has the weight 0."""
        used = np.where(self.neighbours == 0, np.inf, self.neighbours)
        return np.minimum(self.own, used.min(axis=(0, 1)))


def step_weights(solution: Solution, frame: int) -> Weights:
    """The weights of the step from a frame. One that rounding hides is given as zero."""
    scenario = solution.scenario
    equation, level = Equation.of(scenario), level_of(scenario.model, solution.log_loss[frame])
    dt = step_from(solution, frame)
    derivatives, noise = _derivatives(equation, level)
    own, neighbours = dt * derivatives[0], dt * derivatives[1:]
    noise = dt * noise + _TRUNCATION * np.abs(neighbours).sum(axis=0)
    neighbours = np.where(np.abs(neighbours) <= noise, 0.0, neighbours)
    by_axis = neighbours.reshape(level.ndim, 2, *own.shape)
    if scenario.scheme.method == "explicit":
        return Weights(dt, np.where(np.abs(1 + own) <= noise, 0.0, 1 + own), by_axis)
    # Solving w′ = w + Δt·H(w′) for the node itself divides every weight by this.
    diagonal = np.abs(1 - own)
    return Weights(dt, 1 / (1 - own), by_axis / diagonal)


def step_from(solution: Solution, frame: int) -> float:
    """The length of the step that the run takes from a frame, or would take from its last."""
    scenario, history = solution.scenario, solution.history
    if scenario.grid.dt is not None:
        return scenario.grid.dt
    control = own_control(scenario)
    if scenario.scheme.method == "explicit":
        return min(
            control.limit / _courant_rate(scenario, solution.log_loss[frame]), control.longest
        )
    if history is None or not history.t.size:
        return control.longest
    return float(np.interp(solution.t[frame], history.t, history.dt))


def _courant_rate(scenario: Scenario, log_loss: Array) -> float:
    rates = explicit.courant_rate(Equation.of(scenario), level_of(scenario.model, log_loss))
    return float(rates[marched_positions(scenario)].max())


def _derivatives(equation: Equation, level: Array) -> tuple[Array, Array]:
    """∂H/∂w of each inner node and its neighbours, as [own, then lower and upper of each axis].

    Nodes are coloured so that every stencil has each colour once: (i + 2k) mod 5 for one asset.
    Nudging all the nodes of one colour then gives one derivative at every node. The second array
    is how much of a derivative may be rounding.
    """
    count, inner = 2 * level.ndim + 1, (slice(1, -1),) * level.ndim
    colours = sum((axis + 1) * index for axis, index in enumerate(np.indices(level.shape))) % count
    nudges = _NUDGE * np.abs(np.gradient(level, axis=-1))

    def change(colour: int) -> Array:
        nudge = np.where(colours == colour, nudges, 0.0)
        up, down = (explicit.hamiltonian(equation, level + sign * nudge) for sign in (1, -1))
        return (up - down)[inner[:-1]] / 2

    # A diverged run's last level may be close to overflow.
    with np.errstate(all="ignore"):
        changes = np.array([change(colour) for colour in range(count)])
        stencil = [(0, 0), *((axis, side) for axis in range(level.ndim) for side in (1, -1))]
        derivatives = np.array(
            [
                np.choose(np.roll(colours, side, axis)[inner], changes)
                / np.roll(nudges, side, axis)[inner]
                for axis, side in stencil
            ]
        )
        rounding = 8 * np.spacing(np.abs(level[inner])) / nudges[inner]
        return derivatives, rounding * np.abs(derivatives).sum(axis=0)
