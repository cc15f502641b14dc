"""What `plan` does."""

from argparse import Namespace
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from solver.cli.arguments import overridden
from solver.cli.commands import progress_bar
from solver.errors import ScenarioError
from solver.formats.data import replaced_whole
from solver.formats.notation import amount, number
from solver.loading import load_with_options
from solver.model.scenario import Scenario
from solver.trading import tables
from solver.trading.study import StrategyStudy, study_strategy
from solver.trading.trade import ARGUMENTS, Trade, argument

_FRONTIER_STRIDE = 4


def plan_trade(options: Namespace) -> int:
    scenario, view = load_with_options(options.scenario)
    scenario = overridden(scenario, options.set)
    given = _defaults(scenario, view)
    given |= {name: value for name in ARGUMENTS if (value := getattr(options, name)) is not None}
    trade = Trade.checked(scenario, given["shares"], given["revenue"], given["permanent_impact"])
    whole = tables.position_value(trade.shares, given["price"])
    slices, seed = (argument(name, given[name]) for name in ("slices", "seed"))
    paths = {"--out": options.out, "--frontier": options.frontier}
    paths = {flag: path for flag, path in paths.items() if path}
    for flag, path in paths.items():
        if path.suffix.lower() != ".csv":
            raise ScenarioError(flag, f"must end in .csv, not {path.name!r}.")
    if len({path.resolve() for path in paths.values()}) < len(paths):
        raise ScenarioError("--frontier", "must be another file than --out.")

    with ExitStack() as stack:
        files = {flag: stack.enter_context(replaced_whole(path)) for flag, path in paths.items()}
        with progress_bar("planning") as on_progress:
            study = study_strategy(trade, slices, seed, on_progress)
        columns = {
            "--out": tables.schedule_columns(study.plan),
            "--frontier": tables.frontier_columns(study.frontier, whole),
        }
        for flag, file in files.items():
            file.write(tables.as_csv(columns[flag]).encode())
    parts = [*_describe(study, whole), *(f"Wrote {path}" for path in paths.values())]
    print("\n\n".join(parts).replace("−", "-"))
    return 0


def _defaults(scenario: Scenario, view: dict[str, str]) -> dict[str, Any]:
    """What a link or a preset shows on the page."""
    given: dict[str, Any] = {name: view.get(name) or p.default for name, p in ARGUMENTS.items()}
    grid = scenario.grid
    given["shares"] = [given["shares"] or grid.x_max, view.get("shares2") or 0][: scenario.assets]
    if view.get("view") == "strategy" and not view.get("revenue"):
        given["revenue"] = (grid.r_min + grid.r_max) / 2
    return given


def _describe(study: StrategyStudy, whole: float | None) -> list[str]:
    plan, trade = study.plan, study.trade
    opening = (
        f"From {' and '.join(map(amount, trade.shares))} shares and a revenue of "
        f"{amount(trade.revenue)}, over {number(trade.horizon)} time units.\n"
    )
    if trade.permanent_cost:
        opening += f"The costs include {amount(trade.permanent_cost)} of permanent impact.\n"
    opening += tables.basis_sentence(plan)
    frontier = study.frontier
    few = replace(frontier, **{k: v[::_FRONTIER_STRIDE] for k, v in vars(frontier).items()})
    return [
        opening,
        _aligned(tables.figure_rows(plan, whole)),
        *([] if plan.hedge_value is None else [tables.hedge_sentence(plan)]),
        _aligned(tables.schedule_rows(plan)),
        "Efficient frontier\n" + _aligned(tables.frontier_rows(few, whole)),
    ]


def _aligned(rows: tables.Rows) -> str:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "   ".join([label.ljust(first), *map(str.rjust, cells, widths)]) for label, *cells in rows
    )
