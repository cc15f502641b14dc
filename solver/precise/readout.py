"""From the state on the mesh to ψ and ξ* on the user's nodes."""

import numpy as np

from solver.arrays import Array
from solver.compiled.compiling import kernel
from solver.model.scenario import Scenario
from solver.precise.mesh import Mesh
from solver.precise.singular_part import SLOPE, VALUE, Market, singular_part
from solver.precise.stencils import POINTS, interpolation


class Readout:
    def __init__(self, scenario: Scenario, mesh: Mesh, market: Market) -> None:
        self._model, self._revenues, self._market = scenario.model, mesh.revenues, market
        self._x, self._r = scenario.grid.x, scenario.grid.r
        self._values, self._slopes = interpolation(mesh.x, not scenario.model.drift, self._x)

    def frame(self, t: float, state: Array) -> tuple[Array, Array]:
        """ψ and ξ*, indexed [x, r]."""
        utility, revenues, nx = self._model.utility, self._revenues, self._values.shape[1]
        singular = np.empty((3, len(self._x)))
        singular_part(self._market, t, self._x, singular)
        shifted = self._r - (singular[VALUE] + self._values @ state[:nx])[:, None]
        price = (singular[SLOPE] + self._slopes @ state[:nx])[:, None]
        log_loss = utility.log_loss(shifted)
        if revenues.count:
            h = state[nx:].reshape(nx, revenues.count)
            index = revenues.index_of(shifted)
            value, h_x, per_node = out = np.zeros((3, *index.shape))
            _along_rows(self._values @ h, self._slopes @ h, index, out)
            h_rho = per_node / revenues.spacing_at(shifted)
            # As in the equation: on a mesh that resolves the front these limits are not reached.
            least, most = self._market.least_aversion, self._market.most_aversion
            steepness = np.clip(-utility.slope(shifted) - h_rho, least, most)
            log_loss, price = log_loss + value, price + h_x / steepness
        return log_loss, self._model.cost.best_rate(price)


@kernel
def _along_rows(h: Array, h_x: Array, index: Array, out: Array) -> None:
    """Add h, h_x and dh/d(index) at fractional indices to `out`. Past its ends h is constant."""
    last = h.shape[1] - 1
    for i in range(index.shape[0]):
        for k in range(index.shape[1]):
            place = min(max(index[i, k], 0.0), float(last))
            first = int(place) - POINTS // 2 + 1
            for node in range(POINTS):
                weight, slope = 1.0, 0.0
                for other in range(POINTS):
                    if other != node:
                        inverse_gap = 1 / (node - other)
                        factor = (place - first - other) * inverse_gap
                        weight, slope = weight * factor, slope * factor + weight * inverse_gap
                column = min(max(first + node, 0), last)
                out[0, i, k] += weight * h[i, column]
                out[1, i, k] += weight * h_x[i, column]
                if place == index[i, k]:
                    out[2, i, k] += slope * h[i, column]
