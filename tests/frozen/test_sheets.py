"""Sheets from brokers, Excel, pandas and R keep their meaning. Never edit those in v1-sheets/."""

from pathlib import Path

import numpy as np
import pytest

from solver import load_basket

FOLDER = Path(__file__).with_name("v1-sheets")
# The shares, the volatilities, the first two assets' correlation, and any further terms.
MEANINGS = {
    "broker": ([2000, 800], [0.6, 0.9], 0, {"price": [40, 65]}),
    "excel-accounting": ([200_000, -80_000, 0], [0.6, 9, 1], 0.54, {"price": [40, 1065, 100]}),
    "german-remark": ([200_000, 80_000], [2, 3], 0, {"impact": [1e-5, 2e-5]}),
    "lakh": ([200_000], [0.6], None, {}),
    "orders": ([200_000, -80_000], [0.6, 1.3], 0, {"drift": [0.008, -0.0065]}),
    "pandas-index": ([200_000, 80_000], [0.6, 0.9], 0.54, {"names": ["ALD", "BIR"]}),
    "percent-volatility": ([200_000, 80_000], [3, 0.6], 0, {}),
    "r-make-names": ([200_000, 80_000], [0.6, 0.9], 0.3, {"names": ["ABC-B", "0005.HK"]}),
    "r-na-triangle": ([200_000, 80_000], [0.6, 0.9], 0.3, {}),
    "rounded-twins": ([200_000, 50_000, 0], [0.6, 0.6, 1], 0.9999, {}),
    "side-column": ([100_000, -100_000], [0.9, 0.9], 0.9, {}),
    "spread-in-bp": ([200_000, 80_000], [0.6, 0.9], 0, {"spread": [0.02, 0.052]}),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("path", sorted(FOLDER.iterdir()), ids=lambda path: path.stem)
def test_a_sheet(path):
    shares, volatilities, correlation, terms = MEANINGS[path.stem]
    basket = load_basket(path)
    assert list(basket.shares) == shares
    assert np.sqrt(np.diag(basket.covariance)) == pytest.approx(volatilities)
    if correlation is not None:
        own = basket.covariance[0, 1] / np.prod(volatilities[:2])
        assert own == pytest.approx(correlation, abs=1e-5)
    for term, values in terms.items():
        assert list(getattr(basket, term)) == pytest.approx(values)
