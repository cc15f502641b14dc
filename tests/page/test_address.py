from hypothesis import given, settings
from hypothesis import strategies as st

from layouts.inputs.address import read_query, write_query
from layouts.inputs.form import read_form, texts_of
from layouts.inputs.view_options import View
from solver import Scenario
from solver.model.catalogue import PARAMETERS
from tests.solver.strategies import scenarios


@given(scenarios(), st.none() | scenarios())
@settings(derandomize=True, deadline=None)
def test_scenario_to_link_to_scenario_is_exact(scenario, pinned):
    address = read_query(write_query(scenario, pinned))
    assert (address.scenario, address.pinned, address.dropped) == (scenario, pinned, ())


@given(scenarios())
@settings(derandomize=True, deadline=None)
def test_scenario_to_controls_to_scenario_is_exact(scenario):
    assert read_form(texts_of(scenario)).scenario == scenario


def test_a_damaged_link_loads_what_it_can_and_lists_the_rest():
    address = read_query("?v=1&amp;volatility=0.3&nx=abc&impcat=2&r_max=-40&view=x&axes=tx&horiz")
    assert address.scenario == Scenario.from_values({"volatility": 0.3})
    assert address.view == View(axes="tx")
    reasons = " ".join(address.dropped)
    assert len(address.dropped) == 5
    assert all(part in reasons for part in ("nx: must be", "'impact'?", "r_max = -40", "view:"))


def test_a_link_from_a_later_version_says_so():
    address = read_query("v=2&nx=21")
    assert address.scenario.grid.nx == 21 and "version '2'" in address.dropped[0]


NAMES = st.sampled_from([*PARAMETERS, *View.parameters(), "pin.nx", "embed", "step", "sliders"])
TEXTS = st.text(max_size=8) | st.floats().map(repr) | st.sampled_from(["mixture", "transition"])


@given(st.dictionaries(NAMES, TEXTS))
@settings(derandomize=True, deadline=None, max_examples=300)
def test_any_link_gives_a_scenario(pairs):
    query = "&".join(f"{name}={text}" for name, text in ({"v": "1"} | pairs).items())
    assert isinstance(read_query(query).scenario, Scenario)
