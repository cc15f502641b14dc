"""The one document behind presets, files, links and cache keys.

The declared defaults belong to format version 1: stored documents omit them, so they are fixed.
"""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from solver.arrays import Array
from solver.errors import ScenarioError
from solver.model.asset_names import make_axes, make_grid, named_values
from solver.model.catalogue import PARAMETERS, PATHS, TABLES, applicable, restrictions
from solver.model.cost import Cost
from solver.model.document import as_table, nested, read_model, read_table, refuse_in_a_pair
from solver.model.grid import Grid
from solver.model.model import Model
from solver.model.parameter import Value, declared_values, quoted
from solver.model.scheme import Scheme

FORMAT_VERSION = 1
MOST_PAIR_NODES = 5_000_000  # the default frames of so many take 2.4 GB

# `kind` is written with its utility, after the cost.
_WRITTEN_ORDER = tuple(dict.fromkeys([*TABLES[Model.path], *TABLES[Cost.path], *PARAMETERS]))


@dataclass(frozen=True)
class Scenario:
    """A model, the grid to see it on, and the scheme to solve it with.

    Args:
        model: the prices, costs and utility, or the table `model` of a scenario document.
        grid: the window, its nodes and the time step, or the table `grid`.
        scheme: the method and its settings, or the table `scheme`.

    Raises:
        ScenarioError: for a value that is not allowed. It names the field.
    """

    model: Model = field(default_factory=lambda: read_model({}, set()))
    grid: Grid = field(default_factory=Grid)
    scheme: Scheme = field(default_factory=Scheme)

    def __post_init__(self) -> None:
        if isinstance(self.model, str):
            problem = f"must be a table, not {quoted(self.model)}. {_HOW_TO_LOAD}"
            raise ScenarioError("model", problem)
        given: set[str] = set()
        if not isinstance(self.model, Model):
            object.__setattr__(self, "model", read_model(self.model, given))
        if not isinstance(self.grid, Grid):
            values = read_table(Grid.path, self.grid, given)
            object.__setattr__(self, "grid", make_grid(values, self.assets))
        if not isinstance(self.scheme, Scheme):
            values = read_table(Scheme.path, self.scheme, given)
            object.__setattr__(self, "scheme", Scheme(**values))
        if self.assets == 1:
            refuse_a_second_asset(given)
        self._match_axes_to_assets()
        if self.assets == 2:
            self._check_pair()

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Self:
        """Read a scenario document. Omitted keys take defaults and unknown keys are errors.

        Args:
            document: nested tables, as `to_dict` gives them. A number may be text, as it is typed
                on the page: "5/252".
        """
        top = as_table("", document, ["version", "model", "grid", "scheme", "trade"])
        if top.pop("trade", None):
            advice = "A Scenario does not keep the document's trade. Pass the document to plan."
            warnings.warn(advice, stacklevel=2)
        version = top.pop("version", FORMAT_VERSION)
        if isinstance(version, bool) or version != FORMAT_VERSION:
            problem = f"this release reads version {FORMAT_VERSION}, not {quoted(version)}."
            raise ScenarioError("version", problem)
        return cls(**top)

    @classmethod
    def from_values(cls, values: Mapping[str, Any]) -> Self:
        """Make a scenario from parameters given by name alone, such as {"nx": 61}."""
        return cls.from_dict(nested(as_table("", values, list(PARAMETERS))))

    def values(self) -> dict[str, Value]:
        """Every parameter that applies, by name. `assets` is among them only if it is 2."""
        model = self.model
        values = {"kind": model.utility.kind} | named_values(model, self.grid)
        for section in (model, model.cost, model.utility, self.grid, self.scheme):
            values |= declared_values(section)
        return {name: values[name] for name in _WRITTEN_ORDER if name in values}

    def to_dict(self) -> dict[str, Any]:
        """The document that `from_dict` reads back exactly."""
        given = {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in self.values().items()
            if value is not None
        }
        return {"version": FORMAT_VERSION, **nested(given)}

    def replace(self, **changes: Any) -> Self:
        """A copy with some parameters changed, as in `scenario.replace(nx=81, dt=None)`.

        Args:
            **changes: new values by parameter name. None means automatic, where that is allowed.
        """
        values = self.values()
        names = set(applicable(values | changes))
        return self.from_values({n: value for n, value in values.items() if n in names} | changes)

    @property
    def assets(self) -> int:
        return self.model.assets

    @property
    def positions(self) -> tuple[Array, ...]:
        """The nodes of each asset."""
        return tuple(axis.nodes for axis in self.grid.axes)

    @property
    def spacings(self) -> tuple[float, ...]:
        """Δx of each asset."""
        return tuple(axis.spacing for axis in self.grid.axes)

    @property
    def shape(self) -> tuple[int, ...]:
        """The shape of one frame: an index for each asset, and then one for r."""
        return (*(axis.count for axis in self.grid.axes), self.grid.nr)

    @property
    def holdings(self) -> tuple[Array, ...]:
        """`positions`, each shaped to broadcast against a frame."""
        ones = (1,) * self.assets
        return tuple(x.reshape(*ones[:n], -1, *ones[n:]) for n, x in enumerate(self.positions))

    def _match_axes_to_assets(self) -> None:
        axes = self.grid.axes
        if len(axes) > self.assets:
            raise ScenarioError("grid", f"has {len(axes)} axes, and the model has fewer assets.")
        if len(axes) < self.assets:
            axes += make_axes({}, self.assets)[len(axes) :]
            object.__setattr__(self, "grid", replace(self.grid, axes=axes))

    def _check_pair(self) -> None:
        for cost in self.model.costs:
            refuse_in_a_pair(type(cost))
        values = self.values()
        for name, (allowed, reason) in restrictions(values).items():
            if name in values and values[name] not in allowed:
                options = " or ".join(map(quoted, allowed))
                problem = f"must be {options} with assets = 2, not {quoted(values[name])}."
                raise ScenarioError(PATHS[name], f"{problem} {reason}")
        if (nodes := math.prod(self.shape)) > MOST_PAIR_NODES:
            largest = ("nx", "nx2", "nr")[int(np.argmax(self.shape))]
            problem = f"the product nx × nx2 × nr may be at most {MOST_PAIR_NODES}, not {nodes}."
            raise self.grid.refuse(largest, f"{problem} Reduce nx, nx2 or nr.")


def refuse_a_second_asset(given: set[str]) -> None:
    for name, parameter in PARAMETERS.items():
        if parameter.second_asset and name in given:
            raise ScenarioError(PATHS[name], "belongs to the second asset. Set assets = 2.")


_HOW_TO_LOAD = "For a preset's name, a path or a link, call solver.load."


def as_scenario(given: object) -> Scenario:
    """What a caller passed for a scenario: one, its document, or parameters by name."""
    if isinstance(given, Scenario):
        return given
    if not isinstance(given, Mapping):
        raise ScenarioError("scenario", f"must be a Scenario, not {quoted(given)}. {_HOW_TO_LOAD}")
    is_document = not given.keys().isdisjoint({"version", "model", "grid", "scheme", "trade"})
    return Scenario.from_dict(given) if is_document else Scenario.from_values(given)
