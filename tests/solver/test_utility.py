import numpy as np
import pytest
from scipy.integrate import quad

from solver.model.cost import Cost
from solver.model.table import evaluate
from solver.model.utility import Curve, Exponential, Mixture, Transition

UTILITIES = [
    Exponential(2.0),
    Mixture(0.5, 2.0, 0.25),
    Mixture(0.1, 5.0, 0.95),
    Transition(0.5, 3.0, 1.0, 0.5),
    Transition(5.0, 0.1, -2.0, 0.25),
    Transition(0.1, 5.0, 5.0, 4.0),
    Curve([-4, -1, 0, 2], [1.0, 0.5, 2.0, 1.0]),
]
REVENUES = np.linspace(-30, 30, 241)


@pytest.mark.parametrize("utility", UTILITIES, ids=repr)
def test_slope_and_aversion_are_the_derivatives_of_the_log_loss(utility):
    step = 1e-4
    below, above = REVENUES - step, REVENUES + step
    slope = (utility.log_loss(above) - utility.log_loss(below)) / (2 * step)
    curvature = (utility.slope(above) - utility.slope(below)) / (2 * step)
    np.testing.assert_allclose(utility.slope(REVENUES), slope, rtol=1e-6)
    np.testing.assert_allclose(
        utility.aversion(REVENUES), -(curvature + slope**2) / slope, rtol=1e-5
    )


@pytest.mark.parametrize("utility", UTILITIES, ids=repr)
def test_the_table_reproduces_the_log_loss(utility):
    points = np.concatenate([REVENUES, [-1e4, 1e4]])
    expected = utility.log_loss(points)
    np.testing.assert_allclose(evaluate(utility.table, points), expected, rtol=1e-13, atol=1e-13)


@pytest.mark.parametrize("utility", UTILITIES, ids=repr)
def test_certainty_equivalent_inverts_the_log_loss(utility):
    recovered = utility.certainty_equivalent(utility.log_loss(REVENUES))
    np.testing.assert_allclose(recovered, REVENUES, atol=1e-11)


def test_mixture_is_the_papers_formula():
    r = np.linspace(-2, 5, 8)
    u = 0.25 * (1 / 0.5 - np.exp(-0.5 * r)) - 0.75 * np.exp(-2 * r)
    mixture = Mixture(0.5, 2.0, 0.25)
    np.testing.assert_allclose(mixture.supremum - np.exp(mixture.log_loss(r)), u, rtol=1e-13)


def test_transition_is_the_double_integral_of_its_risk_aversion():
    utility = Transition(0.5, 3.0, 1.0, 0.5)

    def loss(r):
        return quad(lambda s: np.exp(-quad(utility.aversion, 0, s)[0]), r, 30, epsabs=1e-14)[0]

    for r in (-4.0, 0.0, 2.0):
        assert utility.log_loss(r) == pytest.approx(np.log(loss(r) / loss(0)), abs=1e-9)


def test_transition_between_equal_levels_is_exponential():
    log_loss = Transition(2.0, 2.0, 1.0, 0.5).log_loss(REVENUES)
    np.testing.assert_allclose(log_loss, -2 * REVENUES, atol=1e-12)


@pytest.mark.parametrize("cost", [Cost(0.1), Cost(0.3, 1.5, 0.05), Cost(0.2, 3.0, 0.1)], ids=repr)
def test_conjugate_is_the_supremum_it_is_defined_as(cost):
    rates = np.linspace(-10, 10, 400_001)
    for price in (-1.0, -0.02, 0.0, 0.7):
        gains = price * rates - cost.of_rate(rates)
        assert cost.conjugate(price) == pytest.approx(gains.max(), abs=1e-8)
        assert cost.best_rate(price) == pytest.approx(rates[gains.argmax()], abs=1e-4)
