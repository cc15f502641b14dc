"""What can be said about the explicit scheme's stability, before it runs and after.

K_O reaches 1e-108 in the paper's own example, so it and the CFL values are kept as logarithms.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from solver.arrays import Array, log_spaced
from solver.model.cost.derived import conjugate_at_speed, is_even, log_best_speed, speed_and_price
from solver.model.coverage import CURVE_COST, ONE_ASSET, POWER_COST, SECOND_ASSET, Coverage
from solver.model.scenario import Scenario
from solver.model.stencil import STENCILS
from solver.schemes.equation import largest_steady_cost, largest_terms
from solver.schemes.step_control import automatic_step, expected_courant_rate
from solver.solution import Solution

PROOF = Coverage("the paper's proof", ONE_ASSET | POWER_COST | CURVE_COST | SECOND_ASSET)
_ROUNDING = 1e-9
# Found on random scenarios, not proved: the gap from which a stencil may fail at any step, in units
# of its monotone jump, and the most by which imposed edges were seen to shorten the stable step.
_HARMFUL_GAPS, _MOST_STRAIN = 6.0, 4.0


@dataclass(frozen=True)
class Conditions:
    """What the paper's proof needs. The condition that it prints is not enough."""

    log_cfl: float  # of the corrected CFL value, which must be at most 1
    jump_in_r: float  # the largest change of w between neighbours, which must be at most ½
    jump_in_x: float

    @property
    def cfl_holds(self) -> bool:
        return self.log_cfl <= _ROUNDING

    @property
    def broken_jumps(self) -> list[str]:
        jumps = {"r": self.jump_in_r, "x": self.jump_in_x}
        return [name for name, jump in jumps.items() if jump > 0.5 + _ROUNDING]

    @property
    def hold(self) -> bool:
        return self.cfl_holds and not self.broken_jumps


@dataclass(frozen=True)
class Forecast:
    log_k_o: float  # a lower bound of the true |w_r| on the window, as in the paper's (4.8)
    log_cfl: float  # of the value as the paper prints it, in (4.9)
    conditions: Conditions  # from bounds of the true solution's slopes
    guaranteed: bool
    courant: float  # the largest Courant number expected
    dt: float  # the longest step expected
    dt_limit: float  # the fixed step at which the Courant number reaches 1
    edges_upset_stencil: bool  # w jumps so far at imposed edges that no step may be short enough
    edges_upset_steps: bool  # next to imposed edges, this fixed step may be too long

    @property
    def too_long(self) -> bool:
        return self.courant > 1 + _ROUNDING

    @property
    def may_diverge(self) -> bool:
        return self.too_long or self.edges_upset_stencil or self.edges_upset_steps


@lru_cache(maxsize=16)
def forecast(scenario: Scenario) -> Forecast:
    model, grid = scenario.model, scenario.grid
    times = log_spaced(grid.start, grid.horizon, 80)
    courant_rates = expected_courant_rate(scenario, times)
    fastest = max(_first_courant_rate(scenario), float(courant_rates[-1]))
    if grid.dt is None:
        step_sizes = automatic_step(scenario, times)
        dt, courant = float(step_sizes.max()), float((step_sizes * courant_rates).max())
    else:
        dt = min(grid.dt, grid.horizon - grid.start)
        courant = dt * fastest
    log_k_o, aversion = _log_k_o(scenario), max(model.utility.aversion_limits)
    conditions = Conditions(
        math.log(dt) + _log_corrected_rate(scenario, log_k_o),
        aversion * grid.dr,
        aversion * _largest_cost_step(scenario),
    )
    # Values imposed on the edges may disagree with those inside, and then no bound holds.
    guaranteed = conditions.hold and scenario.scheme.boundary == "open" and PROOF.covers(model)
    log_cfl = math.log(dt) + _log_printed_rate(scenario, log_k_o)
    gap = _edge_gap(scenario, times)
    return Forecast(
        log_k_o,
        log_cfl,
        conditions,
        guaranteed,
        courant,
        dt,
        dt_limit=1 / fastest,
        edges_upset_stencil=gap > _HARMFUL_GAPS * STENCILS[scenario.scheme.stencil].monotone_jump,
        edges_upset_steps=grid.dt is not None and courant * _edge_strain(scenario, gap) > 1,
    )


