"""What users stored with format version 1 keeps its meaning. Never edit the files in v1/."""

import json
from pathlib import Path

import numpy as np
import pytest

from layouts.inputs.address import read_query
from solver import solve
from tests.scenarios import read_scenario

FOLDER = Path(__file__).with_name("v1")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def assert_same_meaning(scenario, expected):
    # Later releases may add parameters.
    assert expected["values"].items() <= scenario.values().items()
    w = solve(scenario, [1.0, 10.0]).w[:, [0, 10, 30], [5, 12, 20]]
    accuracy = scenario.scheme.tolerance if scenario.scheme.method == "precise" else 1e-8
    np.testing.assert_allclose(w, expected["w"], rtol=accuracy, atol=accuracy)


@pytest.mark.parametrize("name", ["exported.toml", "sparse.json"])
def test_a_file(name):
    assert_same_meaning(read_scenario((FOLDER / name).read_bytes()), EXPECTED[name])


def test_a_link():
    address, expected = read_query((FOLDER / "link.txt").read_text().strip()), EXPECTED["link.txt"]
    assert_same_meaning(address.scenario, expected)
    assert expected["pinned"].items() <= address.pinned.values().items()
    assert expected["view"].items() <= address.view.values().items()
    assert (address.page, address.dropped) == (expected["page"], ())


def test_what_a_link_leaves_out():
    address, expected = read_query("v=1"), EXPECTED["defaults"]
    assert expected["values"].items() <= address.scenario.values().items()
    assert expected["view"].items() <= address.view.values().items()
