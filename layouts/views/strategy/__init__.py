"""What the trader should do and what it costs, and how near the run's own rate comes to that."""

from collections.abc import Iterator

from layouts.messages import PanelContent, ViewContent
from layouts.views.base.spec import Download, FrameSlider, Panel, Results, Tasks, ViewSpec
from layouts.views.base.tasks import lacking, truth_of
from layouts.views.strategy import plan_panels, rate_panels
from layouts.views.strategy.headline import headline
from layouts.views.strategy.options import STUDY, StrategyOptions, study_of
from solver import Scenario, ScenarioError
from solver.analysis.accuracy import Run
from solver.trading import tables
from solver.trading.study import StrategyStudy


def _schedule_file(results: Results, view: StrategyOptions) -> str:
    if results.study is None:
        raise ScenarioError("", f"There is no schedule to export. {results.lacking}")
    return tables.as_csv(tables.schedule_columns(results.study.plan))


PANELS = (
    Panel("flow", "Optimal flow", "Arrows show how to trade from each pair. Click to start there."),
    Panel("holdings", "Shares held", "The best known schedule."),
    Panel(
        "frontier",
        "Efficient frontier",
        "The least expected cost of a fixed schedule, for each amount of risk.",
    ),
    Panel(
        "schedule",
        "Schedule",
        "What to sell in each period. Negative means buying.",
        download=Download("CSV", "schedule.csv", _schedule_file),
    ),
    Panel(
        "rate",
        "This run's rate ξ*",
        "Shares to sell per unit time. Negative means buying.",
        option="asset",
    ),
    Panel("rate-error", "Error of the rate", "This run's rate minus the true one."),
    Panel("paths", "Revenue so far", "Twenty simulated traders follow the plan."),
    Panel("outcomes", "Final revenue", "The plan's outcomes, beside a constant rate's."),
)
_OF_RUN = {"flow": rate_panels.flow, "rate": rate_panels.rate, "rate-error": rate_panels.rate_error}
_OF_PLAN = {p.id: getattr(plan_panels, p.id) for p in PANELS if p.id not in _OF_RUN}


def tasks(run: Run, view: StrategyOptions, pinned: Scenario | None) -> Tasks:
    return {"study": study_of(run.solution.scenario, view), "truth": truth_of(run)}


def draw(results: Results, view: StrategyOptions) -> ViewContent:
    study: StrategyStudy | None = results.study
    single = results.run.solution.x2 is None

    def drawn(name: str) -> PanelContent:
        if name == "flow" and single:
            return PanelContent(None, "A flow needs two assets. Set Assets to 2.")
        if name in _OF_RUN:
            return _OF_RUN[name](results, view)
        if study is None:
            return lacking(results)
        prices = view.by_asset("price", len(study.trade.shares))
        whole = None if None in prices else tables.position_value(study.trade.shares, prices)
        return _OF_PLAN[name](study, whole)

    panels = {name: drawn(name) for name in _shown(results, view)}
    if study is None:
        return ViewContent(results.lacking, panels, pending=results.pending)
    return ViewContent(headline(study), panels)


def _shown(results: Results, view: StrategyOptions) -> tuple[str, ...]:
    """The four panels of the chosen page, or of the other page if that has the enlarged ones."""
    surface = "rate" if results.run.solution.x2 is None else "flow"
    pages = {
        "plan": ("holdings", "frontier", "schedule", surface),
        "detail": ("rate", "rate-error", "paths", "outcomes"),
    }
    wanted = tuple(name for name in view.focus.split(",") if name in _OF_RUN | _OF_PLAN)
    return next(
        (page for page in (pages[view.show], *pages.values()) if {*wanted} <= {*page}), wanted
    )


def sliders(results: Results, view: StrategyOptions) -> list[FrameSlider]:
    solution = results.run.solution
    found = [FrameSlider("t", solution.t)]
    same_at_any_revenue = solution.scenario.model.utility.kind == "exponential"
    if solution.x2 is not None and ("rate" in _shown(results, view) or not same_at_any_revenue):
        found.append(FrameSlider("r", solution.r, rate_panels.start_node(solution, view)))
    return found


def hidden(results: Results, view: StrategyOptions) -> Iterator[str]:
    if results.run.solution.x2 is None:
        yield from ("shares2", "asset", "price2", "permanent_impact2")
    if "rate" not in _shown(results, view):
        yield "plots"


VIEW = ViewSpec(
    name="strategy",
    title="Strategy",
    panels=PANELS,
    draw=draw,
    options=StrategyOptions,
    tools=("show", "shares", "shares2", "revenue", "plots"),
    more_tools=("permanent_impact", "permanent_impact2", "price", "price2", "slices", "seed"),
    task_kinds=(STUDY,),
    tasks=tasks,
    sliders=sliders,
    hidden=hidden,
)
