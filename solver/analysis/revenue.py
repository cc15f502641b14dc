"""Errors and windows measured in revenue, which means something in any units."""

import math
from dataclasses import dataclass

import numpy as np

from solver.arrays import Array
from solver.model.parameter import Value
from solver.model.scenario import Scenario
from solver.model.utility import Utility

_OUT_OF_SCALE = 50


@dataclass(frozen=True)
class CostError:
    """The node whose certainty equivalent is furthest off. Its cost is r minus that."""

    index: tuple[int, ...]
    cost: float
    true_cost: float
    uncertainty: float  # of the true cost

    @property
    def size(self) -> float:
        return abs(self.cost - self.true_cost)

    @property
    def unknown(self) -> bool:
        return self.size <= self.uncertainty

    @property
    def share(self) -> float | None:
        """Of the true cost, or gain. None if that may be zero."""
        known = abs(self.true_cost) > 2 * self.uncertainty + 1e-9 * self.size
        return self.size / abs(self.true_cost) if known else None


def cost_error(
    utility: Utility, r: Array | float, log_loss: Array, true: Array, uncertainty: Array
) -> CostError:
    """From ψ, the true ψ and its uncertainty, on nodes whose revenues are `r`."""
    worth, true_worth = utility.certainty_equivalent(np.array([log_loss, true]))
    index = np.unravel_index(np.abs(worth - true_worth).argmax(), worth.shape)
    revenue = np.broadcast_to(r, worth.shape)[index]
    rounding = 8 * np.spacing(max(abs(revenue), abs(true_worth[index])))
    return CostError(
        tuple(map(int, index)),
        float(revenue - worth[index]),
        float(revenue - true_worth[index]),
        float(uncertainty[index] / -utility.slope(true_worth[index]) + rounding),
    )


@dataclass(frozen=True)
class Misfit:
    """A revenue window far out of scale with what is at stake."""

    ratio: float  # its width over the range of likely outcomes
    fix: dict[str, Value]


def misfit(scenario: Scenario) -> Misfit | None:
    grid = scenario.grid
    size, half = stake(scenario), (grid.r_max - grid.r_min) / 2
    # Any wider, and w would change by more than ½ between nodes.
    fitting = min(size, (grid.nr - 1) / (4 * max(scenario.model.utility.aversion_limits)))
    if fitting / _OUT_OF_SCALE <= half <= size * _OUT_OF_SCALE:
        return None
    unit = 10.0 ** math.floor(math.log10(fitting))
    centre, reach = round((grid.r_min + half) / unit), math.floor(fitting / unit + 1e-9)
    ends = (float(f"{(centre + side * reach) * unit:.12g}") for side in (-1, 1))
    fix: dict[str, Value] = dict(zip(("r_min", "r_max"), ends, strict=True))
    # A step or edge values that suit the old nodes would diverge on the new ones.
    return Misfit(half / size, fix | {"dt": None, "boundary": "open"})


def revenue_deviation(scenario: Scenario) -> float:
    """Of final revenue, when the riskiest positions are sold at a constant rate."""
    variance = scenario.model.revenue_variance(scenario.holdings).max()
    return math.sqrt(variance * scenario.grid.horizon / 3)


def stake(scenario: Scenario) -> float:
    """How far revenue is likely to move in that sale."""
    model, horizon, held = scenario.model, scenario.grid.horizon, scenario.holdings
    mean = model.steady_cost(horizon, held) + np.abs(model.revenue_drift(held)) * horizon / 2
    return float(mean.max()) + 2 * revenue_deviation(scenario)
