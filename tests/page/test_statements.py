"""Verdicts and headlines over the sliders' ranges, against computations that are not the page's.

The truth is the formula or, for other utilities, the precise method at a tight tolerance.
"""

import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from layouts.inputs.form import texts_of
from solver import Scenario, load, reference, solve
from solver.schemes.stability import forecast
from tests.page.offline import OfflinePage
from tests.scenarios import DEFAULT, EXAMPLE_1, EXAMPLE_3, EXAMPLE_3_AUTO
from tests.solver import textbook
from tests.solver.sampling import random_scenario

NUMBER = r"(−?[\d,]*\d(?:\.\d+)?(?:e−?\d+)?)"


def said(pattern, text):
    """The numbers that stand for each # in the pattern."""
    found = re.search(pattern.replace("#", NUMBER), text.replace("\xa0", " "))
    assert found, text
    return [float(part.replace("−", "-").replace(",", "")) for part in found.groups()]


def drawn(seed, **fixed):
    rng = np.random.default_rng(seed)
    middle, half = rng.integers(-3, 4), rng.choice([1, 2, 4])
    scheme = {"boundary": rng.choice(["open", "paper"]), "stencil": rng.choice(["paper", "upwind"])}
    window = {"r_min": middle - half, "r_max": middle + half, "nx": 15, "nr": 21}
    return random_scenario(rng, **(scheme | window | fixed))


def exponential(seed, **fixed):
    return drawn(seed, kind="exponential", power=2, spread=0, **fixed)


def riccati(scenario):
    """J = ax² + bx + c as a function of time to go, by integrating its equations."""
    model, first = scenario.model, 1e-7
    impact, risk = model.cost.impact, model.utility.risk_aversion * model.volatility**2 / 2

    def change(t, state):
        a, b, _ = state
        return [risk - a**2 / impact, -model.drift - a * b / impact, -(b**2) / (4 * impact)]

    span, start = (first, scenario.grid.horizon), [impact / first, 0, 0]
    return solve_ivp(change, span, start, "DOP853", rtol=1e-10, atol=1e-13, dense_output=True).sol


def true_log_loss(scenario):
    grid, model = scenario.grid, scenario.model
    if model.utility.kind == "exponential" and model.cost.is_quadratic:
        cost = np.polyval(riccati(scenario)(grid.horizon), grid.x)
        return model.utility.risk_aversion * (cost[:, None] - grid.r), 1e-6
    best = solve(scenario.replace(method="precise", tolerance=1e-5), [grid.horizon])
    return best.log_loss[0], 3 * best.error_estimate


@pytest.mark.parametrize("seed", range(60))
def test_the_stability_verdict(seed):
    scenario = exponential(seed, t_start=0.5) if seed % 2 else drawn(seed, t_start=0.5)
    factor = np.random.default_rng(seed).choice([1e-3, 0.02, 0.5, 1.5, 4, 20])
    dt = min(factor * forecast(scenario).dt_limit, 0.05)
    scenario = scenario.replace(dt=dt, horizon=0.5 + 40 * dt)
    w, courant, steepest, valid = textbook.steady_w(scenario, 0.5), 0.0, 0.0, True
    marched = slice(None) if scenario.scheme.boundary == "open" else slice(1, -1)
    for step in range(40):
        with np.errstate(all="ignore"):
            courant = max(courant, dt * textbook.courant_rate(scenario, w)[marched].max())
            steepest = max(steepest, *(np.abs(np.diff(w, axis=axis)).max() for axis in (0, 1)))
            w = textbook.explicit_step(scenario, w, 0.5 + step * dt, dt)
        if not (valid := np.isfinite(w).all() and (np.diff(w[:, :-1]) < 0).all()):
            break
    if np.abs(np.diff(textbook.steady_w(scenario, 0.5))).min() < 1e-9:
        pytest.skip("the textbook version rounds this slope away")
    verdict = OfflinePage().show(scenario, view="compare")["indicator"]["verdict"]
    if not valid:
        assert verdict == "Diverged"
    elif courant > 1:
        assert verdict in ("Unstable steps, but it survived", "Diverged")
    else:
        assert verdict == "Stable" or (verdict == "Guaranteed stable" and steepest <= 0.5)


