"""Every button that promises to help is pressed, and what follows is measured by the formula."""

import re

import numpy as np
import pytest

from callbacks.jobs.task import run_task_job
from callbacks.storage.encoding import pack
from layouts.inputs.form import read_form, slider_stops, texts_of
from solver import SolveError, load, reference, solve
from solver.analysis.effort import expected_work
from solver.model.catalogue import PARAMETERS
from solver.presets import presets
from tests.page.offline import OfflinePage
from tests.scenarios import DEFAULT, EXAMPLE_1

SEARCH = {"type": "accuracy-fix"}
# Any variant with more nodes in x would be beyond what a search may try.
TOO_LARGE_TO_REFINE = DEFAULT.replace(nx=13, nr=2001, r_min=-100, r_max=100, offset=None)


def scenario_of(page):
    return read_form(page.state["form"]).scenario


def press(page, fix):
    """The notice that follows, and the settled reply."""
    if not fix["searches"]:
        page.state["form"] |= fix["changes"]
        return "", page.send(moved=next(iter(fix["changes"])))
    reply = page.send(run_jobs=False, load=SEARCH)
    assert reply["job"]["task"]["kind"] == "accuracy-fix" and not reply["notice"]
    page[reply["job"]["key"]] = pack(run_task_job(lambda progress: None, reply["job"]))
    return page.send(run_jobs=False, load=SEARCH)["notice"], page.send()


def errors_at_the_horizon(scenario):
    """The largest of w, and of the cost as a share of the largest cost."""
    horizon = [scenario.grid.horizon]
    run, truth = solve(scenario, horizon), reference(scenario, horizon)
    miss = np.abs(run.certainty_equivalent - truth.certainty_equivalent).max()
    return np.abs(run.w - truth.w).max(), miss / np.abs(run.r - truth.certainty_equivalent).max()


def cost_errors_by_frame(scenario):
    """As shares of each frame's largest cost."""
    run, truth = solve(scenario), reference(scenario)
    miss = np.abs(run.certainty_equivalent - truth.certainty_equivalent).max(axis=(1, 2))
    return miss / np.abs(run.r - truth.certainty_equivalent).max(axis=(1, 2))


def one_move(preset, seed):
    """A page on which one slider was moved, to a run that is quick enough for a test."""
    rng, texts = np.random.default_rng([seed, *preset.encode()]), texts_of(load(preset))
    while True:
        name = str(rng.choice([n for n in read_form(texts).shown() if n != "assets"]))
        text = rng.choice(PARAMETERS[name].choices or slider_stops(PARAMETERS[name]))
        scenario = read_form(texts | {name: str(text)}, name).scenario
        if scenario and (scenario.scheme.method == "precise" or expected_work(scenario) < 2e8):
            page = OfflinePage()
            return page, page.show(scenario, view="surfaces")


def assert_every_offer_helps(preset, seed):
    page, reply = one_move(preset, seed)
    if fix := reply["indicator"]["fix"]:
        _, reply = press(page, fix)
    assert reply["indicator"]["verdict"] != "Diverged" and not reply["indicator"]["fix"]
    has_one_asset = scenario_of(page).assets == 1  # with two, the headline is about one slice
    if (fix := reply["content"]["fix"]) and fix["searches"]:
        notice, reply = press(page, fix)
        assert "in any frame falls from" in notice and reply["indicator"]["verdict"] != "Diverged"
        assert not has_one_asset or cost_errors_by_frame(scenario_of(page)).max() < 0.1
    assert reply["content"]["answer"].startswith("Within")
    if has_one_asset:
        assert errors_at_the_horizon(scenario_of(page))[1] < 0.1
    if fix := reply["content"]["fix"]:
        _, reply = press(page, fix)
        assert reply["indicator"]["verdict"] != "Diverged"
        assert "likely outcomes" not in reply["content"]["panels"]["w"]["detail"]


# With a mixed utility, each trial of a search needs a true solution of its own, which is slow.
@pytest.mark.parametrize("preset", [name for name in presets() if "example-3" not in name])
def test_after_a_slider_move_the_buttons_lead_to_an_accurate_run(preset):
    assert_every_offer_helps(preset, 0)


@pytest.mark.full
@pytest.mark.parametrize("seed", range(1, 6))
@pytest.mark.parametrize("preset", presets())
def test_after_many_slider_moves_the_buttons_lead_to_an_accurate_run(preset, seed):
    assert_every_offer_helps(preset, seed)


@pytest.mark.full
@pytest.mark.parametrize("view", ["boundaries", "convergence"])
@pytest.mark.parametrize("preset", ["default", "example-1", "example-2", "example-3-auto"])
@pytest.mark.parametrize("seed", range(2))
def test_what_a_study_offers_lowers_the_error(view, preset, seed):
    page, _ = one_move(preset, seed)
    before = scenario_of(page)
    fix = page.show(before, view=view)["content"]["fix"]
    if not fix:
        pytest.skip("nothing is offered")
    after = before.replace(**fix["changes"])
    assert errors_at_the_horizon(after)[0] < errors_at_the_horizon(before)[0]


