import numpy as np
import pytest

from layouts.form import read_form, slider_stops, texts_of
from solver.model.catalogue import PARAMETERS
from tests.page.offline import OfflinePage
from tests.scenarios import DEFAULT, EXAMPLE_3_AUTO


@pytest.mark.slow
def test_no_sequence_of_slider_moves_makes_an_invalid_model():
    rng = np.random.default_rng(1)
    texts = texts_of(DEFAULT)
    for _ in range(3000):
        name = rng.choice(read_form(texts).shown())
        options = PARAMETERS[name].choices or slider_stops(PARAMETERS[name]) or ("1", "2")
        form = read_form(texts | {name: rng.choice(options)}, moved=name)
        assert not form.errors
        texts = form.texts


def test_values_that_give_way_to_a_slider_say_so():
    form = read_form(texts_of(EXAMPLE_3_AUTO) | {"high": "0.2"}, moved="high")
    assert form.scenario.model.utility.low == 0.18
    assert form.notes == {
        "low": "Moved to 0.18 to keep A₁ < A₂.",
        "offset": "Moved to 1.4 to keep B ≥ sup u = 1.39.",
    }


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("volatility", "-1", "from 0 to 1e+15, not -1"),
        ("nx", "4.5", "whole number from 3 to 5001"),
        ("impact", "", "not empty"),
        ("horizon", "1,000", "1000 or as 1?"),
        ("offset", "0.1", "at least sup u = 0.5"),
        ("low", "3", "below high"),
        ("nr", "5000", "Reduce nx or nr"),
        ("dt", "1e-7", "Raise Δt"),
    ],
)
def test_a_typed_value_is_never_moved_but_gets_a_message(name, text, message):
    page = OfflinePage()
    page.state["form"] = texts_of(EXAMPLE_3_AUTO) | {name: text}
    reply = page.send()
    assert message in reply["controls"]["errors"][name]
    assert reply["settings"]["form"][name] == text
    assert not reply["scene"] and not page.jobs


def test_the_other_utilitys_values_are_kept():
    form = read_form(texts_of(EXAMPLE_3_AUTO) | {"low": "0.7", "kind": "exponential"}, "kind")
    assert form.texts["low"] == "0.7" and "low" not in form.shown()
