"""Random scenarios over the whole range of the sliders."""

import zlib

import numpy as np
import pytest

from solver import Scenario
from solver.model.catalogue import PARAMETERS, applicable, restrictions

# Named one by one, and each drawn from a stream of its own, so that a new parameter changes no
# scenario until it is listed here, and no other value even then.
ALWAYS = """volatility impact horizon x_max r_min r_max nx nr risk_aversion low high weight
poor rich centre width volatility2 impact2 correlation x2_max nx2""".split()  # noqa: SIM905
# These are what most users leave alone, so each keeps its default half of the time.
HALF_THE_TIME = ("power", "spread", "drift", "drift2", "offset", "t_start")


def sweep(cases, every):
    """For `parametrize`: one case in `every` runs in `make test`, and the rest are marked full."""
    return [
        pytest.param(case, marks=pytest.mark.full if n % every else ())
        for n, case in enumerate(cases)
    ]


def random_scenario(rng, **fixed):
    """One position of every slider, with default scheme settings; `fixed` overrides by name.

    It has one asset, unless `assets=2` is given.
    """
    seed = rng.integers(2**63)
    streams = {n: np.random.default_rng([seed, zlib.crc32(n.encode())]) for n in PARAMETERS}

    def draw(name):
        options = PARAMETERS[name].stops or PARAMETERS[name].choices
        return options[streams[name].integers(len(options))]

    fixed = {"kind": draw("kind")} | fixed
    free = set(applicable(fixed)) - restrictions(fixed).keys()
    names = [*ALWAYS, *(name for name in HALF_THE_TIME if streams[name].random() < 0.5)]
    values = {name: draw(name) for name in names if name in free}
    for lower, upper in (("r_min", "r_max"), ("low", "high")):
        while lower in values and values[lower] >= values[upper]:
            values[lower], values[upper] = draw(lower), draw(upper)
    values |= fixed
    offset = values.pop("offset", None)
    scenario = Scenario.from_values(values)
    if offset is None:
        return scenario
    return scenario.replace(offset=max(offset, scenario.model.utility.supremum))