def assert_share(answer, share):
    if share >= 0.1:
        assert said("^Not accurate: #% off", answer) == pytest.approx([100 * share], rel=0.05)
    else:
        (percent,) = said("^Within #% of the true", answer)
        assert 100 * share <= percent <= max(200 * share, 0.001)


@pytest.mark.parametrize("seed", range(140, 152))
def test_each_time_on_screen_is_judged_against_its_own_costs(seed):
    scenario = exponential(seed, nx=61, drift=0, stencil="upwind")
    solution, terms = solve(scenario), riccati(scenario)
    true = np.array([np.polyval(terms(t), solution.x) for t in solution.t])
    misses = np.abs(solution.r[10] - solution.certainty_equivalent[..., 10] - true)
    page = OfflinePage()
    answer = page.show(scenario, axes="tx")["content"]["answer"]
    assert_share(answer, (misses.max(axis=1) / true.max(axis=1)).max())
    misses = np.abs(solution.r - solution.certainty_equivalent[:, 45] - true[:, [45]])
    answer = page.show(scenario, axes="tr")["content"]["answer"]
    assert_share(answer, (misses.max(axis=1) / true[:, 45]).max())


def test_late_times_are_not_excused_by_the_large_costs_of_early_ones():
    page = OfflinePage()
    content = page.show(EXAMPLE_1.replace(dt=None), axes="tx", r="0")["content"]
    assert content["answer"] == "Not accurate: 56% off the true cost at t = 10."
    at_the_edge = said(
        "t = 10, x = −1 the cost is #, and truly #", content["panels"]["error"]["detail"]
    )
    assert at_the_edge == pytest.approx([0.1 / 10, np.polyval(riccati(EXAMPLE_1)(10), 1)], 2e-3)
    cubic = load("example-2").replace(power=3)
    for view in ({}, {"axes": "tx", "r": "-45"}):
        assert page.show(cubic, **view)["content"]["answer"].startswith("Not accurate: 97% off")
    assert "no cost to measure" in page.show(DEFAULT, axes="tr", x="0")["content"]["answer"]


@pytest.mark.parametrize("seed", range(100, 130))
def test_the_error_and_concavity_headlines(seed):
    scenario = exponential(seed) if seed % 3 else drawn(seed, horizon=1, power=2, spread=0)
    page = OfflinePage()
    content = page.show(scenario, view="surfaces")["content"]
    solution = solve(scenario, [scenario.grid.horizon])
    model, (true, margin) = scenario.model, true_log_loss(scenario)
    error = np.abs(solution.w[0] - model.w_of(true)).max()
    (stated,) = said("(?:Largest: |unknown, but at most )#", content["panels"]["error"]["detail"])
    assert abs(stated) == pytest.approx(error, rel=0.01, abs=margin)
    worth = model.utility.certainty_equivalent(true)
    miss = np.abs(solution.certainty_equivalent[0] - worth).max()
    assert_share(content["answer"], miss / np.abs(solution.r - worth).max())

    answer = page.show(scenario, view="concavity", direction="x")["content"]["answer"]
    loss = np.exp(solution.log_loss[0].astype(np.longdouble))
    dented = np.diff(loss, 2, axis=0) < -1e-11 * loss[1:-1]
    if dented.any():
        assert said("^V is (?:not concave|concave only up).* fails at # node", answer) == [
            dented.sum()
        ]
    else:
        assert answer.startswith("V is concave at every node")


