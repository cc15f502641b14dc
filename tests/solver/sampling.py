"""Random scenarios over the whole range of the sliders."""

from solver import Scenario
from solver.model.scenario import KIND_OF, PARAMETERS

LEFT_AT_DEFAULT = {"dt", "tolerance", "method", "boundary", "stencil"}


def random_scenario(rng, **fixed):
    """One position of every slider, with default scheme settings; `fixed` overrides by name."""

    def draw(name):
        options = PARAMETERS[name].stops or PARAMETERS[name].choices
        return options[rng.integers(len(options))]

    kind = fixed.get("kind") or draw("kind")
    names = [n for n in PARAMETERS if n not in LEFT_AT_DEFAULT and KIND_OF.get(n, kind) == kind]
    values = {name: draw(name) for name in names} | {"kind": kind}
    for lower, upper in (("r_min", "r_max"), ("low", "high")):
        while lower in values and values[lower] >= values[upper]:
            values[lower], values[upper] = draw(lower), draw(upper)
    # These are what most users leave alone, so each keeps its default half of the time.
    for name in ("power", "spread", "drift", "offset", "t_start"):
        if rng.random() < 0.5:
            del values[name]
    values |= fixed
    offset = values.pop("offset", None)
    scenario = Scenario.from_values(values)
    if offset is None:
        return scenario
    return scenario.replace(offset=max(offset, scenario.model.utility.supremum))