@pytest.mark.parametrize(
    ("scenario", "changed", "said"),
    [
        (DEFAULT.replace(nx=21, offset=None), {"nx"}, "Nodes in x (nx): 21 → "),
        (load("opening").replace(r_max=10), {"offset"}, "Offset (B): 1 → sup u"),
        (EXAMPLE_1.replace(dt=None), {"boundary", "nx"}, "Boundary: paper → open"),
        (DEFAULT.replace(nx=121, horizon=2.5, t_start=2), {"t_start"}, "Start time (t₀): 2 → "),
        pytest.param(
            DEFAULT.replace(kind="transition", r_min=-1, r_max=1, nr=11),
            {"nx", "r_max"},
            "r max",
            marks=pytest.mark.full,
        ),
        (TOO_LARGE_TO_REFINE, {"method"}, "No affordable grid"),
    ],
)
def test_the_fix_changes_the_cause_and_says_so(scenario, changed, said):
    page = OfflinePage()
    content = page.show(scenario)["content"]
    assert content["answer"].startswith("Not accurate")
    notice, _ = press(page, content["fix"])
    fixed, before = scenario_of(page), scenario.values()
    differing = {name for name, value in fixed.values().items() if value != before[name]}
    assert differing - {"r_min", "nr"} == changed and said in notice
    assert cost_errors_by_frame(fixed).max() < 0.1


def test_a_fix_that_misses_some_frames_says_which_it_holds_for(monkeypatch):
    monkeypatch.setattr("solver.analysis.accuracy_fix.with_precise_method", lambda scenario: None)
    page, scenario = OfflinePage(), TOO_LARGE_TO_REFINE.replace(nx=21, boundary="paper")
    notice, _ = press(page, page.show(scenario)["content"]["fix"])
    first, last = map(float, re.search(r"within 10% from t = (\S+) to (\S+)\.$", notice).groups())
    times = scenario_of(page).grid.frame_times()
    promised = (times > first * 0.999) & (times < last * 1.001)
    assert not promised.all()
    assert np.array_equal(cost_errors_by_frame(scenario_of(page)) < 0.1, promised)


def test_a_fix_is_for_the_plane_on_screen():
    page = OfflinePage()
    content = page.show(load("opening"), axes="tr", x="0.2")["content"]
    assert content["answer"].startswith("Not accurate")
    assert press(page, content["fix"])[1]["content"]["answer"].startswith("Within")


def test_edges_that_upset_the_stencil_are_foreseen_blamed_and_fixed():
    scenario = DEFAULT.replace(boundary="paper", volatility=1, risk_aversion=3, dt=1e-5)
    with pytest.raises(SolveError):
        solve(scenario.replace(dt=None))
    page = OfflinePage()
    predicted, measured = (page.show(scenario, ran, view="surfaces") for ran in (False, True))
    assert [r["indicator"]["verdict"] for r in (predicted, measured)] == ["May diverge", "Diverged"]
    for reply in (predicted, measured):
        assert "edge values" in reply["indicator"]["reason"]
        assert reply["indicator"]["fix"]["changes"] == {"boundary": "open"}
    assert press(page, measured["indicator"]["fix"])[1]["indicator"]["verdict"] == "Stable"


def test_a_fix_that_would_be_refused_gives_way_to_the_precise_method():
    page = OfflinePage()
    fix = page.show(DEFAULT.replace(power=3, t_start=1e-4, dt=0.1))["indicator"]["fix"]
    assert fix["changes"] == {"method": "precise"}


@pytest.mark.parametrize(
    "view", ["boundaries", pytest.param("convergence", marks=pytest.mark.full)]
)
@pytest.mark.parametrize("volatility", [0, 0.1, 0.5])
def test_open_edges_are_offered_only_where_they_lower_the_error(view, volatility):
    scenario = DEFAULT.replace(boundary="paper", volatility=volatility, nr=11)
    fix = OfflinePage().show(scenario, view=view)["content"]["fix"]
    paper, opened = (
        errors_at_the_horizon(s)[0] for s in (scenario, scenario.replace(boundary="open"))
    )
    assert (opened < paper) == (volatility == 0.5) == bool(fix)


@pytest.mark.parametrize("cost", [{"spread": 0.01}, {"power": 2.5}])
def test_a_held_slider_gets_a_quick_precise_run_with_any_cost(cost):
    scenario = DEFAULT.replace(method="precise", **cost)
    solve(scenario)  # a server has loaded its kernels before it makes previews
    reply = OfflinePage().preview(scenario)
    assert not reply["declined"] and reply["content"]["panels"]["w"]["figure"]
