"""Plans and frontiers, against known values and against direct minimisation."""

import base64
import csv
import tomllib
import warnings

import numpy as np
import pytest
from scipy.optimize import minimize

from callbacks.update.load import load as load_into_page
from layouts.inputs.address import read_query
from layouts.inputs.view_options import VIEW_OF_PANEL
from layouts.messages import LoadFile, Settings
from solver import Scenario, ScenarioError, frontier, load, plan, reference
from solver.cli import main
from solver.formats.files import write_scenario
from solver.loading import load_with_trade
from solver.trading.tables import schedule_rows
from tests.scenarios import DEFAULT, RISING
from tests.solver.test_two_assets import PAIR

BLOCK = Scenario.from_values({"volatility": 0.6, "impact": 1e-5, "risk_aversion": 4e-6})


def figures(outcome):
    return outcome.expected_cost, outcome.cost_deviation, outcome.certainty_equivalent


def figures_of_straight_pieces(scenario, held):
    model, dt = scenario.model, scenario.grid.horizon / (len(held) - 1)
    rate, middle = -np.diff(held) / dt, (held[1:] + held[:-1]) / 2
    speed = np.sqrt(rate**2 + 1e-12)
    paid = model.cost.spread * speed + model.cost.impact * speed**model.cost.power
    mean = dt * (paid - model.drift * middle).sum()
    variance = model.volatility**2 * dt * (middle**2 + np.diff(held) ** 2 / 12).sum()
    return mean, np.sqrt(variance), -mean - model.utility.aversion_limits[0] * variance / 2


def test_a_block_trade_on_the_default_window_has_the_known_figures():
    best = plan(BLOCK, shares=2e5, permanent_impact=1e-6, slices=5)
    assert figures(best) == pytest.approx((76_884.55, 160_396.27, -128_338.47), abs=0.006)
    holdings = [2e5, 115_883.75, 65_950.74, 35_471.79, 15_456.26, 0]
    assert list(best.t) == [0, 2, 4, 6, 8, 10] and best.shares == pytest.approx(holdings, abs=0.006)
    assert best.exact and figures(best.uncertainty) == (0, 0, 0)
    assert plan(BLOCK, shares=2e5).expected_cost == pytest.approx(56_884.55, abs=0.006)
    deviation = 0.6 * 2e5 * np.sqrt(10 / 3)
    steady = (60_000, deviation, -60_000 - 2e-6 * deviation**2)
    assert figures(best.constant_rate) == pytest.approx(steady)


@pytest.mark.parametrize("shares", [1.5, -1, 0])
@pytest.mark.parametrize(
    "changes",
    [{"drift": 0.08}, {"power": 1.5}, {"power": 3, "drift": -0.05}, {"spread": 0.05, "drift": 0.1}],
)
def test_the_figures_are_the_schedules_own_and_no_other_schedule_is_better(changes, shares):
    scenario = DEFAULT.replace(**changes)
    best = plan(scenario, shares, slices=20_000)
    own = figures_of_straight_pieces(scenario, best.shares)
    assert figures(best) == pytest.approx(own, rel=1e-6, abs=2e-7)

    def loss(inner):
        return -figures_of_straight_pieces(scenario, np.array([shares, *inner, 0]))[2]

    rival = -minimize(loss, np.linspace(shares, 0, 21)[1:-1] + 0.01).fun
    assert rival - 1e-6 <= best.certainty_equivalent < rival + 5e-3


@pytest.mark.slow
def test_the_window_and_the_grid_play_no_part():
    other = RISING.replace(x_max=0.01, r_min=40, r_max=41, nx=3, nr=3, method="implicit")
    assert figures(plan(other, 1)) == figures(plan(RISING, 1))


@pytest.mark.slow
def test_a_trader_who_reacts_gets_seeded_averages_with_honest_margins():
    first, again, other = (plan(RISING, 1, seed=seed) for seed in (0, 0, 1))
    assert not first.exact and figures(first) == figures(again) != figures(other)
    for name in ("expected_cost", "cost_deviation"):
        margin = getattr(first.uncertainty, name)
        assert 0 < margin < getattr(first, name) / 20
        assert abs(getattr(first, name) - getattr(other, name)) < 2 * margin
    low, high = first.band
    assert (low[1:-1] < first.shares[1:-1]).all() and (first.shares[1:-1] < high[1:-1]).all()
    true = reference(RISING).at(RISING.grid.horizon, 1, 0).certainty_equivalent
    assert first.certainty_equivalent == pytest.approx(true, abs=1e-5)


