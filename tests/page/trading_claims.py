"""What the lessons on trading claim, step by step. tests/page/test_lessons.py checks it."""

import numpy as np

from solver import plan, reference
from solver.analysis.boundaries import study_edges


def first_rates(s):
    return list(reference(s, [s.grid.horizon]).rate[0, -1, [0, -1]])


def paying(s):
    trade = plan(s)
    worth = [trade.certainty_equivalent, trade.constant_rate.certainty_equivalent]
    return [first_rates(s)[0], *worth, first_rates(s.replace(risk_aversion=4))[0]]


def block(s):
    best = plan(s, permanent_impact=1e-6)
    figures = [way.expected_cost for way in (best, best.constant_rate)]
    deviations = [way.cost_deviation for way in (best, best.constant_rate)]
    return [figures[0], deviations[0], figures[1], deviations[1], 1e-6 * 2e5**2 / 2]


def urgent(s):
    best = plan(s, permanent_impact=1e-6)
    points = 1e4 / (40 * 2e5)
    return [
        best.shares[0] - best.shares[1],
        points * best.expected_cost,
        points * best.cost_deviation,
    ]


def hedged(s):
    best, opposed = (plan(s.replace(correlation=c), slices=500) for c in (0.8, -0.8))
    second = best.shares[:, 1].min(), opposed.shares[:, 1].max()
    return [second[0], -best.certainty_equivalent, best.hedge_value, second[1]]


def narrow(s):
    return [
        np.abs(study_edges(s.replace(**roomy), np.array([5.0])).parts.edges).max()
        for roomy in ({}, {"x2_max": 1.5, "nx2": 31})
    ]


def drawn_hump(s):
    flat, humped = (
        reference(s.replace(aversions=[0.5, 0.5, top, 0.5, 0.5]), [5]).rate[0, -1]
        for top in (0.5, 4)
    )
    assert np.ptp(flat) < 1e-6
    rising, falling = np.split(np.diff(humped), [humped.argmax()])
    assert rising.min() > -1e-4 and falling.max() < 1e-4
    return [flat[0], humped[0], humped.max(), humped[-1]]


def fastest_revenues(s):
    def fastest(shares):
        return s.grid.r[reference(s.replace(x_max=shares), [5]).rate[0, -1].argmax()]

    assert s.model.utility.aversion(fastest(3)) == min(s.model.utility.aversions)
    return [fastest(1), fastest(3), fastest(0.1)]


def first_and_last_rates(s):
    def rates(scenario):
        shares = plan(scenario, shares=2, slices=2000).shares
        return list(-np.diff(shares)[[0, -1]] * 2000 / scenario.grid.horizon)

    return [*rates(s), *rates(s.replace(marginal_costs=s.model.cost.rates))]


def long_and_short(s):
    return [
        -plan(s.replace(horizon=horizon), shares=shares).certainty_equivalent
        for horizon in (5, 20)
        for shares in (2, -2)
    ]


TRADING_CLAIMS = {
    "risk-aversion": [paying, first_rates, first_rates],
    "block-trade": [block, urgent],
    "hedge": [lambda s: [-plan(s).certainty_equivalent], hedged, narrow],
    "hump": [drawn_hump, fastest_revenues],
}
