import numpy as np
import pytest

from solver.analysis.strategy import PATHS, study_strategy
from tests.scenarios import DEFAULT, EXAMPLE_3_AUTO, RISING

CASES = {
    "exponential": (DEFAULT, 1.0, 0.0),
    "mixture": (EXAMPLE_3_AUTO.replace(volatility=0.4), 1.5, 0.5),
    "rising, short": (RISING, -1.0, 0.0),
    "power, spread and drift": (DEFAULT.replace(power=1.5, spread=0.02, drift=0.05), 1.0, 0.0),
    "far outside the window": (RISING.replace(r_min=10, r_max=11, x_max=0.5), 1.5, 0.0),
    "no shares, with drift": (DEFAULT.replace(drift=0.1), 0.0, 0.0),
}


@pytest.mark.parametrize("name", CASES)
def test_simulation_agrees_with_the_solver_and_every_path_sells_out(name):
    study = study_strategy(*CASES[name])
    low, high = study.optimal.interval
    assert low < study.certainty_equivalent < high < low + 0.05
    assert study.steady.certainty_equivalent < study.optimal.certainty_equivalent
    assert study.optimal.most_left == study.steady.most_left == 0
    # Selling out is the strategy's own doing, not one forced sale at the end.
    assert np.abs(study.optimal.shares[-2]).max() < 0.02


def test_paths_follow_the_almgren_chriss_curve():
    study = study_strategy(DEFAULT, 2.0, 0.0)
    kappa = 0.5
    expected = 2 * np.sinh(kappa * (5 - study.elapsed)) / np.sinh(kappa * 5)
    np.testing.assert_allclose(study.optimal.shares[:, 0], expected, atol=2e-3)


def test_a_constant_rate_has_the_textbook_mean_and_variance():
    final = study_strategy(DEFAULT.replace(drift=0.04), 2.0, 1.0).steady.final_revenue
    deviation = 0.5 * 2 * np.sqrt(5 / 3)
    mean = 1 - 0.5 * 2**2 / 5 + 0.04 * 2 * 5 / 2
    assert final.mean() == pytest.approx(mean, abs=3 * deviation / np.sqrt(PATHS))
    assert final.std() == pytest.approx(deviation, rel=3 / np.sqrt(2 * PATHS))


def test_the_seed_decides_the_paths():
    first, again, other = (study_strategy(DEFAULT, 1.0, 0.0, seed) for seed in (1, 1, 2))
    np.testing.assert_array_equal(first.optimal.revenue, again.optimal.revenue)
    assert not np.allclose(first.optimal.revenue, other.optimal.revenue)
