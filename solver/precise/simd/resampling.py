"""h and its slopes, interpolated from the mesh to the user's nodes."""

from solver.arrays import Array
from solver.compiled.compiling import inlined, kernel
from solver.interpolation import lagrange_weight
from solver.precise.mesh.stencils import POINTS, Interpolation

_PLACES = tuple(float(point) for point in range(POINTS))


@kernel
def resample(
    h: Array, first: Interpolation, second: Interpolation, index: Array, rows: Array, out: Array
) -> None:
    """Fill `out` with h and its slopes along both axes and in `index`, a fractional node of y."""
    for point in range(index.shape[0]):
        for k in range(h.shape[2]):
            rows[0, k] = rows[1, k] = rows[2, k] = 0.0
        for m in range(first.used.shape[1]):
            for n in range(second.used.shape[1]):
                i, j = first.used[point, m], second.used[point, n]
                plain = first.values[point, m] * second.values[point, n]
                along_first = first.slopes[point, m] * second.values[point, n]
                along_second = first.values[point, m] * second.slopes[point, n]
                for k in range(h.shape[2]):
                    rows[0, k] += plain * h[i, j, k]
                    rows[1, k] += along_first * h[i, j, k]
                    rows[2, k] += along_second * h[i, j, k]
        _along_rows(rows, index, point, out)


@inlined
def _along_rows(rows: Array, index: Array, point: int, out: Array) -> None:
    """Interpolate one point's rows in y. Past its ends a row is constant."""
    last = rows.shape[1] - 1
    for k in range(index.shape[1]):
        place = min(max(index[point, k], 0.0), float(last))
        first = int(place) - POINTS // 2 + 1
        value = along_first = along_second = along_row = 0.0
        for node in range(POINTS):
            weight, slope = lagrange_weight(_PLACES, node, place - first)
            column = min(max(first + node, 0), last)
            value += weight * rows[0, column]
            along_first += weight * rows[1, column]
            along_second += weight * rows[2, column]
            along_row += slope * rows[0, column]
        out[0, point, k], out[1, point, k], out[2, point, k] = value, along_first, along_second
        out[3, point, k] = along_row if place == index[point, k] else 0.0
