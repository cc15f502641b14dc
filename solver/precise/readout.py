"""From the state on the mesh to ψ and ξ* on the user's nodes."""

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import inlined, kernel
from solver.model.portfolios import in_shares
from solver.model.scenario import Scenario
from solver.precise.equation import Axis, Equation
from solver.precise.mesh import Mesh
from solver.precise.singular_part import SLOPE, VALUE, singular_part
from solver.precise.stencils import POINTS, Interpolation, interpolation


class Readout:
    """The user's positions are a flat list of points here: no axis need run along them."""

    def __init__(self, scenario: Scenario, mesh: Mesh, equation: Equation) -> None:
        self._scenario, self._revenues, self._equation = scenario, mesh.revenues, equation
        self._portfolios = [nodes.portfolio for nodes in mesh.positions]
        self._points = [part.held(scenario.holdings).ravel() for part in self._portfolios]
        self._stencils = [
            interpolation(x, not part.drift, points)
            for (part, x, _), points in zip(mesh.positions, self._points, strict=True)
        ]
        if scenario.assets == 1:
            ones = np.ones((len(self._points[0]), 1))
            self._stencils.append(Interpolation(np.zeros(ones.shape, np.int64), ones, 0 * ones))

    def frame(self, t: float, state: Array) -> tuple[Array, Array]:
        """ψ and the ξ* of each asset."""
        scenario, revenues, equation = self._scenario, self._revenues, self._equation
        utility = scenario.model.utility
        by_axis = zip(equation.axes, self._points, self._stencils, strict=False)
        shifts, prices = np.stack([_shift(t, state, *parts) for parts in by_axis], axis=1)
        shifted = scenario.grid.r - shifts.sum(axis=0)
        log_loss = utility.log_loss(shifted)
        if revenues.count:
            h = state[equation.start :].reshape(len(equation.axes[0].x), -1, revenues.count)
            out, rows = np.empty((4, *shifted.shape)), np.empty((3, revenues.count))
            first, second = self._stencils
            _interpolate(h, first, second, revenues.index_of(shifted), rows, out)
            h_rho = out[3] / revenues.spacing_at(shifted)
            # As in the equation: on a mesh that resolves the front these limits are not reached.
            least, most = utility.aversion_limits
            steepness = np.clip(-utility.slope(shifted) - h_rho, least, most)
            log_loss, prices = log_loss + out[0], prices + out[1 : 1 + scenario.assets] / steepness
        own = [p.cost.best_rate(price) for p, price in zip(self._portfolios, prices, strict=True)]
        rates = in_shares(self._portfolios, own).reshape(scenario.assets, *scenario.shape[:-1], -1)
        return log_loss.reshape(scenario.shape), rates


def _shift(t: float, state: Array, axis: Axis, points: Array, stencil: Interpolation) -> Array:
    """S and S_x of one portfolio, as columns."""
    singular = np.empty((3, len(points)))
    singular_part(axis.terms, t, points, singular)
    g = state[axis.start + stencil.used]
    remainder = [(stencil.values * g).sum(axis=1), (stencil.slopes * g).sum(axis=1)]
    return (singular[[VALUE, SLOPE]] + remainder)[..., None]


@kernel
def _interpolate(
    h: Array, first: Interpolation, second: Interpolation, index: Array, rows: Array, out: Array
) -> None:
    """Fill `out` with h and its slopes along both axes and in `index`, a fractional node of ρ."""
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
    """Past its ends a row is constant."""
    last = rows.shape[1] - 1
    for k in range(index.shape[1]):
        place = min(max(index[point, k], 0.0), float(last))
        first = int(place) - POINTS // 2 + 1
        value = along_first = along_second = along_row = 0.0
        for node in range(POINTS):
            weight, slope = 1.0, 0.0
            for other in range(POINTS):
                if other != node:
                    inverse_gap = 1 / (node - other)
                    factor = (place - first - other) * inverse_gap
                    weight, slope = weight * factor, slope * factor + weight * inverse_gap
            column = min(max(first + node, 0), last)
            value += weight * rows[0, column]
            along_first += weight * rows[1, column]
            along_second += weight * rows[2, column]
            along_row += slope * rows[0, column]
        out[0, point, k], out[1, point, k], out[2, point, k] = value, along_first, along_second
        out[3, point, k] = along_row if place == index[point, k] else 0.0
