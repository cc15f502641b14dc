"""On which fixed steps the tuned kernel finds ρ, which takes a quarter of a step's time.

Divergence and the slopes in r are checked on every step. A run reports only its largest Courant
number, so ρ is merely sampled while it is not rising and the slopes are at rest. Otherwise, and
near a frame or the limit of stability, it is found on every step.
"""

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import inlined
from solver.schemes.stepping import Measures

_EVERY = 32
_SAFE_COURANT = 0.95
_NOISE = 1e-10  # of ρ
_AT_REST = 0.01  # the share by which a slope may move between samples
_MODERATE = 1e100  # the shorter step multiplies two differences, which must stay in range

# The entries of a record. The last three are as at the latest sample.
_STEPS, _CALM_SAMPLES, _LATEST_RHO, _RHO, _LEAST, _JUMP = range(6)


def new_record() -> Array:
    return np.zeros(6)


@inlined
def may_skip(record: Array) -> bool:
    is_moderate = record[_LEAST] > 1 / _MODERATE and record[_JUMP] < _MODERATE
    return is_moderate and record[_CALM_SAMPLES] > 1 and int(record[_STEPS]) % _EVERY > 0


@inlined
def noted(record: Array, measures: Measures, dt: float) -> Measures:
    """A step's measures. If its ρ was skipped, and so is 0, the latest stands in."""
    rho, least, jump, sound = measures
    rho = rho or record[_LATEST_RHO]
    moved = max(abs(record[_LEAST] / least - 1), abs(record[_JUMP] / jump - 1))
    is_calm = rho <= record[_RHO] * (1 + _NOISE) and dt * rho < _SAFE_COURANT and moved < _AT_REST
    if not is_calm:
        record[_CALM_SAMPLES] = 0
    if int(record[_STEPS]) % _EVERY == 0:
        record[_CALM_SAMPLES] += is_calm
        record[_RHO], record[_LEAST], record[_JUMP] = rho, least, jump
    record[_STEPS] += 1
    record[_LATEST_RHO] = rho
    return rho, least, jump, sound
