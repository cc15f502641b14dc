"""`Basket` pairs pandas objects by their labels, and mends correlations that were rounded."""

import warnings

import numpy as np
import pandas as pd
import pytest

from solver import Basket, ScenarioError

pytestmark = pytest.mark.filterwarnings("error")

SHARES = pd.Series({"Zinc": 100.0, "Aqua": -5.0})
COVARIANCE = pd.DataFrame([[1.0, 0.5], [0.5, 9.0]], ["Aqua", "Zinc"], ["Aqua", "Zinc"])
IMPACT = pd.Series({"Aqua": 0.1, "Zinc": 0.2})


def terms(basket):
    return basket.shares.tolist(), basket.covariance.tolist(), basket.impact.tolist()


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"covariance": COVARIANCE[["Zinc", "Aqua"]]},
        {"covariance": COVARIANCE.reset_index(drop=True)},
        {"covariance": [[9, 0.5], [0.5, 1]], "impact": [0.2, 0.1]},
        {"covariance": pd.concat({"2026-03-16": COVARIANCE})},
        {"impact": IMPACT.rename(str.upper)},
        {"impact": pd.Series([0.2, 0.1])},
        {"shares": [100, -5], "names": ["Zinc", "Aqua"]},
        {"shares": SHARES[::-1], "names": ["Zinc", "Aqua"]},
        {"shares": SHARES.set_axis([7, 3]), "names": pd.Series({3: "Aqua", 7: "Zinc"})},
        {"shares": [100, -5], "covariance": COVARIANCE.iloc[::-1, ::-1]},
    ],
    ids=range(11),
)
def test_labels_pair_the_terms_and_name_the_assets(change):
    basket = Basket(**{"shares": SHARES, "covariance": COVARIANCE, "impact": IMPACT} | change)
    assert basket.names == ("Zinc", "Aqua")
    assert terms(basket) == ([100, -5], [[9, 0.5], [0.5, 1]], [0.2, 0.1])


def test_names_rename_and_row_numbers_do_not_name():
    renamed = Basket(SHARES, COVARIANCE, IMPACT, names=["Z", "A"])
    assert renamed.names == ("Z", "A") and renamed.impact.tolist() == [0.2, 0.1]
    numbered = Basket(pd.Series([1, 2]), pd.DataFrame(np.eye(2)), pd.Series([0.1]))
    assert numbered.names == ("asset 1", "asset 2")


def test_labels_beyond_the_shares_or_unlike_them_are_reported():
    with pytest.warns(UserWarning, match="Left out 'Aqua' of covariance"):
        assert terms(Basket(SHARES[:1], COVARIANCE, 1)) == ([100], [[9]], [1])
    with pytest.warns(UserWarning, match="Paired impact by position"):
        assert Basket(SHARES, COVARIANCE, IMPACT.set_axis(["a", "z"])).impact[0] == 0.1


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"impact": IMPACT.rename({"Zinc": "Iron"})}, "impact: has no label 'Zinc'"),
        ({"impact": IMPACT[:1]}, "impact: has no label 'Zinc'"),
        ({"impact": IMPACT.iloc[[0, 1, 1]]}, "some repeat"),
        ({"names": ["Aqua", "Iron"]}, "the label of another"),
    ],
)
def test_labels_that_do_not_fit_are_refused(change, message):
    with pytest.raises(ScenarioError, match=message):
        Basket(**{"shares": SHARES, "covariance": COVARIANCE, "impact": IMPACT} | change)


@pytest.mark.parametrize("rounded", [lambda c: c.round(3), lambda c: c.astype(np.float32)])
def test_a_covariance_from_rounded_correlations_is_mended(rounded):
    random = np.random.default_rng(0)
    true, scale = np.corrcoef(random.normal(size=(12, 5))), random.uniform(1, 3, 12)
    with pytest.warns(UserWarning, match="nearest valid matrix"):
        basket = Basket(np.ones(12), rounded(true) * np.outer(scale, scale), 1)
    assert np.linalg.eigvalsh(basket.covariance).min() > -1e-12
    np.testing.assert_allclose(basket.covariance / np.outer(scale, scale), true, atol=1e-3)


def test_the_nearest_matrix_is_that_of_alternating_projections():
    given = np.corrcoef(np.random.default_rng(1).normal(size=(8, 4))).round(2)
    nearest, correction = given, 0
    for _ in range(300):  # Higham's method, with Dykstra's correction
        values, vectors = np.linalg.eigh(shifted := nearest - correction)
        nearest = vectors * np.maximum(values, 0) @ vectors.T
        correction = nearest - shifted
        np.fill_diagonal(nearest, 1)
    with warnings.catch_warnings(action="ignore"):
        np.testing.assert_allclose(Basket(np.ones(8), given, 1).covariance, nearest, atol=2e-6)