def measure_conditions(solution: Solution, expected: Forecast) -> Conditions:
    """As a run met them: in r at every step, and in x at its start and its frames."""
    scenario, history = solution.scenario, solution.history
    assert history is not None
    model, grid = scenario.model, scenario.grid
    start = model.steady_log_loss(grid.start, scenario.holdings, grid.r[:1])
    jump_in_x = 0.0
    for frames in (start[None], solution.log_loss):
        for side in range(1, 1 + scenario.assets):
            # w is convex in x, so it is steepest at the edges.
            w = model.w_of(frames.take([0, 1, -2, -1], side))
            jump_in_x = max(
                jump_in_x, float(np.abs(np.diff(w, axis=side).take([0, 2], side)).max())
            )
    log_slope = min(expected.log_k_o, max(_log(float(history.least_slope.min())), -745.0))
    log_cfl = math.log(expected.dt) + _log_corrected_rate(scenario, log_slope)
    return Conditions(log_cfl, float(history.largest_jump.max()), jump_in_x)


def _edge_gap(scenario: Scenario, times: Array) -> float:
    """Roughly how far ψ inside will get from the paper's edge values, which ignore risk and drift.

    It lies above them for a trader who sells at a constant rate, over the best of these `times`,
    and below them for one who holds the position that earns most.
    """
    if scenario.scheme.boundary != "paper":
        return 0.0
    limits = scenario.model.utility.aversion_limits
    variance, drift = _largest_variance(scenario), _largest_drift(scenario)
    trading = largest_steady_cost(scenario, times)
    above = (trading + times * (max(limits) * variance / 6 + drift / 2)).min() - trading[-1]
    risk = min(limits) * variance
    earning = drift - risk / 2 if risk <= drift else drift**2 / (2 * risk)
    return max(limits) * float(max(above, earning * times[-1]))


def _edge_strain(scenario: Scenario, gap: float) -> float:
    """The factor by which imposed edges may raise the Courant number.

    Where w inside comes up to the edge's value it is flat in r, and the selling rate soars. The
    `gap` brings that about late, and the grid's own error early, while costs are large against Δr.
    """
    if scenario.scheme.boundary == "open":
        return 1.0
    grid, largest = scenario.grid, _largest_positions(scenario)
    cost = float(largest_steady_cost(scenario, grid.start))
    early_error = cost * float((scenario.spacings / largest).max())
    return min(1 + early_error / (3 * grid.dr) + min(gap, _MOST_STRAIN) ** 2, _MOST_STRAIN)


def _log_k_o(scenario: Scenario) -> float:
    """K_O = A_min·G/(B − sup u + G), where G is at most sup u − V on the window."""
    model, horizon = scenario.model, scenario.grid.horizon
    aversion = min(model.utility.aversion_limits)
    # Drift can be worth money, but no more than with no risk, or with no cost.
    trades = zip(model.costs, model.drifts, strict=True)
    gains = (cost.conjugate(np.array([1, -1]) * drift * horizon).max() for cost, drift in trades)
    windfall = horizon * float(sum(gains)) / 2
    if (risk := 2 * aversion * float(np.linalg.eigvalsh(model.covariance)[0])) > 0:
        windfall = min(windfall, horizon * float(model.drifts @ model.drifts) / risk)
    log_g = model.utility.log_loss(scenario.grid.r_max + windfall)
    return math.log(aversion) + float(log_g - model.w_of(log_g))


def _log_printed_rate(scenario: Scenario, log_k_o: float) -> float:
    """The logarithm of the paper's CFL value per unit of Δt."""
    if not _is_first_case(scenario):
        return _log_corrected_rate(scenario, log_k_o)
    grid = scenario.grid
    trading = -math.log(grid.dr) - 2 * (math.log(grid.dx) + log_k_o)
    both = np.logaddexp(_log(_largest_variance(scenario) / grid.dr**2), trading)
    return math.log(3 / (8 * scenario.model.impacts[0])) + float(both)


