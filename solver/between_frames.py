"""Whether a solution's frames are close enough together to interpolate between them."""

from collections.abc import Callable

import numpy as np

from solver.arrays import Array, Mask
from solver.errors import ScenarioError

# Well within the 1% that is promised, since the error is only estimated.
_TOLERANCE = 0.003
# Where a quantity passes through 0, its error is judged against this share of its largest value.
_FLOOR = 0.02


def too_far_apart(
    frames: Array, default: Array, t: Array, values_at: Callable[[Mask, Array], Array]
) -> Mask:
    """At which of the times `t` interpolation may be more than 1% off.

    `frames` are the times kept and `default` those kept by default, both rising. `values_at` takes
    a choice of the points and times [n, point], and gives the interpolated [quantity, n, point].
    """
    above = np.clip(np.searchsorted(frames, t), 1, len(frames) - 1)
    before, after = frames[above - 1], frames[above]
    suspect = np.minimum(t - before, after - t) > 1e-6 * t
    # The default frames are close enough, except just after a very early start.
    has_default = np.isin(default[default <= frames[-1]], frames).all()
    if has_default:
        suspect &= after > 3 * before
    if not suspect.any():
        return suspect

    t, above, before, after = t[suspect], above[suspect], before[suspect], after[suspect]
    count = min(len(frames), 4)
    nodes = frames[np.clip(above - 2, 0, len(frames) - count) + np.arange(count)[:, None]]
    found = values_at(suspect, np.vstack([t, before, after, nodes]))
    answer, change, values = found[:, 0], found[:, 2] - found[:, 1], found[:, 3:]

    # The answer should hardly change when either of the outer frames is left out.
    neighbours = (nodes == before) | (nodes == after)
    rivals = [_polynomial(nodes, values, neighbours | (nodes != end), t) for end in nodes[[0, -1]]]
    error = np.abs(answer - rivals).max(axis=0)
    # Two frames show no curvature, and outer ones say little about a wide gap. There, allow for
    # the curvature of any power of t up to the third.
    blind = (count == 2) | ((after > 2 * before) & ~has_default)
    error += blind * np.abs(change) * (t - before) * (after - t) / (before * (after - before))
    size = np.maximum(np.abs(answer), _FLOOR * np.abs(answer).max(axis=1, keepdims=True))
    suspect[suspect] = (error > _TOLERANCE * size).any(axis=0)
    return suspect


def _polynomial(nodes: Array, values: Array, used: Mask, t: Array) -> Array:
    """Through the `values` at the nodes that are `used`, at t."""
    weights = used.astype(float)
    for own, other in np.argwhere(~np.eye(len(nodes), dtype=bool)):
        factor = (t - nodes[other]) / (nodes[own] - nodes[other])
        weights[own] *= np.where(used[other], factor, 1.0)
    return (weights * values).sum(axis=1)


def refusal(frames: Array, missing: Array) -> ScenarioError:
    """It says which `times` hold the ones that cannot be interpolated."""
    missing = np.unique(missing)
    above = np.searchsorted(frames, missing[0])
    wanted = np.union1d(frames, missing)
    remedy = "Add the values of t that you need to `times`"
    if len(wanted) <= 12:
        remedy = f"Solve with times=[{', '.join(f'{time:.12g}' for time in wanted)}]"
    problem = (
        f"the frames at {frames[above - 1]:.6g} and {frames[above]:.6g} are too far apart to give "
        f"t = {missing[0]:.6g} within 1%. {remedy}."
    )
    return ScenarioError("t", problem)
