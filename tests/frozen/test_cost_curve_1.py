"""A stored cost curve keeps its meaning, beyond its points too. Never edit v1-cost-curve/."""

import json
from pathlib import Path

import numpy as np

from layouts.inputs.address import read_query
from solver import load, solve

FOLDER = Path(__file__).with_name("v1-cost-curve")
EXPECTED = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))


def assert_same_meaning(scenario, expected):
    assert scenario.to_dict()["model"]["cost"] == expected["cost"]
    paid = scenario.model.cost.of_rate(np.array([-3, -0.4, 0.55, 2]))
    np.testing.assert_allclose(paid, expected["f"], rtol=1e-9)
    w = solve(scenario, [3.0, 5.0]).w[:, [0, 4, 11], [2, 10, 17]]
    np.testing.assert_allclose(w, expected["w"], rtol=1e-8, atol=1e-8)


def test_a_file():
    assert_same_meaning(load(FOLDER / "exported.toml"), EXPECTED["exported.toml"])


def test_a_link():
    link = (FOLDER / "link.txt").read_text(encoding="utf-8").strip()
    address = read_query(link)
    assert_same_meaning(address.scenario, EXPECTED["link.txt"])
    assert not address.dropped
    assert load(link) == address.scenario
