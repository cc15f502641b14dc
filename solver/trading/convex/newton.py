"""The best path through given times, by Newton's method.

A spread, or a power below 2, gives the cost a corner at ξ = 0. So |ξ| is replaced by √(ξ² + δ²),
and δ shrinks as the path settles. The sign of ξ is iterated as an unknown of its own, which lets
Newton's method cross the corner in full steps (Chan, Golub and Mulet, 1999).
"""

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import kernel
from solver.trading.basket import Basket
from solver.trading.paths import Path, node_integrals

_MOST_ITERATIONS = 300
_MOST_GRADIENT_STEPS = 2000


def minimise(
    basket: Basket, risk: Array, start: Path, size: float, smoothing: tuple[float, float]
) -> Path:
    """The path with the least J among those with the times and the two ends of `start`.

    Args:
        risk: AΣ.
        size: roughly the money at stake.
        smoothing: the first and the last δ, as shares of a typical rate.
    """
    path, steps, (level, last_level) = start, start.steps, smoothing
    power, impact, spread = basket.power, basket.impact, basket.spread
    rates, signs = path.rates, np.zeros_like(path.rates)
    for _ in range(_MOST_ITERATIONS):
        typical = _typical_rates(basket, size / len(basket) / path.times[-1])
        delta = level * typical
        speed = np.sqrt(rates**2 + delta**2)
        direction, rising = rates / speed, impact * speed ** (power - 1)
        marginal, turning = spread + power * rising, (1 - signs * direction) / speed
        curvature = marginal * turning + power * (power - 1) * rising * direction**2 / speed
        curvature += 1e-10 * impact * typical ** (power - 2)  # a high power is flat near ξ = 0

        exposure = path.held @ risk
        holding = node_integrals(steps, exposure - basket.drift)[1:-1]
        gradient = np.diff(marginal * direction, axis=0) + holding
        move = np.zeros_like(path.held)
        move[1:-1] = _newton_step(curvature, risk, steps, -gradient)
        change, decrease = Path(path.times, move).rates, -float(np.vdot(gradient, move[1:-1]))

        # Shorten the step until J falls. Its terms in x are a parabola in the step's length.
        paid = float(steps @ ((spread + rising) * speed).sum(axis=1))
        slope, convexity = np.vdot(holding, move[1:-1]), Path(path.times, move).variance(risk)
        length = 1.0
        while length > 1e-30:
            cost = basket.cost_of(np.sqrt((rates + length * change) ** 2 + delta**2))
            rise = steps @ cost.sum(axis=1) - paid + length * slope + length**2 * convexity / 2
            if rise <= -0.01 * length * decrease + 1e-14 * size:
                break
            length /= 2 if length > 0.01 else 16
        else:
            break
        # A sign of ±1 hides the corner, and with a high power the cost then looks straight. Steps
        # would overshoot the corner again and again, and be cut to almost nothing. So a sign goes
        # at most 90% of the way to ±1, and starts afresh where a step has overshot.
        signs = np.clip(direction + length * turning * change, 0.1 * signs - 0.9, 0.1 * signs + 0.9)
        if length < 1:
            signs[rates * (rates + change) < 0] = 0
        path, rates = Path(path.times, path.held + length * move), rates + length * change

        size = paid + abs(float(np.vdot(exposure, node_integrals(steps, path.held)))) / 2
        if level > last_level:
            if decrease < level * size:
                level = max(level / 10, last_level)
        elif decrease < 0.01 * level * size:
            break
    return path


def _typical_rates(basket: Basket, budget: float) -> Array:
    """About those at which each asset costs `budget` per unit time."""
    return 1 / np.maximum((basket.impact / budget) ** (1 / basket.power), basket.spread / budget)


def _newton_step(curvature: Array, risk: Array, steps: Array, right: Array) -> Array:
    """Solve with J's Hessian, by conjugate gradients.

    Without correlations the Hessian is tridiagonal for each asset. That is the preconditioner, so
    memory grows only as the number of assets times the number of steps.
    """
    own = np.diag(risk)
    between = risk - np.diag(own)
    links = curvature / steps[:, None] - np.outer(steps / 6, own)
    pivots = np.outer((steps[:-1] + steps[1:]) / 2, own)
    _factor(links, pivots)

    solution, residual = np.zeros_like(right), right.copy()
    search, uncorrelated = np.zeros((len(steps) + 1, len(own))), np.zeros_like(right)
    first = previous = np.inf
    for _ in range(_MOST_GRADIENT_STEPS):
        guess = residual.copy()
        _substitute(links, pivots, guess)
        remaining = float(np.vdot(guess, residual))
        first = remaining if first == np.inf else first
        if not remaining > 1e-5 * first:
            break
        search[1:-1] = guess + remaining / previous * search[1:-1]
        # The preconditioner times `search`, found without its huge entries.
        uncorrelated = residual + remaining / previous * uncorrelated
        product = uncorrelated + node_integrals(steps, search @ between)[1:-1]
        if not (along := float(np.vdot(search[1:-1], product))) > 0:
            break
        solution += remaining / along * search[1:-1]
        residual -= remaining / along * product
        previous = remaining
    return solution


@kernel
def _factor(links: Array, pivots: Array) -> None:
    """Eliminate in a chain of nodes that are tied by `links`, and each held by its own weight.

    `pivots` comes in as those weights. Nothing is subtracted, so a very stiff link is harmless.
    """
    for asset in range(links.shape[1]):
        behind = links[0, asset]
        for node in range(len(pivots)):
            held, link = pivots[node, asset] + behind, links[node + 1, asset]
            pivots[node, asset] = held + link
            behind = held * link / (held + link)


@kernel
def _substitute(links: Array, pivots: Array, values: Array) -> None:
    nodes, assets = values.shape
    for node in range(nodes):
        for asset in range(assets):
            carried = links[node, asset] * values[node - 1, asset] if node else 0.0
            values[node, asset] = (values[node, asset] + carried) / pivots[node, asset]
    for node in range(nodes - 2, -1, -1):
        for asset in range(assets):
            share = links[node + 1, asset] / pivots[node, asset]
            values[node, asset] += share * values[node + 1, asset]
