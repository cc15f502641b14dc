"""Ever finer solutions for one span of times, and what their differences say of the error."""

import math
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array, Numbers
from solver.estimate import Estimate, rounding
from solver.model.portfolios import portfolios
from solver.model.scenario import Scenario
from solver.precise.integration import integrate
from solver.precise.integration.budget import Budget, OutOfWork
from solver.precise.mesh import Resolution, build_mesh, scales
from solver.precise.refinement.blocks import block_maxima, on_nodes

_RATIO = 1.5  # of one resolution to the last
_SMOOTH_ORDER, _ROUGH_ORDER = 7.0, 2.5
_SPAN_GROWTH = 5.0
# An estimate takes two finer meshes too. A first one that needs more than this leaves no room.
_FIRST_MESH_SHARE = 1 / 5


def spans(scenario: Scenario, times: Array) -> list[Array]:
    """Group the times by the mesh that they need: drift widens the domain as time grows."""
    growth = np.zeros(len(times))
    for part in portfolios(scenario.model):
        x_max = part.most_held(scenario.positions)
        extents = np.array([max(x_max, scales.reach(part, t)) for t in times])
        growth = np.maximum(growth, np.log(extents[-1] / extents))
    sizes = np.floor(growth / math.log(_SPAN_GROWTH))
    return np.split(times, np.flatnonzero(np.diff(sizes)) + 1)


@dataclass
class _Direction:
    """What refining one factor of `Resolution` has shown."""

    order: float
    work_growth: float  # more nodes, and shorter steps for them
    refinements: int = 0
    error: Numbers = 0.0  # of ψ, by block
    rate_error: Numbers = 0.0
    scaled_error: float = 0.0  # the largest, in units of max(1, |ψ|)

    @property
    def best_gain(self) -> float:
        """The most that one refinement can be trusted to divide the error by."""
        return float(_RATIO**self.order)

    def record(self, change: Array, rate_change: Array, log_loss: Array) -> None:
        # Two meshes can agree by luck, so a drop faster than the order allows is not believed.
        scaled = change / np.maximum(1.0, np.abs(log_loss))
        self.scaled_error = max(float(scaled.max()), self.scaled_error / self.best_gain)
        self.error = np.maximum(block_maxima(change), self.error / self.best_gain)
        # A slope converges one order more slowly.
        remembered = self.rate_error * _RATIO / self.best_gain
        self.rate_error = np.maximum(block_maxima(rate_change), remembered)
        self.refinements += 1


class Refinement:
    """Each step refines x or the rest. The error is the sum of the last change made by each.

    Making one refines both, and raises OutOfWork if the budget does not last that long.
    """

    def __init__(
        self, scenario: Scenario, times: Array, budget: Budget, coarsest: float = 1.0
    ) -> None:
        self._scenario, self._times, self._budget = scenario, times, budget
        smooth = scales.is_smooth(scenario.model)
        in_x = _Direction(
            _SMOOTH_ORDER if smooth else _ROUGH_ORDER, _RATIO ** (scenario.assets + 1)
        )
        self._directions = (in_x, _Direction(_SMOOTH_ORDER, _RATIO**2))
        self._coarsest, self._last_work = coarsest, 0.0
        with budget.at_most(_FIRST_MESH_SHARE * budget.left):
            self._log_loss, self._rates = self._integrate(None)
        for direction in self._directions:
            self._refine(direction)
        # Errors at a corner shrink erratically, and one change says too little of them.
        if not smooth and self.next_work < budget.left:
            with suppress(OutOfWork):
                self._refine(in_x)

    @property
    def scaled_error(self) -> float:
        return sum(direction.scaled_error for direction in self._directions)

    @property
    def next_work(self) -> float:
        return self._last_work * self._worst.work_growth

    def work_to_reach(self, tolerance: float) -> float:
        """The work that the tolerance would take, if every refinement gained all that it can."""
        if self.scaled_error <= tolerance:
            return 0.0
        needed = sum(
            math.ceil(math.log(max(direction.scaled_error / tolerance, 1.0), direction.best_gain))
            for direction in self._directions
        )
        growth = _RATIO**2
        return self.next_work * (growth ** min(max(needed, 1), 99) - 1) / (growth - 1)

    def refine(self) -> None:
        self._refine(self._worst)

    def estimate(self) -> Estimate:
        (in_x, in_rest), shape = self._directions, self._scenario.shape
        error = np.add(in_x.error, in_rest.error) + rounding(self._log_loss)
        rate_error = np.add(in_x.rate_error, in_rest.rate_error) + rounding(self._rates)
        return Estimate(
            self._log_loss, self._rates, on_nodes(error, shape), on_nodes(rate_error, shape)
        )

    @property
    def _worst(self) -> _Direction:
        return max(self._directions, key=lambda direction: direction.scaled_error)

    def _refine(self, direction: _Direction) -> None:
        log_loss, rates = self._integrate(direction)
        # The old arrays are as large as the result, so their room is reused.
        change = np.abs(np.subtract(self._log_loss, log_loss, self._log_loss), self._log_loss)
        rate_change = np.abs(np.subtract(self._rates, rates, self._rates), self._rates)
        self._log_loss, self._rates = log_loss, rates
        direction.record(change, rate_change.max(axis=0), log_loss)

    def _integrate(self, finer: _Direction | None) -> tuple[Array, Array]:
        counts = (direction.refinements + (direction is finer) for direction in self._directions)
        resolution = Resolution(*(self._coarsest * _RATIO**count for count in counts))
        mesh, before = build_mesh(self._scenario, self._times, resolution), self._budget.spent
        frames = integrate(self._scenario, self._times, mesh, self._budget)
        self._last_work = self._budget.spent - before
        return frames
