"""Reading a solution, and what `solve` and `reference` accept."""

import pickle
import re
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from solver import Scenario, ScenarioError, load, reference, solve

SMALL = {"volatility": 0.4, "nx": 11, "nr": 9}


@pytest.mark.parametrize(
    ("values", "accuracy"),
    [
        ({"drift": 0.05}, 1e-4),
        ({"power": 1.5, "spread": 0.02}, 1e-3),
        ({"kind": "mixture"}, 1e-3),
        ({"kind": "transition", "drift": -0.03}, 1e-3),
    ],
    ids=str,
)
def test_between_frames_and_nodes_it_agrees_with_a_solution_there(values, accuracy):
    scenario = Scenario.from_values({"volatility": 0.3, "tolerance": 1e-5} | values)
    truth = reference(scenario.replace(nx=14, nr=12), [0.055, 0.1, 0.7, 4.5, 9.6])
    found = reference(scenario).at(truth.t[:, None, None], truth.x[:, None], truth.r)
    np.testing.assert_allclose(found.log_loss, truth.log_loss, rtol=0, atol=accuracy)
    np.testing.assert_allclose(found.rate, truth.rate, rtol=0, atol=10 * accuracy)


def test_on_nodes_it_gives_the_arrays_whatever_the_order_of_times():
    solution = solve(SMALL | {"kind": "mixture", "offset": 1}, [5, 0.1, 5, 2])
    found = solution.at(solution.t[:, None, None], solution.x[:, None], solution.r)
    for name in ("log_loss", "w", "value", "certainty_equivalent", "rate"):
        np.testing.assert_allclose(getattr(found, name), getattr(solution, name), atol=1e-12)
    assert isinstance(solution.at(2, 0.3, np.float32(0.1)).rate, float)
    assert solution.x2 is solution.rate2 is found.rate2 is None


@pytest.mark.filterwarnings("error", "ignore:.*trade")
def test_it_computes_the_frames_that_it_lacks_once():
    block = load("block-trade").replace(method="precise", nx=5, nr=5)
    solution = solve(block, [10, 1])
    assert solution.at(4, 2e5, 0).rate == pytest.approx(67_871, rel=1e-4)
    finer = solution._with_finer_frames
    found = solution.at([[1], [7]], [2e5, 1e5], 0).rate
    assert found == pytest.approx(reference(block, [1, 7]).rate[:, [4, 3], 2], rel=1e-3)
    assert solution._with_finer_frames is finer
    assert finer.source == solution.source
    assert solution.t.tolist() == [10, 1]


@pytest.mark.parametrize(
    "copied", [lambda s: pickle.loads(pickle.dumps(s)), lambda s: replace(s, source="mine")]
)
def test_a_solution_that_may_have_been_changed_warns_with_the_times_that_serve(copied):
    solution = copied(reference(SMALL, [1, 10]))
    with pytest.warns(UserWarning, match=r"times=\[1, 4, 10\]"):
        solution.at(4, 1, 0)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "values",
    [{}, {"volatility": 3}, {"power": 3}, {"volatility": 0.3, "spread": 0.02, "drift": 0.02}],
    ids=str,
)
def test_between_any_frames_it_is_within_a_hundredth_without_a_warning(values):
    random = np.random.default_rng(0)
    scenario = SMALL | {"nx": 3, "nr": 3} | values
    for count in (2, 3, 4, 6, 12):
        frames = random.uniform(0.04, 10, count)
        t = np.sort(random.uniform(frames.min(), frames.max(), 8))
        found, true = reference(scenario, frames).at(t, 1, 0), reference(scenario, t).at(t, 1, 0)
        assert found.log_loss == pytest.approx(true.log_loss, rel=0.01)
        assert t * found.rate == pytest.approx(t * true.rate, rel=0.01, abs=2e-4)


@pytest.mark.parametrize(
    "duration",
    [np.timedelta64(2, "h"), np.timedelta64(2, "ns"), timedelta(days=2), np.datetime64(2, "D")],
    ids=str,
)
def test_a_duration_is_refused_by_name(duration):
    attempts = [
        ("t", lambda: reference(SMALL).at(duration, 0, 0)),
        ("t", lambda: reference(SMALL).at(np.array([duration]), 0, 0)),
        ("times", lambda: solve(SMALL, [1.0, duration])),
        ("grid.horizon", lambda: solve(SMALL | {"horizon": duration})),
    ]
    for field, attempt in attempts:
        with pytest.raises(ScenarioError, match=f"^{field}: .*duration"):
            attempt()


