"""How wrong interpolation between a solution's frames may be, and which frames would mend that."""

import itertools
import math

import numpy as np

from solver.arrays import Array, Mask

# Estimated errors, as shares. More frames are computed well before the 1% that is promised.
WORTH_MORE_FRAMES = 0.002
WORTH_A_WARNING = 0.006
_FINE_RATIO = 1.1  # of one time to the time before it


def lies_between(frames: Array, t: Array) -> Mask:
    """Whether each of the times `t` is none of the rising `frames`."""
    above = np.clip(np.searchsorted(frames, t), 0, len(frames) - 1)
    return np.minimum(np.abs(t - frames[above - 1]), np.abs(frames[above] - t)) > 1e-6 * t


def estimated_error(nodes: Array, values: Array, t: Array, answer: Array) -> Array:
    """Of the `answer` [quantity, point], interpolated from `values` [quantity, node, point].

    The rising `nodes` [node, point] are the times of up to four frames around each point's `t`.
    """
    above = np.clip((nodes < t).sum(axis=0), 1, len(nodes) - 1)
    points = np.arange(len(t))
    before, after = nodes[above - 1, points], nodes[above, points]
    neighbours = (nodes == before) | (nodes == after)

    # The answer should hardly change when an outer frame is left out, or time is taken in logs.
    rivals = [_polynomial(nodes, values, neighbours | (nodes != end), t) for end in nodes[[0, -1]]]
    rivals.append(_polynomial(np.log(nodes), values, nodes > 0, np.log(t)))
    error = np.abs(answer - rivals).max(axis=0)
    # Two frames show no curvature, and outer ones say little about a wide gap. There, allow for
    # the curvature of any power of t up to the third.
    blind = (len(nodes) == 2) | (after > 3 * before)
    change = np.abs(values[:, above, points] - values[:, above - 1, points])
    return error + blind * change * (t - before) * (after - t) / (before * (after - before))


def _polynomial(nodes: Array, values: Array, used: Mask, t: Array) -> Array:
    """Through the `values` at the nodes that are `used`, at t."""
    weights = used.astype(float)
    for own, other in itertools.permutations(range(len(nodes)), 2):
        factor = (t - nodes[other]) / (nodes[own] - nodes[other])
        weights[own] *= np.where(used[other], factor, 1.0)
    return (weights * values).sum(axis=1)


def finer_frames(frames: Array) -> Array:
    """The rising `frames`, with each gap cut into at least three."""
    parts = (
        np.geomspace(a, b, max(3, math.ceil(math.log(b / a, _FINE_RATIO))) + 1)
        for a, b in itertools.pairwise(frames)
    )
    return np.unique(np.concatenate(list(parts)))


def warning(frames: Array, missing: Array) -> str:
    """It says which `times` hold the ones that could not be interpolated well."""
    missing = np.unique(missing)
    above = np.searchsorted(frames, missing[0])
    wanted = np.union1d(frames, missing)
    fix = "Add the values of t that you need to `times`"
    if len(wanted) <= 12:
        fix = f"Solve with times=[{', '.join(f'{time:.12g}' for time in wanted)}]"
    return (
        f"The frames at {frames[above - 1]:.6g} and {frames[above]:.6g} may be too far apart to "
        f"give t = {missing[0]:.6g} within 1%. {fix}."
    )
