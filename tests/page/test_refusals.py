"""Every run that a slider can get refused offers a fix, and each fix leads to a picture."""

import math

import numpy as np
import pytest

from callbacks.jobs.limits import check_limits
from layouts.inputs.form import read_form, slider_stops, texts_of
from layouts.page.main_area import MOST_REFUSAL_FIXES
from layouts.views.base.solutions import SHOW_TRUTH
from solver import ScenarioError, load
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import LARGEST
from solver.presets import presets
from solver.schemes.levels import starting_level
from tests.page.offline import OfflinePage
from tests.scenarios import DEFAULT

PRECISE = "Use the precise method"


def positions(form, name):
    """A control's choices, or its slider's stops as the page scales them to reach its value."""
    parameter, disabled = PARAMETERS[name], form.disabled()
    if name in disabled or not parameter.stops:
        return [choice for choice in parameter.choices if f"{name}={choice}" not in disabled]
    size = abs(form.scenario.values().get(name) or 0)
    least, most = min(parameter.stops), max(map(abs, parameter.stops))
    if parameter.most != LARGEST or not size or least / 2.5 <= size <= most * 2.5:
        return slider_stops(parameter)
    if least > 0:
        decades = round(math.log10(size / math.sqrt(least * most)))
    else:
        decades = math.ceil(math.log10(size / most))
    return [stop and f"{float(stop) * 10**decades:.10g}" for stop in slider_stops(parameter)]


def moved(form, name, text):
    after = read_form(form.texts | {name: text}, name)
    assert not after.errors, (name, text)
    return after


def is_refused(scenario):
    """By the checks that come before the first step."""
    grid = scenario.grid
    try:
        check_limits(scenario)
        if scenario.scheme.method != "precise":
            start = scenario.model.steady_log_loss(grid.start, scenario.holdings, grid.r)
            starting_level(scenario, start)
    except ScenarioError:
        return True
    return False


def offered_fixes(scenario):
    reply = OfflinePage().show(scenario)
    assert reply["controls"]["errors"] and reply["indicator"]["verdict"] == "Not solved"
    assert 1 <= len(reply["fixes"]) <= MOST_REFUSAL_FIXES, scenario.values()
    # Those that only change the view leave the run as it is.
    return [fix for fix in reply["fixes"] if fix["changes"].keys() <= PARAMETERS.keys()]


def press(scenario, fix, run_jobs=True):
    page = OfflinePage()
    page.state["form"] = texts_of(scenario) | fix["changes"]
    reply = page.send(run_jobs, moved=next(iter(fix["changes"])))
    assert not reply["controls"]["errors"] and not reply["fixes"], (fix, scenario.values())
    return reply


def assert_has_a_way_on(scenario):
    fixes = offered_fixes(scenario)
    assert fixes, scenario.values()
    for fix in fixes:
        assert press(scenario, fix, run_jobs=False)["job"]
    if OfflinePage().show(scenario)["fixes"][-1]["label"] == SHOW_TRUTH.label:
        reply = OfflinePage().show(scenario, run_jobs=False, **SHOW_TRUTH.changes)
        assert reply["job"] or reply["content"]["panels"]["w"]["figure"], scenario.values()


@pytest.mark.parametrize("every_stop", [False, pytest.param(True, marks=pytest.mark.full)])
@pytest.mark.parametrize("preset", presets())
def test_no_single_move_from_a_preset_is_refused(preset, every_stop):
    form = read_form(texts_of(load(preset)))
    for name in form.shown():
        texts = positions(form, name)
        for text in texts if every_stop else texts[:2] + texts[-1:]:
            assert not is_refused(moved(form, name, text).scenario), (name, text)


@pytest.mark.parametrize("walks", [10, pytest.param(60, marks=pytest.mark.full)])
def test_a_refusal_after_several_moves_to_the_ends_has_a_way_on(walks):
    rng, refusals = np.random.default_rng(0), 0
    for preset in list(presets()) * walks:
        form = read_form(texts_of(load(preset)))
        for _ in range(12):
            name = str(rng.choice(form.shown()))
            if texts := positions(form, name):
                form = moved(form, name, str(rng.choice(texts[:2] + texts[-1:] * 2)))
            if is_refused(form.scenario):
                assert_has_a_way_on(form.scenario)
                refusals += 1
                break
    assert refusals >= walks / 5


SMALL = DEFAULT.replace(nx=11, nr=11)
full = pytest.mark.full


@pytest.mark.parametrize(
    ("scenario", "labels"),
    [
        (SMALL.replace(dt=1e-7), ["Use automatic steps", PRECISE]),
        (SMALL.replace(r_max=700), ["Set B to sup u", PRECISE]),
        (SMALL.replace(r_min=0, r_max=1e-5), ["Fit the window", PRECISE]),
        (SMALL.replace(r_min=-1e13, r_max=1e13, offset=None), ["Fit the window", PRECISE]),
        pytest.param(SMALL.replace(power=3, t_start=1e-5), ["Start later", PRECISE], marks=full),
        pytest.param(
            load("block-trade").replace(power=3), ["Use the implicit scheme", PRECISE], marks=full
        ),
        pytest.param(load("hedge").replace(nx=121, nr=61), ["Use fewer nodes"], marks=full),
        pytest.param(
            SMALL.replace(method="precise", volatility=1e6),
            ["Use the implicit scheme"],
            marks=full,
        ),
    ],
)
def test_each_fix_for_a_refusal_leads_to_a_picture(scenario, labels):
    fixes = offered_fixes(scenario)
    assert [fix["label"] for fix in fixes] == labels
    for fix in fixes:
        reply = press(scenario, fix)
        assert reply["content"]["view"] == "surfaces" and reply["indicator"]["state"] == "good"


def test_input_that_cannot_be_read_has_a_message_and_no_fix():
    page = OfflinePage()
    page.state["form"] = {"nx": "many"}
    reply = page.send()
    assert "nx" in reply["controls"]["errors"] and not reply["fixes"] and not reply["indicator"]
