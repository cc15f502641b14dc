"""A curve of a few round points that follows another utility."""

import math

import numpy as np

from solver.arrays import Array
from solver.model.utility.base import Utility
from solver.model.utility.curve import Curve

_CLOSE = 0.01  # in log A
_FEWEST_POINTS, _MOST_POINTS = 5, 12
_STEPS = 40


def round_step(length: float, count: int) -> float:
    """1, 2 or 5 times a power of ten, which goes into `length` at least `count` times."""
    most = length / count * (1 + 1e-9)
    steps = (float(f"{digit}e{math.floor(math.log10(most))}") for digit in (1, 2, 5))
    return max((step for step in steps if step <= most), default=most)


def multiples(step: float, first: float, last: float) -> Array:
    """Those from `first` to `last`, without the noise of multiplying."""
    counts = range(math.ceil(first / step - 1e-9), math.floor(last / step + 1e-9) + 1)
    return np.array([float(f"{count * step:.14g}") for count in counts])


def as_curve(utility: Utility, window: tuple[float, float]) -> Curve:
    """Its points span the change in risk aversion, or the window if there is none.

    Raises ScenarioError if they would be beyond a curve's limits.
    """
    if isinstance(utility, Curve):
        return utility
    first, last = _changing_part(utility) or window
    revenues = multiples(round_step(last - first, _STEPS), first, last)
    aversions = np.array([float(f"{each:.3g}") for each in utility.aversion(revenues)])
    chosen = np.linspace(0, len(revenues) - 1, _FEWEST_POINTS).round().astype(int)
    while True:
        curve = Curve(tuple(revenues[chosen]), tuple(aversions[chosen]))
        misses = np.abs(np.log(curve.aversion(revenues) / aversions))
        if misses.max() <= _CLOSE or len(chosen) == _MOST_POINTS:
            return curve
        chosen = np.union1d(chosen, misses.argmax())


def _changing_part(utility: Utility) -> tuple[float, float] | None:
    knots = utility.knots()
    past_poor, short_of_rich = (
        np.flatnonzero(np.abs(np.log(utility.aversion(knots) / end)) > _CLOSE)
        for end in utility.aversion_ends
    )
    if not past_poor.size or not short_of_rich.size or past_poor[0] >= short_of_rich[-1]:
        return None
    first, last = knots.take([past_poor[0] - 1, short_of_rich[-1] + 1], mode="clip").tolist()
    return first, last
