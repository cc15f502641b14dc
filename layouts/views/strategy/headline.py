"""The plan in a sentence or two. Its verbs are read off the holdings that are drawn."""

import numpy as np

from solver.arrays import Array
from solver.formats.notation import amount, number, with_margin
from solver.trading.study import StrategyStudy
from solver.trading.tables import hedge_sentence

# An excursion below this share of the largest position is not worth a word.
_NOTICEABLE = 0.005


def headline(study: StrategyStudy) -> str:
    plan, size = study.plan, float(np.abs(study.held).max())
    moves = [_moves(study.elapsed, held, _NOTICEABLE * size) for held in study.held.T]
    if not size:
        return "There is nothing to trade."
    advice = moves[0] if len(moves) == 1 else f"first asset: {moves[0]}. Second: {moves[1]}"
    advice = advice if plan.exact else f"on average, {advice}"
    hedge = [hedge_sentence(plan)] if len(moves) > 1 else []
    return " ".join([_sure_cost(study), *hedge, f"{advice[0].upper()}{advice[1:]}."])


def _sure_cost(study: StrategyStudy) -> str:
    """The sure cost, with the shares and the revenue that it depends on."""
    plan, trade = study.plan, study.trade
    cost = trade.revenue - plan.certainty_equivalent
    size = with_margin(abs(cost), plan.uncertainty.certainty_equivalent)
    shares = " and ".join(map(amount, trade.shares))
    return (
        f"A sure {'gain' if cost < 0 else 'cost'} of {size}, for {shares} "
        f"share{'s' * (shares != '1')} and a starting revenue of {amount(trade.revenue)}."
    )


def _moves(elapsed: Array, held: Array, noticeable: float) -> str:
    start, most, least = held[0], held.max(), held.min()
    excursions = []
    if most > max(start, 0) + noticeable:
        excursions.append((held.argmax(), f"buy up to a holding of {amount(most, 3)}", "sell out"))
    if least < min(start, 0) - noticeable:
        excursions.append((held.argmin(), f"go short as far as {amount(least, 3)}", "buy back"))
    if excursions:
        excursions.sort()
        return ", then ".join([*(words for _, words, _ in excursions), excursions[-1][2]])
    if abs(start) <= noticeable:
        return "hold next to none" if held.any() else "hold none"
    left = held / start
    n = int((left <= 0.5).argmax())
    when = np.interp(0.5, left[[n, n - 1]], elapsed[[n, n - 1]])
    verb = "sell" if start > 0 else "buy back"
    return f"{verb} half by time {number(when, 2)} of {number(elapsed[-1])}"
