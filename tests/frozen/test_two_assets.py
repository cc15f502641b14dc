"""What users stored with two assets keeps its meaning. Never edit the files in v1-two-assets/."""

import json
from pathlib import Path

import numpy as np

from layouts.inputs.address import read_query
from solver import load, solve

FOLDER = Path(__file__).with_name("v1-two-assets")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def assert_same_meaning(scenario, expected):
    assert expected["values"].items() <= scenario.values().items()
    w = solve(scenario, [1.0, 5.0]).w[:, [0, 4, 9], [1, 6, 8], [2, 5, 8]]
    np.testing.assert_allclose(w, expected["w"], rtol=1e-8, atol=1e-8)


def test_a_file():
    assert_same_meaning(load(FOLDER / "exported.toml"), EXPECTED["exported.toml"])


def test_a_link():
    link, expected = (FOLDER / "link.txt").read_text().strip(), EXPECTED["link.txt"]
    address = read_query(link)
    assert_same_meaning(address.scenario, expected)
    assert expected["view"].items() <= address.view.values().items()
    assert (address.page, address.dropped, load(link)) == (expected["page"], (), address.scenario)
