"""Stored baskets and trades keep their meaning. Never edit the files in v1-trades/."""

from pathlib import Path

import pytest

from solver import load_basket, plan

FOLDER = Path(__file__).with_name("v1-trades")


def test_a_basket():
    basket = load_basket(FOLDER / "basket.csv")
    assert basket.names == ("Alpha", "Bêta", "Gamma") and list(basket.price) == [40, 25, 10]
    best = plan({"horizon": 5}, basket=basket)
    known = 0.435518 + 0.1 * 1.5**2 / 2, 0.604351
    assert (best.expected_cost, best.cost_deviation) == pytest.approx(known, abs=2e-6)


def test_a_scenario_with_its_trade():
    best = plan(FOLDER / "exported.toml")
    assert best.shares.shape == (5, 2) and list(best.shares[0]) == [-1.5, 0]
    assert best.certainty_equivalent == pytest.approx(3 - 0.49778727 - 0.1 * 1.5**2 / 2, abs=1e-8)
