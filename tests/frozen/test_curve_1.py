"""A stored curve keeps its meaning, between its points too. Never edit the files in v1-curve/."""

import json
from pathlib import Path

import numpy as np

from layouts.inputs.address import read_query
from solver import load, solve

FOLDER = Path(__file__).with_name("v1-curve")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def assert_same_meaning(scenario, expected):
    assert scenario.to_dict()["model"]["utility"] == expected["utility"]
    aversion = scenario.model.utility.aversion([-2, -0.7, 0.2, 0.8, 1.7])
    np.testing.assert_allclose(aversion, expected["aversion"], rtol=1e-9)
    w = solve(scenario, [1.0, 5.0]).w[:, [0, 4, 9], [2, 10, 17]]
    np.testing.assert_allclose(w, expected["w"], rtol=1e-8, atol=1e-8)


def test_a_file():
    assert_same_meaning(load(FOLDER / "exported.toml"), EXPECTED["exported.toml"])


def test_a_link():
    link = (FOLDER / "link.txt").read_text().strip()
    address = read_query(link)
    assert_same_meaning(address.scenario, EXPECTED["link.txt"])
    assert (address.page, address.dropped) == ({"sliders": "aversions"}, ())
    assert load(link) == address.scenario
