"""What the lessons on trading claim, step by step. tests/page/test_lessons.py checks it."""

from solver import plan, reference


def first_rates(s):
    return list(reference(s, [s.grid.horizon]).rate[0, -1, [0, -1]])


def paying(s):
    trade = plan(s)
    worth = [trade.certainty_equivalent, trade.constant_rate.certainty_equivalent]
    return [first_rates(s)[0], *worth, first_rates(s.replace(risk_aversion=4))[0]]


TRADING_CLAIMS = {"risk-aversion": [paying, first_rates, first_rates]}