def test_the_simulated_traders_get_the_utility_that_the_plan_promises():
    from solver.trading.study import study_strategy
    from solver.trading.trade import Trade

    study = study_strategy(Trade.checked(RISING, 1, 0.5, 0.2))
    losses = np.exp(RISING.model.utility.log_loss(study.final_revenue))
    promised = np.exp(RISING.model.utility.log_loss(study.plan.certainty_equivalent))
    assert abs(losses.mean() - promised) < 3 * losses.std() / np.sqrt(len(losses))


def test_permanent_impact_only_lowers_the_starting_revenue():
    lasting, poorer = plan(RISING, -2, 1, permanent_impact=0.25), plan(RISING, -2, 0.5)
    assert lasting.shares == pytest.approx(poorer.shares)
    assert lasting.certainty_equivalent == pytest.approx(poorer.certainty_equivalent)
    assert lasting.expected_cost == pytest.approx(poorer.expected_cost + 0.5)


def test_the_frontier_has_the_slope_of_almgren_and_chriss_risk_weight():
    line = frontier(BLOCK, 2e5, risk_aversions=4e-6 * np.array([0.999, 1, 1.001]))
    assert line.expected_cost[1] == pytest.approx(56_884.55, abs=0.006)
    slope = np.ptp(line.expected_cost) / np.ptp(line.cost_deviation**2)
    assert slope == pytest.approx(4e-6 / 2, rel=1e-5)
    whole = frontier(BLOCK, 2e5)
    assert (np.diff(whole.expected_cost) > 0).all() and (np.diff(whole.cost_deviation) < 0).all()
    assert 4e-6 in whole.risk_aversion and whole.expected_cost[0] == pytest.approx(4e4, rel=1e-3)


def test_a_pair_is_hedged_and_the_hedge_has_a_price():
    best = plan(PAIR, (1.5, 0), slices=500)
    assert best.certainty_equivalent == pytest.approx(-0.49778727, abs=1e-8)
    deepest = best.shares[:, 1].argmin()
    assert (best.shares[deepest, 1], best.t[deepest]) == pytest.approx((-0.504, 1.51), abs=1e-3)
    assert best.hedge_value == pytest.approx(0.57013161 - 0.49778727, abs=1e-7)
    assert plan(PAIR.replace(correlation=0), (1.5, 1)).hedge_value == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("kind", ["exponential", "mixture"])
def test_no_shares_and_no_risk_have_right_answers(kind):
    scenario = DEFAULT.replace(kind=kind)
    assert figures(plan(scenario, 0, revenue=3)) == pytest.approx((0, 0, 3))
    safe = plan(scenario.replace(volatility=0), 2, slices=2)
    assert figures(safe) == pytest.approx((0.4, 0, -0.4)) and safe.shares == pytest.approx(
        [2, 1, 0]
    )


@pytest.mark.parametrize(
    "slip",
    [
        {"slices": 0},
        {"slices": 2.5},
        {"permanent_impact": -1e-6},
        {"shares": np.nan},
        {"shares": (1, 2)},
        {"revenue": "much"},
    ],
)
def test_a_slip_is_refused_by_name(slip):
    with pytest.raises(ScenarioError) as refusal:
        plan(DEFAULT, **slip)
    assert [refusal.value.field] == list(slip)


def test_load_reads_a_name_a_path_and_a_link(tmp_path):
    (path := tmp_path / "my scenario.toml").write_text(write_scenario(PAIR), "utf-8")
    assert load("default") == DEFAULT and load(path) == load(str(path)) == PAIR
    link = "http://localhost:8050/?v=1&volatility=0.6&impact=1e-5&risk_aversion=4e-6&view=strategy"
    assert load(link) == BLOCK
    for source, words in (("defualt", "'default'"), (link + "&volatilty=1", "'volatility'")):
        with pytest.raises(ScenarioError, match=words):
            load(source)