def _log_corrected_rate(scenario: Scenario, log_k_o: float) -> float:
    """The same for the value that the proof supports, with one trading term for each asset."""
    dr = scenario.grid.dr
    terms = [_log(1.5 * _largest_variance(scenario) / dr**2 + _largest_drift(scenario) / dr)]
    sharper = math.log(3 / 4) if _is_first_case(scenario) else 0.0
    for cost, dx in zip(scenario.model.costs, scenario.spacings, strict=True):
        log_rate = log_best_speed(cost, -math.log(2 * dx) - log_k_o)
        terms.append(sharper + log_rate - math.log(dx * dr) - log_k_o)
    return float(np.logaddexp.reduce(terms))


def _is_first_case(scenario: Scenario) -> bool:
    """The paper treats one asset with f = λξ² and no drift on its own."""
    return scenario.assets == 1 and scenario.model.cost.is_quadratic and scenario.model.drift == 0


def _log(value: float) -> float:
    return math.log(value) if value > 0 else -math.inf


def _largest_positions(scenario: Scenario) -> Array:
    return np.array([axis.largest for axis in scenario.grid.axes])


def _largest_variance(scenario: Scenario) -> float:
    return largest_terms(scenario.model, *(axis.largest for axis in scenario.grid.axes))[0]


def _largest_drift(scenario: Scenario) -> float:
    return largest_terms(scenario.model, *(axis.largest for axis in scenario.grid.axes))[1]


def _largest_cost_step(scenario: Scenario) -> float:
    """A bound of what one more cell of shares costs.

    Along a best path ξf′(ξ) − f(ξ) less the cost of risk is constant, and at the end |ξ| ≤ x/t.
    """
    model, grid = scenario.model, scenario.grid
    holding = max(model.utility.aversion_limits) * _largest_variance(scenario) / 2
    steady = sum(map(conjugate_at_speed, model.costs, _largest_positions(scenario) / grid.start))
    prices = np.array([speed_and_price(cost, steady + holding)[1] for cost in model.costs])
    return float(((prices + np.abs(model.drifts) * grid.horizon) * scenario.spacings).max())


def _first_courant_rate(scenario: Scenario) -> float:
    """The Courant rate of the first step, from ũ at the outermost positions that are marched."""
    sides = (1.0,) if all(map(is_even, scenario.model.costs)) else (1.0, -1.0)
    return max(_first_courant_rate_on(scenario, side) for side in sides)


def _first_courant_rate_on(scenario: Scenario, side: float) -> float:
    """The same for long positions if `side` is 1, and for short ones if it is −1."""
    model, grid, scheme = scenario.model, scenario.grid, scenario.scheme

    def start(held: list[float]) -> Array:
        w = model.steady_log_loss(grid.start, tuple(side * x for x in held), grid.r)
        return np.logaddexp(0.0, w - math.log(model.headroom)) if model.headroom else w

    last = -1 if scheme.boundary == "open" else -2
    outer = [nodes[last] for nodes in scenario.positions]
    w = start(outer)
    drops = -np.diff(w)
    back = drops[:-1]
    square = STENCILS[scheme.stencil].square(-back, -drops[1:])
    jump = (np.abs(square.by_back) + np.abs(square.by_fwd)) / 2
    variance, drift = largest_terms(model, *outer)
    total = variance / grid.dr**2 * (1 + jump) + drift / grid.dr
    for asset, (cost, dx) in enumerate(zip(model.costs, scenario.spacings, strict=True)):
        inner = [*outer[:asset], scenario.positions[asset][last - 1], *outer[asset + 1 :]]
        gain = np.maximum(w - start(inner), 0)[1:-1]
        with np.errstate(over="ignore", invalid="ignore"):
            price = np.divide(gain * grid.dr, back * dx, out=np.zeros_like(gain), where=back > 0)
            rate = cost.best_rate(side * price)
            total = total + np.abs(rate) / dx + cost.of_rate(rate) / grid.dr
    return max(float(np.nan_to_num(total, nan=np.inf).max()), 1e-300)
