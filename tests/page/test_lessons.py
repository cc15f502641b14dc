"""A lesson puts each number that it claims in bold. CLAIMS computes them, in order."""

import math
import re
from decimal import Decimal

import numpy as np
import pytest

from layouts.lessons import read_lessons
from layouts.page.lesson_pane import lesson_step
from solver import reference, solve
from solver.analysis.accuracy import attempt
from solver.analysis.boundaries import study_edges
from solver.analysis.concavity import concavity
from solver.analysis.theorem import study_theorem
from solver.schemes.stability import forecast, measure_conditions
from tests.page.offline import OfflinePage
from tests.page.trading_claims import TRADING_CLAIMS, first_and_last_rates, long_and_short

LESSONS = read_lessons()
STEPS = [(name, n) for name, lesson in LESSONS.items() for n in range(1, len(lesson.steps) + 1)]


def error(scenario, frame=-1):
    return np.abs(solve(scenario).w - reference(scenario).w)[frame].max()


def on_slice(scenario, r):
    """The absolute error and the percentage [t, x] at a revenue, on every step."""
    times = np.linspace(0.04, 10, 250)
    k = np.abs(scenario.grid.r - r).argmin()
    true_w = reference(scenario, times).w[:, :, k]
    absolute = np.abs(solve(scenario, times).w[:, :, k] - true_w)
    return absolute, 100 * absolute / np.abs(true_w)


def k_o_and_cfl(scenario):
    return [math.exp(forecast(scenario).log_k_o), math.exp(forecast(scenario).log_cfl)]


def deadline(s):
    return list(solve(s, [5, 0.1, 0.01]).w[:, -1, s.grid.nr // 2])


def spans(s):
    w = reference(s).w[-1]
    return [k_o_and_cfl(s)[1], np.ptp(w[0]), np.ptp(w[:, 0])]


def percentages(s):
    percent = on_slice(s, -43.33)[1]
    return [percent.max(), percent[49:].max(), on_slice(s, -5)[1].max()]


def undivided(s):
    worst = on_slice(s, -43.33)[0][1].max()
    return [worst, solve(s).history.courant[0], math.exp(worst)]


def too_long(s):
    assert attempt(s).failure
    return [forecast(s).courant, forecast(s.replace(nx=81, nr=81)).courant]


def cures(s):
    steps = (solve(s.replace(method="explicit", dt=dt)).history.steps for dt in (None, 0.0004))
    return [error(s), *steps]


def rims(s):
    solution = solve(s)
    test = concavity(solution, -1, "x")
    failing = np.abs(solution.x[test.fails.any(axis=1)])
    return [test.holds_up_to, failing.min(), failing.max()]


def split(s):
    study = study_edges(s, np.array([10.0]))
    parts = (
        np.abs(part).max() for part in (study.parts.edges, study.parts.start + study.grid_part)
    )
    return [*parts, error(s.replace(nx=161, nr=101))]


def way_out(s):
    met = measure_conditions(solve(s), forecast(s))
    assert met.cfl_holds and met.broken_jumps == ["r", "x"]
    return [*k_o_and_cfl(s), error(s)]


def least_own_weight(s):
    study = study_theorem(s)
    assert study.conditions["stable"] and study.conditions["consistent"]
    return [study.monotonicity.own.min()]


def steep_in_r(s):
    fall = np.abs(np.diff(reference(s).w)).max()
    runs = s, s.replace(stencil="upwind"), s.replace(nr=199), s.replace(nr=221)
    assert [study_theorem(run).conditions["monotone"] for run in runs] == [False, True] * 2
    return [fall, (s.grid.nr - 1) * fall / 0.5 + 1]


CLAIMS = {
    "singularity": [lambda s: [], deadline, lambda s: [error(s, 0)]],
    "example-1": [spans, percentages, undivided],
    "cfl": [lambda s: [solve(s).history.courant.max()], too_long, cures],
    "k-o": [
        k_o_and_cfl,
        lambda s: [*k_o_and_cfl(s), solve(s).history.steps],
        way_out,
    ],
    "edges": [rims, split, lambda s: [concavity(solve(s), -1, "joint").fails.sum(), error(s)]],
    **TRADING_CLAIMS,
    "theorem": [least_own_weight, least_own_weight, steep_in_r],
    "soft-limit": [first_and_last_rates, long_and_short],
}


@pytest.mark.parametrize(("name", "number"), STEPS)
def test_every_number_in_a_step_is_right_to_its_last_digit(name, number):
    step = LESSONS[name].steps[number - 1]
    words = " ".join([step.text, *(f"{asked.text} {asked.answer}" for asked in step.questions)])
    claimed = [Decimal(text) for text in re.findall(r"\*\*(.+?)\*\*", words)]
    computed = CLAIMS[name][number - 1](step.scenario)
    half_digits = [0.5 * 10.0 ** claim.as_tuple().exponent for claim in claimed]
    assert computed == [
        pytest.approx(float(claim), abs=half, rel=0)
        for claim, half in zip(claimed, half_digits, strict=True)
    ]
    assert not re.search(r"\d", re.sub(r"(?s)\$\$.*?\$\$|\$.*?\$|\*\*.*?\*\*", "", words))


@pytest.mark.parametrize(("name", "number"), STEPS)
def test_every_step_sets_up_a_view_that_draws(name, number):
    step = LESSONS[name].steps[number - 1]
    reply = OfflinePage().open(f"lesson={name}&step={number}")
    assert step.questions[0].text and step.questions[0].answer
    diverges = (name, number) == ("cfl", 2)
    assert reply["content"]["view"] == ("instability" if diverges else step.view.view)
    assert reply["lesson"]["sliders"] and set(reply["lesson"]["sliders"]) <= set(
        reply["controls"]["shown"]
    )
    panels, focus = reply["content"]["panels"], reply["settings"]["page"].get("focus")
    in_sight = focus.split(",") if focus else panels
    assert all(panels[name]["figure"] or panels[name]["table"] for name in in_sight)


def test_every_lesson_is_sound():
    assert list(LESSONS) == list(CLAIMS)
    assert not any(lesson.problem or lesson.warnings for lesson in LESSONS.values())
    assert not any("flaw" in lesson_step(LESSONS[name], number) for name, number in STEPS)