def test_a_value_too_close_to_zero_rounds_to_it():
    point = reference(SMALL | {"r_max": 905}, [1]).at(1, 0, 905)
    assert (point.value, point.log_loss) == (0, pytest.approx(-905))


@pytest.mark.parametrize(
    ("point", "field"),
    [
        ((0.5, 0, 0), "t"),
        ((1, [0, 1.01], 0), "x"),
        ((1, 0, -3), "r"),
        ((1, np.nan, 0), "x"),
        ((1, 0, "rich"), "r"),
        ((1, [0, 1], [0, 1, 2]), "t, x, r"),
    ],
)
def test_a_point_outside_is_refused_by_name(point, field):
    with pytest.raises(ScenarioError) as refusal:
        reference(SMALL, [1, 2]).at(*point)
    assert refusal.value.field == field


def test_with_nothing_to_sell_the_value_is_the_utility():
    solution = reference(SMALL | {"kind": "mixture"}, [3])
    r = solution.r
    utility = 0.25 * (2 - np.exp(-0.5 * r)) - 0.75 * np.exp(-2 * r)
    np.testing.assert_allclose(solution.value[0, 5], utility, rtol=1e-7)
    np.testing.assert_allclose(solution.certainty_equivalent[0, 5], r, atol=1e-7)


def test_a_value_beyond_float64_says_what_to_use():
    solution = reference(SMALL | {"r_min": -1000}, [1])
    with pytest.raises(OverflowError, match="certainty_equivalent"):
        _ = solution.value
    assert solution.certainty_equivalent[0, 5, 0] == pytest.approx(-1000)
    assert solution.at(1, 0, 0).value == pytest.approx(-1)


def test_writing_to_w_leaves_the_log_loss_alone():
    solution = solve(SMALL)
    before, size = solution.log_loss.copy(), len(pickle.dumps(solution))
    solution.w[:] = 0
    assert np.array_equal(solution.log_loss, before)
    assert len(pickle.dumps(solution)) == size


def test_the_repr_is_short_and_says_what_it_holds():
    text = repr(solve(SMALL | {"method": "precise", "kind": "transition"}))
    assert len(text) < 600
    assert "precise method" in text
    assert "x: 11 from -1 to 1" in text


@pytest.mark.parametrize("run", [solve, reference])
@pytest.mark.parametrize("kind", [np.float16, np.float32, np.longdouble, np.array])
def test_numpy_numbers_are_times(run, kind):
    assert run(SMALL, kind(0.5)).t.tolist() == [0.5]
    assert run(SMALL, [kind(2), kind(0.5)]).t.tolist() == [2, 0.5]


def test_float32_rounding_past_an_end_is_that_end():
    solution = solve(SMALL | {"horizon": 0.1, "t_start": 0.04}, np.float32([0.04, 0.1]))
    assert solution.t.tolist() == [0.04, 0.1]
    with pytest.raises(ScenarioError, match=r"not 0\.100001"):
        solve(SMALL | {"horizon": 0.1}, [0.100001])


@pytest.mark.parametrize("run", [solve, reference])
def test_times_from_zero_are_told_what_to_pass(run):
    scenario = SMALL | {"horizon": 5 / 7}
    with pytest.raises(ScenarioError) as refusal:
        run(scenario, np.linspace(0, 5 / 7))
    first, last, count = re.search(r"np.linspace\((.*), (.*), (.*)\)", str(refusal.value)).groups()
    assert len(run(scenario, np.linspace(float(first), float(last), int(count))).t) == 50


@pytest.mark.parametrize("run", [solve, reference])
def test_a_dictionary_stands_for_its_scenario(run):
    expected = Scenario.from_values(SMALL)
    assert run(SMALL, 1).scenario == run(expected.to_dict(), 1).scenario == expected
    with pytest.raises(ScenarioError, match=r"solver\.load"):
        run("default")
