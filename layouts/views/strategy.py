"""The optimal rate, and what following it brings."""

import math
from dataclasses import dataclass

import numpy as np

from layouts.figures import theme
from layouts.figures.curves import chart, curve, titled
from layouts.figures.encoding import thinned
from layouts.figures.field import Field, Plane, field_figure
from layouts.messages import Drawn, Picture
from layouts.views.declaration import (
    Declaration,
    Need,
    Needs,
    Options,
    Panel,
    Results,
    Work,
    optional,
)
from layouts.views.picture import lacking, nearest
from solver import Scenario
from solver.analysis.accuracy import Run, reference_scenario
from solver.analysis.strategy import PATHS, Outcome, StrategyStudy, study_strategy
from solver.arrays import Array
from solver.formats.notation import number
from solver.model.grid import Grid
from solver.model.parameter import declare
from solver.solution import OnProgress

PANELS = (
    Panel(
        "rate",
        "Optimal rate ξ*",
        "Shares to sell per unit time, as this run computes it. Negative means buying.",
    ),
    Panel(
        "holdings",
        "Shares held",
        "Twenty simulated traders follow the best known strategy. Each ends with no shares.",
        fixed=True,
    ),
    Panel(
        "paths",
        "Revenue so far",
        "The same traders' revenue. It settles once they have sold.",
        fixed=True,
    ),
    Panel(
        "outcomes",
        "Final revenue",
        "Selling early gives up some mean for a narrower spread.",
        fixed=True,
    ),
)
_FEWEST_EFFECTIVE_PATHS = 200


@dataclass(frozen=True)
class StrategyOptions(Options):
    shares: float | None = optional("Start x", "Shares at the start; negative is short.", "x max")
    revenue: float | None = optional("Start r", "Revenue at the start.", "middle")
    seed: int = declare(
        label="Seed", help="Picks the random prices.", default=0, least=0, most=1e9, integer=True
    )

    def start(self, grid: Grid) -> tuple[float, float]:
        """The shares and revenue that simulated paths start from."""
        shares = grid.x_max if self.shares is None else self.shares
        return shares, (grid.r_min + grid.r_max) / 2 if self.revenue is None else self.revenue


def _study(need: Need, report: OnProgress) -> StrategyStudy:
    view = StrategyOptions(**need.options)  # type: ignore[arg-type]
    return study_strategy(need.scenario, *view.start(need.scenario.grid), view.seed, report)


STUDY = Work("strategy", "Simulating traders", _study, marches=False)


def needs(run: Run, view: StrategyOptions, pinned: Scenario | None) -> Needs:
    scenario = run.solution.scenario
    shares, revenue = view.start(scenario.grid)
    same_model = reference_scenario(scenario.replace(method="explicit")).replace(method="precise")
    options = {"shares": shares, "revenue": revenue, "seed": view.seed}
    return {"study": Need(STUDY, same_model, options=options)}


def draw(results: Results, view: StrategyOptions) -> Picture:
    solution = results.run.solution
    frame = nearest(solution.t, view.t)
    plane = Plane("xr", solution.x, solution.r)
    rate = Field(plane, solution.rate[frame], "ξ*", theme.DIVERGING, rising=True, centred=True)
    note = f"At t = {number(solution.t[frame], 4)}, from the {solution.source}."
    panels = {"rate": Drawn(field_figure(rate, view.plots == "map"), note)}
    study: StrategyStudy | None = results.study
    if study is None:
        waiting = {panel.id: lacking(results) for panel in PANELS if panel.fixed}
        return Picture(results.lacking, panels | waiting, pending=results.pending)

    shares = study.optimal.shares
    same = np.ptp(shares, axis=1).max() <= 1e-9 * np.abs(shares).max()
    steady = curve(study.elapsed, study.steady.shares[:, 0], "constant rate", theme.ORANGE, "dash")
    elapsed = titled("time elapsed")
    panels |= {
        "holdings": Drawn(
            chart([_paths(study.elapsed, shares), steady], elapsed, titled("shares x")),
            "The paths coincide: here the rate does not depend on revenue." if same else "",
        ),
        "paths": Drawn(
            chart([_paths(study.elapsed, study.optimal.revenue)], elapsed, titled("revenue r"))
        ),
        "outcomes": _outcomes(study),
    }
    return Picture(_answer(study), panels)


def _answer(study: StrategyStudy) -> str:
    shares, horizon = study.optimal.shares, study.elapsed[-1]
    start = shares[0, 0]
    half_done = np.abs(shares.mean(axis=1)) <= abs(start) / 2
    plan = "Trade only on the drift"
    if start:
        when = number(study.elapsed[half_done.argmax()], 2)
        verb = "Sell" if start > 0 else "Buy back"
        plan = f"{verb} half within {when} of the {number(horizon)} time units"
    optimal = study.optimal
    low, high = (number(end, 4) if math.isfinite(end) else "∞" for end in optimal.interval)
    return (
        f"{plan}. That is worth a sure revenue of {number(study.certainty_equivalent, 4)} by the "
        f"{study.source}, and {number(optimal.certainty_equivalent, 4)} by simulation "
        f"(95% interval {low} to {high})."
    )


def _paths(elapsed: Array, values: Array) -> theme.Figure:
    """Every path in one trace, with a gap between them."""
    kept = thinned(len(elapsed), 101)
    gap = np.full((1, values.shape[1]), np.nan)
    heights = np.vstack([values[kept], gap]).T.ravel()
    times = np.tile(np.append(elapsed[kept], np.nan), values.shape[1])
    line = {"color": theme.BLUE, "width": 1.3}
    return curve(times, heights, "optimal", theme.BLUE, line=line, opacity=0.8)


def _outcomes(study: StrategyStudy) -> Drawn:
    ways = {"optimal": (study.optimal, theme.BLUE), "constant rate": (study.steady, theme.ORANGE)}
    both = np.concatenate([study.optimal.final_revenue, study.steady.final_revenue])
    margin = 1e-9 * max(np.abs(both).max(), 1e-6)  # with no risk, every path ends alike
    walls = np.linspace(both.min() - margin, both.max() + margin, 61)
    data = []
    for name, (outcome, colour) in ways.items():
        shares = 100 * np.histogram(outcome.final_revenue, walls)[0] / PATHS
        outline = np.repeat(walls, 2), np.pad(np.repeat(shares, 2), 1)
        data.append(curve(*outline, name, colour, fill="tozeroy" if name == "optimal" else "none"))
    figure = chart(data, titled("final revenue"), titled(f"% of {PATHS} paths"))
    return Drawn(figure, "\n".join(_figures(name, outcome) for name, (outcome, _) in ways.items()))


def _figures(name: str, outcome: Outcome) -> str:
    final = outcome.final_revenue
    doubt = ""
    if outcome.effective_paths < _FEWEST_EFFECTIVE_PATHS:
        doubt = " (unreliable: it rests on a few bad paths)"
    return (
        f"{name.capitalize()}: mean {number(final.mean())}, standard deviation "
        f"{number(final.std(ddof=1))}, certainty equivalent "
        f"{number(outcome.certainty_equivalent)}{doubt}."
    )


VIEW = Declaration(
    name="strategy",
    title="Strategy",
    question="What should the trader do?",
    panels=PANELS,
    draw=draw,
    options=StrategyOptions,
    needs=needs,
    tools=("plots", "shares", "revenue", "seed"),
    work=(STUDY,),
)