@pytest.mark.parametrize("seed", range(200, 230))
def test_the_strategy_headline(seed):
    scenario = exponential(seed, method="precise", tolerance=1e-3)
    horizon, start, terms = scenario.grid.horizon, scenario.grid.x_max, riccati(scenario)

    def selling(elapsed, x):
        a, b, _ = terms(horizon - elapsed)
        return -(2 * a * x + b) / (2 * scenario.model.cost.impact)

    times = horizon * np.linspace(0, 0.9999, 20_000)
    (held,) = solve_ivp(selling, times[[0, -1]], [start], t_eval=times, rtol=1e-9, atol=1e-12).y
    answer = OfflinePage().show(scenario, view="strategy")["content"]["answer"]
    cost = np.polyval(terms(horizon), start)
    stated = said(f"^A sure {'cost' if cost > 0 else 'gain'} of #, for # share", answer)
    assert stated == pytest.approx([abs(cost), start], rel=6e-4)
    noticeable = 0.005 * np.abs(held).max()
    if held.max() > start + noticeable:
        assert said("Buy up to a holding of #", answer) == pytest.approx([held.max()], rel=0.01)
    elif held.min() < -noticeable:
        assert said("Go short as far as #", answer) == pytest.approx([held.min()], rel=0.01)
    else:
        half = times[(held <= start / 2).argmax()]
        assert said("Sell half by time #", answer) == pytest.approx([half], rel=0.06)


@pytest.mark.parametrize("seed", range(300, 308))
def test_the_boundaries_and_convergence_headlines(seed):
    scenario = exponential(
        seed, drift=0, horizon=2, t_start=0.2, offset=None, nr=11, stencil="upwind"
    )
    scenario = scenario.replace(dt=forecast(scenario).dt_limit / 4)
    page, grid = OfflinePage(), scenario.grid
    reach = 6 * (grid.r_max - grid.r_min)
    far = scenario.replace(
        boundary="open", r_min=grid.r_min - reach, r_max=grid.r_max + reach, nr=131
    )
    moved = np.abs(solve(scenario, [2]).w - solve(far, [2]).w[..., 60:-60]).max()
    answer = page.show(scenario, view="boundaries")["content"]["answer"]
    stated = said(r"(?:edges cause up to |their part \()(?:roughly )?#", answer)
    assert stated == pytest.approx([moved], rel=0.06, abs=1e-9)

    scenario = scenario.replace(dt=None)
    answer = page.show(scenario, view="convergence")["content"]["answer"]
    factor, first, last = said("by # takes the error from # to #", answer)
    true, n = true_log_loss(scenario)[0], int(factor)
    finer = solve(scenario.replace(nx=14 * n + 1, nr=10 * n + 1), [2]).w[0, ::n, ::n]
    errors = [np.abs(w - true).max() for w in (solve(scenario, [2]).w[0], finer)]
    assert [first, last] == pytest.approx(errors, rel=0.05)
    order = np.log(errors[0] / errors[1]) / np.log(n)
    allowed = {
        "The error falls at order": order > 0,
        "The error falls at first": order > 0.15,
        "The scheme converges slowly": 0.15 < order < 0.75,
        "The scheme converges at": order > 0.65,
        "Refining does not help": order < 0.25,
        "Finer grids tend to": "partly cancel" in answer,
    }
    assert [is_true for start, is_true in allowed.items() if answer.startswith(start)] == [True]


@pytest.mark.full
def test_the_opening_scenario_blames_its_grid_and_a_floor_is_named_with_its_cure():
    page = OfflinePage()
    answer = page.show(DEFAULT, view="boundaries")["content"]["answer"]
    edges, grid = said("edges cause up to #, .* the grid #", answer)
    assert edges == pytest.approx(0.002, abs=5e-4) and grid > 0.06
    content = page.show(DEFAULT.replace(kind="transition"), view="convergence")["content"]
    assert "order 1.0, but only to a floor of 0.052, left by the r edges" in content["answer"]
    assert content["fix"]["label"] == "Widen the window in r"


@pytest.mark.parametrize(
    "changes", [{"boundary": "reference"}, {"boundary": "paper", "volatility": 0}]
)
def test_exact_edges_are_not_blamed(changes):
    scenario = DEFAULT.replace(**changes)
    content = OfflinePage().show(scenario, view="boundaries")["content"]
    whole = np.abs(solve(scenario, [5]).w - reference(scenario, [5]).w).max()
    stated = said("^The edges are not at fault: .* partly cancels .* error of #", content["answer"])
    assert stated == pytest.approx([whole], rel=0.01) and not content["fix"]


def test_a_split_on_other_steps_than_the_runs_says_so():
    answer = OfflinePage().show(EXAMPLE_1, view="boundaries", t="0.08")["content"]["answer"]
    assert said("^This Δt is unstable, .* automatic steps.* own error is #", answer) == [1.09]


