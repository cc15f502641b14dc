"""The largest Courant rate with one asset and p = 2, without finding the rate at every node.

A row's highest price and the largest jump in r bound its rates. Only a row whose bound beats the
best rate so far is worked out, and the outermost rows go first, since they nearly always win.
"""

from solver.arrays import Array
from solver.compiled.compiling import inlined
from solver.compiled.lanes import WIDTH, Lanes, exceeds, filled, greater, lane, lesser, load
from solver.schemes.simd.tuned_inputs import Constants


@inlined
def rise_in_x(level: Array, left: int, right: int, k: int, centre: Lanes) -> Lanes:
    """The change of w to the lower neighbour in x. Where it is negative, it is −m."""
    return lesser(load(level, left + k), load(level, right + k)) - centre


@inlined
def largest_rate(constants: Constants, level: Array, highest_prices: Array, jump: float) -> float:
    """`highest_prices` holds one vector for each marched row, from its second float on."""
    count, most = len(constants.starts), 0.0
    for turn in range(count):
        n = turn >> 1 if turn & 1 else count - 1 - (turn >> 1)
        bound = _rate(constants, n, load(highest_prices, 1 + n * WIDTH), filled(-jump))
        if exceeds(bound, most):
            most = max(most, _largest_on_row(constants, level, n))
    return most


@inlined
def _rate(constants: Constants, n: int, price: Lanes, g: Lanes) -> Lanes:
    """`explicit.courant_rate` on the marched row n, where g is negative."""
    trading = constants.gain * price * (1 + constants.threshold + 0.5 * price)
    return trading + (constants.weights[n, 3] - 2 * constants.weights[n, 0] * g)


@inlined
def _largest_on_row(constants: Constants, level: Array, n: int) -> float:
    row, left, right = constants.starts[n, 0], constants.starts[n, 1], constants.starts[n, 2]
    rates, last = filled(0.0), max(constants.columns - 1 - WIDTH, 1)
    for start in range(1, constants.columns - 1, WIDTH):
        k = min(start, last)
        centre = load(level, row + k)
        back, fwd = centre - load(level, row + k - 1), load(level, row + k + 1) - centre
        price = greater(rise_in_x(level, left, right, k, centre) / back - constants.threshold, 0.0)
        rates = greater(rates, _rate(constants, n, price, back if constants.upwind else fwd))
    most = 0.0
    for index in range(WIDTH):
        if index < constants.columns - 2:
            most = max(most, lane(rates, index))
    return most
