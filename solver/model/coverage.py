"""Which models a formula, a bound or the precise method is right for.

Each names the parameters that it knows. Any other must be at its default, so a parameter or a cost
that is added to the model is declined by all of them until they learn it. A formula that is edited
with no new parameter goes unnoticed here.

The plain schemes need no coverage, because they only ask the model and its cost. The compiled ones
declare what they know in `schemes/integrate/kernel_choice.py`, and are checked as well.
"""

from dataclasses import dataclass

from solver.errors import ScenarioError
from solver.model.catalogue import CHOSEN_BY, PARAMETERS, PATHS
from solver.model.cost import COSTS, Cost
from solver.model.model import Model
from solver.model.parameter import Value, declared_values, quoted

# Spelled out, and not read from the model, so that a new term is in none of them.
ONE_ASSET = frozenset({"volatility", "drift", "impact"})
POWER_COST = frozenset({"power", "spread"})
CURVE_COST = frozenset({"rates", "marginal_costs", "spread"})
SECOND_ASSET = frozenset({"assets"})  # each with the terms that one may have


@dataclass(frozen=True)
class Coverage:
    """For example, Coverage("the closed form", ONE_ASSET, utilities=("exponential",))."""

    name: str
    terms: frozenset[str]  # the parameters of the model and its cost that may take any value
    utilities: tuple[str, ...] | None = None  # their kinds, if it does not take them all

    def covers(self, model: Model) -> bool:
        return all(type(cost) in COSTS for cost in model.costs) and not self._beyond(model)

    def require(self, model: Model) -> None:
        """Raise a ScenarioError that names the first parameter not covered, if there is one."""
        for kind in {type(cost) for cost in model.costs}.difference(COSTS):
            raise ScenarioError(
                Cost.path, f"is a {kind.__name__}, which {self.name} does not cover."
            )
        for name, value in self._beyond(model).items():
            if name in CHOSEN_BY:
                problem = f"must be left out for {self.name}, which does not cover such a cost."
                raise ScenarioError(PATHS[name], problem)
            needed = self.utilities if name == "kind" else None
            allowed = " or ".join(map(quoted, needed or [PARAMETERS[name].default]))
            problem = f"must be {allowed} for {self.name}, which does not cover {quoted(value)}."
            raise ScenarioError(PATHS[name], problem)

    def _beyond(self, model: Model) -> dict[str, Value]:
        values = declared_values(model) | {"assets": model.assets}
        del values["offset"]  # it changes how V is shown, and not V
        beyond = {
            name: value
            for table in (values, *map(declared_values, model.costs))
            for name, value in table.items()
            if name not in self.terms and value != PARAMETERS[name].default
        }
        if self.utilities is not None and model.utility.kind not in self.utilities:
            beyond["kind"] = model.utility.kind
        return beyond