@pytest.mark.full
def test_a_fall_below_the_floor_is_not_called_convergence():
    late = DEFAULT.replace(horizon=1, t_start=0.5)
    content = OfflinePage().show(late, view="convergence")["content"]
    answer = content["answer"]
    assert not content["fix"]  # on this grid an earlier start would raise the error
    floor, last = said("^Finer .* error of #, left by the start .* partly cancel.* to #", answer)
    finest = late.replace(nx=1281)
    error = np.abs(solve(finest, [1]).w - reference(finest, [1]).w).max()
    assert last < error == pytest.approx(floor, rel=0.2)


@pytest.mark.parametrize("view", ["surfaces", "concavity", "compare"])
def test_no_view_vouches_for_a_run_that_diverged(view):
    page = OfflinePage()
    page.state["pin"] = texts_of(EXAMPLE_3_AUTO)
    answer = page.show(EXAMPLE_3, view=view)["content"]["answer"]
    assert answer == "The run diverged just after t = 0.04, so these are only its start values."


def test_concave_at_no_position_but_zero_is_not_called_concave_in_part():
    steep = DEFAULT.replace(nx=21, nr=15, boundary="paper", volatility=1, risk_aversion=5)
    answer = OfflinePage().show(steep, view="concavity")["content"]["answer"]
    assert answer.startswith("V is not concave")


def test_a_negative_cost_is_called_a_gain():
    scenario = DEFAULT.replace(drift=0.1, volatility=0.05, impact=0.02, offset=None)
    content = OfflinePage().show(scenario)["content"]
    (gain,) = said("the gain is [^,]*, and truly #", content["panels"]["error"]["detail"])
    assert gain == pytest.approx(-np.polyval(riccati(scenario)(5), 2), rel=5e-3)
    assert "the true gain" in content["answer"]


def test_concave_start_values_are_no_finding():
    answer = OfflinePage().show(EXAMPLE_3_AUTO, view="concavity", t="0.04")["content"]["answer"]
    assert "only the start values" in answer


def test_nodes_where_the_rate_says_to_trade_the_wrong_way_are_marked():
    run, truth = solve(EXAMPLE_3_AUTO, [10]), reference(EXAMPLE_3_AUTO, [10])
    rates = [solution.at(10, 2, 0.8).rate for solution in (run, truth)]
    assert rates == pytest.approx([-0.686, 0.591], abs=5e-4)
    panel = OfflinePage().show(EXAMPLE_3_AUTO, view="strategy", show="detail")["content"]["panels"][
        "rate"
    ]
    wrong = (run.rate * truth.rate < -1e-12).mean()
    assert said(r"\(#% of the nodes\)", panel["detail"]) == pytest.approx([100 * wrong], abs=0.5)
    assert any(trace.get("name") == "wrong way" for trace in panel["figure"]["data"])


def test_strategy_gives_the_exact_worth_and_says_when_the_trader_buys():
    page = OfflinePage()
    risky = page.show(DEFAULT.replace(volatility=1, risk_aversion=5), view="strategy")
    assert "A sure cost of 4.472," in risky["content"]["answer"]
    content = page.show(EXAMPLE_1.replace(drift=0.1), view="strategy", show="detail")["content"]
    assert said("Buy up to a holding of #", content["answer"]) == pytest.approx([4.4], abs=0.05)
    assert "a higher mean and a wider spread" in content["panels"]["outcomes"]["caption"]


def test_a_window_out_of_scale_is_said_and_one_click_fits_it():
    values = {
        "volatility": 0.95,
        "impact": 2.5e-6,
        "x_max": 1e6,
        "horizon": 5,
        "risk_aversion": 2e-9,
    }
    page, scenario = OfflinePage(), Scenario.from_values(values)
    fix = page.show(scenario, run_jobs=False)["fixes"][0]
    assert fix["label"] == "Fit the window"
    reply = page.show(scenario.replace(**fix["changes"]))
    assert reply["indicator"]["state"] == "good"
    assert "window" not in reply["content"]["panels"]["w"]["detail"]
