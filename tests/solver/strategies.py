"""Hypothesis strategies for valid scenarios with awkward digits."""

from hypothesis import strategies as st

from solver import Scenario
from solver.model.catalogue import PARAMETERS


@st.composite
def scenarios(draw):
    def between(low, high):
        return draw(st.floats(low, high))

    def maybe(low, high):
        return draw(st.none() | st.floats(low, high))

    values = {n: draw(st.sampled_from(p.choices)) for n, p in PARAMETERS.items() if p.choices}
    values |= {
        "exponential": {"risk_aversion": between(1e-15, 1e15)},
        "mixture": {
            "low": between(0.01, 1),
            "high": between(1.5, 1e9),
            "weight": between(0.1, 0.9),
        },
        "transition": {
            "poor": between(0.1, 5),
            "rich": between(0.1, 5),
            "centre": between(-1e15, 1e15),
            "width": between(0.1, 5),
        },
        "curve": {
            "revenues": [between(-1e3, -1), between(-0.5, 0.5), between(1, 1e3)],
            "aversions": [between(1e-15, 5), between(0.1, 5), between(0.1, 5)],
        },
    }[values["kind"]]
    values |= {
        "volatility": between(0, 1e15),
        "drift": between(-1e15, 1e15),
        "offset": maybe(100, 1e15),
        "impact": between(1e-15, 1e15),
        "power": between(1.05, 8),
        "spread": between(0, 1),
        "horizon": between(1, 1000),
        "t_start": maybe(1e-12, 0.9),
        "dt": maybe(1e-5, 10),
        "x_max": between(1e-15, 1e15),
        "r_min": between(-1e15, -1),
        "r_max": between(0, 1e15),
        "nx": draw(st.integers(3, 5001)),
        "nr": draw(st.integers(3, 5001)),
        "tolerance": between(1e-12, 0.1),
    }
    return Scenario.from_values(values)
