"""How a sawtooth grows out of a smooth surface, in an explicit run that diverges."""

import math
from dataclasses import dataclass

import numpy as np

from solver.analysis.accuracy import largest
from solver.analysis.windows import axes_of
from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.scenario import Scenario
from solver.schemes import ReplayedStep, replay
from solver.solution import DivergenceError, OnProgress, ignore_progress
from solver.solving import solve

ONE_BY_ONE = 12  # steps before the failure; earlier ones are ever further apart
_EARLIER_TRIED, _EARLIER_KEPT, _LATER_KEPT = 30, 7, 10
_MOST_LATER, _MOST_HELD = 200, 2e7  # steps past the failure, and their nodes
_SMOOTH = 1e-4  # of the surface's height: a sawtooth that nobody can see
_MOST_NODES, _NEAR = 61, 7


@dataclass(frozen=True, eq=False)
class BlowUp:
    """A plane through the first node to fail, at each step kept. The last may hold NaN."""

    steps: Array  # their numbers; 0 is the start
    t: Array
    teeth: Array  # the tallest tooth anywhere on the grid, from trough to peak
    height: float  # of the smooth surface
    failed: int  # the step at which `solve` stops
    axes: dict[str, Array]  # the plane's nodes
    w: Array  # [step, first axis, r]
    node: tuple[int, int]  # on the plane: the first to fail
    place: dict[str, float]  # the same, by its coordinates
    along: str  # the axis in which the teeth are tallest


def trace_blow_up(scenario: Scenario, on_progress: OnProgress = ignore_progress) -> BlowUp:
    """It goes on past the failure until the sawtooth is as tall as the surface."""
    failed, time = _failure(scenario, on_progress)
    back = np.append(
        np.arange(ONE_BY_ONE), np.geomspace(ONE_BY_ONE, max(failed, 1), _EARLIER_TRIED)
    )
    numbers = np.unique(np.clip(failed - back.round().astype(int), 0, failed - 1))
    latest = failed + min(_MOST_LATER, _MOST_HELD / math.prod(scenario.shape))
    steps: list[ReplayedStep] = []
    teeth: list[float] = []
    for step in replay(scenario, numbers.tolist(), failed, time, on_progress):
        if step.number > failed and not np.isfinite(step.level).any():
            break
        steps.append(step)
        teeth.append(max(float(sawtooth(step.level, a).max()) for a in range(step.level.ndim)))
        if step.number <= failed:
            first = _smooth_start(steps, teeth)
            height = float(np.ptp(steps[first].level))
        if step.number >= failed and (teeth[-1] >= height or step.number >= latest):
            break

    end = next(n for n, step in enumerate(steps) if step.number == failed)
    close = max(first, end - ONE_BY_ONE)
    kept = [
        *_spread(range(first, close), _EARLIER_KEPT),
        *range(close, end + 1),
        *_spread(range(end + 1, len(steps)), _LATER_KEPT),
    ]
    node = _first_to_fail(steps[end].level)
    return _on_a_plane(
        scenario, [steps[n] for n in kept], np.array(teeth)[kept], height, failed, node
    )


def sawtooth(level: Array, axis: int) -> Array:
    """By node, the height of a zigzag: where the curvature along an axis alternates in sign."""
    heights = np.zeros(level.shape)
    with np.errstate(all="ignore"):
        curvatures = np.diff(level.swapaxes(0, axis), 2, axis=0)
        flips = np.isfinite(curvatures[1:] + curvatures[:-1]) & (
            (curvatures[1:] > 0) != (curvatures[:-1] > 0)
        )
        lesser = np.minimum(np.abs(curvatures[1:]), np.abs(curvatures[:-1]))
    heights.swapaxes(0, axis)[1:-2] = np.where(flips, lesser / 2, 0.0)
    return heights


def _failure(scenario: Scenario, on_progress: OnProgress) -> tuple[int, float]:
    try:
        solve(scenario, on_progress=on_progress)
    except DivergenceError as error:
        assert error.partial and error.partial.history
        return error.partial.history.steps, error.time
    raise ScenarioError(
        "", "This run does not diverge. Raise Δt past its mark to see one that does."
    )


def _smooth_start(steps: list[ReplayedStep], teeth: list[float]) -> int:
    """The last step that looks smooth, but none after those that are kept one by one."""
    latest = max(len(steps) - 1 - ONE_BY_ONE, 0)
    smooth = (n for n in range(latest, 0, -1) if teeth[n] <= _SMOOTH * np.ptp(steps[n].level))
    return next(smooth, 0)


def _spread(indices: range, most: int) -> list[int]:
    places = np.linspace(0, len(indices) - 1, min(len(indices), most))
    return [indices[place] for place in places.round().astype(int)]


def _first_to_fail(level: Array) -> tuple[int, ...]:
    """Where w is not finite, or else rises most in r, or else has run away furthest."""
    if not np.isfinite(level).all():
        return largest(1.0 * ~np.isfinite(level))
    rises = np.diff(level[..., :-1])
    if rises.max() < 0:
        return largest(level.max() - level)
    *position, k = largest(np.where(rises >= 0, 1 + rises, 0.0))
    return (*position, k + 1)


def _on_a_plane(
    scenario: Scenario,
    steps: list[ReplayedStep],
    teeth: Array,
    height: float,
    failed: int,
    node: tuple[int, ...],
) -> BlowUp:
    axes, last = axes_of(scenario), steps[-1].level
    by_axis = {name: sawtooth(last, side) for side, name in enumerate(axes)}
    along = max(by_axis, key=lambda name: by_axis[name].max())
    names = ("x" if along == "r" else along, "r")
    plane = tuple(slice(None) if name in names else n for name, n in zip(axes, node, strict=True))
    marked = [n for name, n in zip(axes, node, strict=True) if name in names]
    tallest = largest(by_axis[along][plane])
    rows, columns = (
        _shown(len(axes[name]), *near) for name, *near in zip(names, marked, tallest, strict=True)
    )
    headroom = scenario.model.headroom
    w = np.array([step.level[plane][np.ix_(rows, columns)] for step in steps])
    return BlowUp(
        steps=np.array([step.number for step in steps], dtype=float),
        t=np.array([step.t for step in steps]),
        teeth=teeth,
        height=height,
        failed=failed,
        axes={names[0]: axes[names[0]][rows], "r": axes["r"][columns]},
        w=w + (math.log(headroom) if headroom else 0.0),
        node=(rows.index(marked[0]), columns.index(marked[1])),
        place={name: float(axes[name][n]) for name, n in zip(axes, node, strict=True)},
        along=along,
    )


def _shown(count: int, *centres: int) -> list[int]:
    """Every node near the centres. Elsewhere the stride is odd, so it meets peaks and troughs."""
    if count <= _MOST_NODES:
        return list(range(count))
    stride = math.ceil(count / (_MOST_NODES - len(centres) * (2 * _NEAR + 1) - 1)) | 1
    near = {n for centre in centres for n in range(centre - _NEAR, centre + _NEAR + 1)}
    return sorted({*range(0, count, stride), count - 1} | near & {*range(count)})