def test_the_command_prints_and_writes_the_same_plan(tmp_path, capsys):
    schedule, line = tmp_path / "schedule.csv", tmp_path / "frontier.csv"
    words = ["plan", "block-trade", "--slices", "5", f"--out={schedule}", f"--frontier={line}"]
    assert main(words) == 0
    text = capsys.readouterr().out
    assert all(part in text for part in ("76,885 (96.1 bp)", "160,396", "-128,338", "115,884"))
    held = [
        float(row["shares"])
        for row in csv.DictReader(schedule.read_text(encoding="utf-8").splitlines())
    ]
    assert held == list(plan(BLOCK, 2e5, slices=5).shares)
    costs = [
        float(row["expected_cost"])
        for row in csv.DictReader(line.read_text(encoding="utf-8").splitlines())
    ]
    assert costs == list(frontier(BLOCK, 2e5, permanent_impact=1e-6).expected_cost)


@pytest.mark.parametrize(
    ("link", "smooth", "sliced"),
    [
        (
            "volatility=0.95&impact=2.5e-6&risk_aversion=4e-6&horizon=5&shares=1e6&slices=5",
            (1_066_251, 727_627),
            768_742,
        ),
        ("volatility=100&impact=2e-4&risk_aversion=2&horizon=1/250", (0.7071, 0.841), 1.192),
    ],
)
def test_following_the_table_has_figures_of_its_own(link, smooth, sliced, capsys):
    best = plan(link)
    assert figures(best)[:2] == pytest.approx(smooth, rel=3e-4)
    assert best.as_sliced.cost_deviation == pytest.approx(sliced, rel=1e-6, abs=5e-4)
    own = figures_of_straight_pieces(load_with_trade(link)[0], best.shares)
    assert figures(best.as_sliced) == pytest.approx(own, rel=1e-6)
    assert main(["plan", link]) == 0 and "As sliced" in capsys.readouterr().out
    assert main(["plan", link, "--slices=400"]) == 0 and "sliced" not in capsys.readouterr().out


@pytest.mark.parametrize("preset", ["block-trade", "hedge"])
def test_the_printed_columns_add_up(preset):
    for slices in range(1, 101):
        _, *rows = schedule_rows(plan(preset, slices=slices))
        cells = [[cell.replace(",", "").replace("−", "-") or 0 for cell in row] for row in rows]
        table = np.array(cells, dtype=float)
        sold, held = table[:, 1::2], table[:, 2::2]
        np.testing.assert_allclose(held[0] - sold.cumsum(axis=0), held, atol=1e-9)
        assert not held[-1].any()


def test_a_preset_a_link_and_a_file_bring_their_trade(tmp_path):
    link = "?v=1&volatility=0.6&impact=1e-5&risk_aversion=4e-6&shares=200000&permanent_impact=1e-6"
    text = write_scenario(*load_with_trade(link))
    (path := tmp_path / "trade.toml").write_text(text, "utf-8")
    for source in ("block-trade", link, path, str(path), tomllib.loads(text)):
        assert plan(source).expected_cost == pytest.approx(76_884.55)
        assert plan(source, permanent_impact=0).expected_cost == pytest.approx(56_884.55)
        assert frontier(source, risk_aversions=4e-6).expected_cost == pytest.approx([76_884.55])
    for source in (link, path):
        with pytest.warns(UserWarning, match="shares, permanent_impact"):
            assert load(source) == BLOCK
    with pytest.warns(UserWarning, match="trade"):
        assert Scenario.from_dict(tomllib.loads(text)) == BLOCK
    with warnings.catch_warnings(action="error"):
        load("block-trade"), load("?v=1&view=strategy&shares=1&revenue=0&price=3")


@pytest.mark.parametrize(
    "options",
    ["view=Strategy", "view=strategy&revenue=0", "view=strategy&focus=w", "focus=holdings,w"]
    + [f"embed={plot}" for plot in VIEW_OF_PANEL],
)
def test_a_link_starts_from_the_revenue_that_the_page_starts_from(options):
    link = f"v=1&r_max=10&{options}"
    assert load_with_trade(link)[1].get("revenue", 0) == (read_query(link).view.revenue or 0)


def test_the_page_opens_a_files_trade():
    text = write_scenario(BLOCK, {"shares": 2e5, "permanent_impact": 1e-6})
    order = LoadFile(name="mine.toml", content=base64.b64encode(text.encode()).decode())
    settings, _ = load_into_page(order, Settings({}, {"shares": "7", "revenue": "3"}), None)
    assert settings.view == {"shares": "200000", "permanent_impact": "1e-6"}
