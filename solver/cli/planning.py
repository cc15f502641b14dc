"""What `plan` does."""

from argparse import Namespace
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

import numpy as np

from solver.cli.arguments import overridden
from solver.cli.commands import progress_bar
from solver.errors import ScenarioError
from solver.formats.data import replaced_whole
from solver.formats.notation import amount, number
from solver.formats.trades import ARGUMENTS
from solver.loading import load_with_trade
from solver.trading import tables
from solver.trading.basket import Basket
from solver.trading.basket_file import read_basket
from solver.trading.efficient_frontier import Frontier, telling_aversions, trace_frontier
from solver.trading.planning import Plan, make_plan
from solver.trading.trade import Trade, read_order

_FRONTIER_STRIDE = 4


def plan_trade(options: Namespace) -> int:
    scenario, stored = load_with_trade(options.scenario)
    given = {name: getattr(options, name) for name in ARGUMENTS}
    scenario = overridden(scenario, options.set)
    basket, notes = (None, []) if options.basket is None else read_basket(options.basket)
    order = read_order(scenario, stored, basket, **given)
    trade = order.trade
    whole = tables.position_value(trade.shares, trade.basket.price)
    paths = {"--out": options.out, "--frontier": options.frontier}
    paths = {flag: path for flag, path in paths.items() if path}
    for flag, path in paths.items():
        if path.suffix.lower() != ".csv":
            raise ScenarioError(flag, f"must end in .csv, not {path.name!r}.")
        if options.basket and path.resolve() == Path(options.basket).resolve():
            raise ScenarioError(flag, "must be another file than --basket.")
    if len({path.resolve() for path in paths.values()}) < len(paths):
        raise ScenarioError("--frontier", "must be another file than --out.")

    with ExitStack() as stack:
        files = {flag: stack.enter_context(replaced_whole(path)) for flag, path in paths.items()}
        if basket is not None:  # before the work, so that a misread file can be stopped
            print(_what_was_read(basket), *notes, sep="\n", end="\n\n", flush=True)
        with progress_bar("planning") as on_progress:
            plan = make_plan(*order, on_progress)[0]
        # Each point is a plan's work, so those that are neither printed nor written are left out.
        stride = _FRONTIER_STRIDE if options.frontier else 1
        frontier = trace_frontier(trade, telling_aversions(trade)[:: _FRONTIER_STRIDE // stride])
        columns = {
            "--out": tables.schedule_columns(plan),
            "--frontier": tables.frontier_columns(frontier, whole),
        }
        for flag, file in files.items():
            text = tables.as_csv(columns[flag])
            # Without a byte-order mark, Excel would garble a name that is not ASCII.
            file.write(text.encode("ascii" if text.isascii() else "utf-8-sig"))
    few = replace(frontier, **{name: values[::stride] for name, values in vars(frontier).items()})
    parts = [*_describe(trade, plan, few, whole), *(f"Wrote {path}" for path in paths.values())]
    print("\n\n".join(parts).replace("−", "-"))
    return 0


def _what_was_read(basket: Basket) -> str:
    size, long, short = len(basket), (basket.shares > 0).sum(), (basket.shares < 0).sum()
    text = f"Read {size:,} asset{'s' * (size > 1)}: {long:,} long, {short:,} short"
    text += f", {flat:,} with no position." if (flat := size - long - short) else "."
    if size > 1 and np.count_nonzero(basket.covariance) <= size:
        text += " They are uncorrelated."
    if basket.price is not None:  # shows a fraction that was given in place of money
        percents = 100 * np.sqrt(np.diag(basket.covariance)) / basket.price
        ends = dict.fromkeys(f"{end:.3g}%" for end in (percents.min(), percents.max()))
        text += f" Volatility is {' to '.join(ends)} of the price."
    return text


def _describe(trade: Trade, plan: Plan, frontier: Frontier, whole: float | None) -> list[str]:
    held = f"{' and '.join(map(amount, trade.shares))} shares"
    opening = (
        f"From {held if trade.in_scenario else f'a basket of {len(trade.shares)}'} and a revenue "
        f"of {amount(trade.revenue)}, over {number(trade.horizon)} time units.\n"
    )
    if trade.permanent_cost:
        opening += f"The costs include {amount(trade.permanent_cost)} of permanent impact.\n"
    opening += tables.basis_sentence(plan)
    if sliced := tables.slicing_matters(plan):
        opening += "\nThe optimal rate changes smoothly. As sliced, it is even between two times."
    return [
        opening,
        _aligned(tables.figure_rows(plan, whole, sliced)),
        *([] if plan.hedge_value is None else [tables.hedge_sentence(plan)]),
        _aligned(tables.schedule_rows(plan)),
        "Efficient frontier\n" + _aligned(tables.frontier_rows(frontier, whole)),
    ]


def _aligned(rows: tables.Rows) -> str:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return "\n".join(
        "   ".join([label.ljust(first), *map(str.rjust, cells, widths)]) for label, *cells in rows
    )
