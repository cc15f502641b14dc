"""From the state on the mesh to ψ and ξ* on the user's nodes."""

import numpy as np

from solver.arrays import Array
from solver.model.portfolios import in_shares
from solver.model.scenario import Scenario
from solver.precise.equation import PortfolioAxis, ShiftedEquation
from solver.precise.mesh import Mesh
from solver.precise.mesh.stencils import Interpolation, interpolation
from solver.precise.simd.resampling import resample
from solver.precise.simd.singular_part import SLOPE, VALUE, singular_part


class Readout:
    """It treats the user's positions as scattered points, since portfolios' axes run askew."""

    def __init__(self, scenario: Scenario, mesh: Mesh, equation: ShiftedEquation) -> None:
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
            resample(h, first, second, revenues.index_of(shifted), rows, out)
            h_y = out[3] / revenues.spacing_at(shifted)
            # As in the equation: on a mesh that resolves the front these limits are not reached.
            least, most = utility.aversion_limits
            steepness = np.clip(-utility.slope(shifted) - h_y, least, most)
            log_loss, prices = log_loss + out[0], prices + out[1 : 1 + scenario.assets] / steepness
        own = [p.cost.best_rate(price) for p, price in zip(self._portfolios, prices, strict=True)]
        rates = in_shares(self._portfolios, own).reshape(scenario.assets, *scenario.shape[:-1], -1)
        return log_loss.reshape(scenario.shape), rates


def _shift(
    t: float, state: Array, axis: PortfolioAxis, points: Array, stencil: Interpolation
) -> Array:
    """S and S_x of one portfolio, as columns."""
    singular = np.empty((3, len(points)))
    singular_part(axis.terms, t, points, singular)
    g = state[axis.start + stencil.used]
    remainder = [(stencil.values * g).sum(axis=1), (stencil.slopes * g).sum(axis=1)]
    return (singular[[VALUE, SLOPE]] + remainder)[..., None]
