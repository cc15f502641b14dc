"""Whether correlations are possible, and the nearest that are if only rounding is at fault."""

import numpy as np

from solver.arrays import Array

# A correlation that was computed, or saved with ten digits, may be off by this much.
NEGLIGIBLE = 1e-8
# One that was computed in single precision may be off by this much, whatever digits it shows.
SINGLE_PRECISION = 1e-6
# The nearest matrix spreads a change unevenly, so an entry may move by more than its own rounding.
_MOST_ROUNDINGS = 4


def impossible_correlation(correlations: Array) -> tuple[int, int] | None:
    """The first row and column, below the diagonal, that contradict the entries before them."""
    return _first_fault(correlations, NEGLIGIBLE * np.sqrt(len(correlations)))


def worst_correlation(correlations: Array, rounding: float) -> tuple[int, int]:
    """The entry to blame in impossible correlations, passing over what rounding explains."""
    beyond_rounding = _first_fault(correlations, 2 * rounding * np.sqrt(len(correlations)))
    return beyond_rounding or impossible_correlation(correlations) or (1, 0)


def rounding_of(correlations: Array, written_decimals: int = 0) -> float:
    """Half a unit of the last decimal place that the correlations use.

    Those with one decimal were chosen, not rounded, so they count as having two. Small entries
    are passed over, since a fixed number of significant digits gives them more decimals.
    """
    entries = np.abs(correlations[np.tri(len(correlations), k=-1, dtype=bool)])
    entries = entries[entries >= 0.1 * min(entries.max(), 1)]
    for decimals in range(max(written_decimals, 2), 6):
        if np.abs(entries - entries.round(decimals)).max() < NEGLIGIBLE:
            return 0.5 * 10.0**-decimals
    return SINGLE_PRECISION


def nearest_valid(correlations: Array, rounding: float) -> Array | None:
    """The nearest possible correlations, or None if `rounding` cannot explain the difference.

    The nearest in the sum of squares is the positive part of the matrix with a shifted diagonal,
    for the shift that gives it a unit diagonal. That shift is found by gradient steps on the dual
    problem, with Barzilai and Borwein's step lengths. Each takes an eigendecomposition, so a
    very large matrix gets only a few, and ends valid but not quite the nearest.
    """
    size = len(correlations)
    shift, step, last_excess = np.zeros(size), 1.0, None
    for _ in range(int(np.clip(2e10 / size**3, 4, 200))):
        variances, portfolios = np.linalg.eigh(correlations + np.diag(shift))
        roots = portfolios[:, variances < 0] * np.sqrt(-variances[variances < 0])
        correction = roots @ roots.T
        # Its product with any valid matrix is at least 0. Rounding can take only so much from that.
        slack = rounding * (np.abs(correction).sum() - np.trace(correction))
        if np.vdot(correction, correlations) + slack < 0:
            return None
        valid = correlations + np.diag(shift) + correction
        excess = np.diag(valid) - 1
        if np.abs(excess).max() < 1e-4 * rounding:
            break
        if last_excess is not None:
            change = last_excess - excess
            step = float(np.clip(step * (last_excess @ change) / (change @ change), 1, size))
        shift, last_excess = shift - step * excess, excess
    scale = np.sqrt(np.diag(valid))
    valid /= np.outer(scale, scale)
    np.fill_diagonal(valid, 1.0)
    return valid if np.abs(valid - correlations).max() <= _MOST_ROUNDINGS * rounding else None


def adjustment_note(given: Array, valid: Array) -> str:
    return (
        "The correlations were impossible, but only by their rounding. Moved them to the nearest "
        f"valid matrix, none by more than {np.abs(valid - given).max():.2g}."
    )


def _first_fault(correlations: Array, allowance: float) -> tuple[int, int] | None:
    def factor(count: int) -> Array | None:
        corner = correlations[:count, :count].copy()
        corner[np.diag_indices(count)] += allowance
        try:
            return np.asarray(np.linalg.cholesky(corner), dtype=float)
        except np.linalg.LinAlgError:
            return None

    if factor(len(correlations)) is not None:
        return None
    row, beyond = 1, len(correlations)
    while beyond - row > 1:
        middle = (row + beyond) // 2
        row, beyond = (row, middle) if factor(middle) is None else (middle, beyond)
    # The assets before it would explain more than all of this asset's variance.
    explained = np.cumsum(np.linalg.solve(np.asarray(factor(row)), correlations[row, :row]) ** 2)
    return row, min(int(np.searchsorted(explained, 1 + allowance)), row - 1)
