"""The kernels' own exp and log, against NumPy's."""

import numpy as np
import pytest
from numba import njit

from solver.compiled import elementary, lanes
from solver.schemes.simd.fixed_power import raised
from solver.schemes.simd.power_fit import fit_power

SIZES = np.geomspace(1e-300, 700, 20_001)
EITHER_SIGN = np.concatenate([-SIZES, SIZES, np.linspace(-40, 40, 20_000)])


def applied(function, points):
    @njit
    def each(values):
        for n in range(len(values)):
            values[n] = function(values[n])

    values = np.array(points, dtype=float)
    each(values)
    return values


@pytest.mark.parametrize(
    ("function", "expected", "points"),
    [
        (elementary.exp, np.exp, EITHER_SIGN),
        (elementary.expm1, np.expm1, EITHER_SIGN),
        (elementary.log, np.log, np.concatenate([SIZES, 1 / SIZES, np.linspace(0.5, 2, 9_999)])),
        (elementary.softplus, lambda z: np.logaddexp(0, z), EITHER_SIGN),
    ],
)
def test_good_to_a_few_units_in_the_last_place(function, expected, points):
    np.testing.assert_allclose(applied(function, points), expected(points), rtol=1e-15, atol=0)


def test_exp_saturates_and_keeps_nan():
    values = applied(elementary.exp, [-np.inf, -1e9, 1e9, np.nan])
    np.testing.assert_array_equal(values, [0, 0, np.inf, np.nan])


def test_inverse_softplus_inverts_it_and_is_nan_where_it_cannot():
    values = applied(elementary.inverse_softplus, [*np.logaddexp(0, EITHER_SIGN), 0, -1])
    np.testing.assert_allclose(values[:-2], EITHER_SIGN, rtol=1e-15, atol=1e-15)
    assert np.isnan(values[-2:]).all()


def test_a_fixed_power_is_accurate_for_every_allowed_cost():
    @njit
    def raise_all(values, fit):
        for n in range(0, values.size, lanes.WIDTH):
            lanes.store(values, n, raised(lanes.load(values, n), fit))

    for power in [1.05, 1.1, 1.25, *np.arange(1.5, 3.01, 0.05), 5, 8]:
        exponent = 1 / (power - 1)
        bases = np.concatenate([np.geomspace(1e-12, 1e12, 4000), np.linspace(1, 2, 800)])
        values = np.array([[*bases, 0.0, -0.0, *bases[:6]]])
        raise_all(values, fit_power(exponent))
        squared = 2 ** fit_power(exponent).squarings  # each squaring doubles the error
        np.testing.assert_allclose(values[0, :-8], bases**exponent, rtol=5e-13 * squared)
        assert (np.abs(values[0, -8:-6]) < 1e-21).all()
