"""Choosing two of t, x, x₂ and r to plot over, with a slider for each of the others."""

from dataclasses import dataclass, replace
from typing import Any, Self

from layouts.figures.field import SYMBOLS, Plane
from layouts.messages import Texts
from layouts.views.base.spec import FrameSlider, Options, Results, choice
from layouts.views.base.tasks import nearest
from solver import Scenario
from solver.analysis.windows import axes_of
from solver.arrays import Array
from solver.formats.notation import number

PLANES = {
    "xr": ("x", "r"),
    "tx": ("t", "x"),
    "tr": ("t", "r"),
    "xx2": ("x", "x2"),
    "x2r": ("x2", "r"),
    "tx2": ("t", "x2"),
}


@dataclass(frozen=True)
class PlaneOptions(Options):
    axes: str = choice(
        "Axes", {key: ", ".join(map(SYMBOLS.__getitem__, names)) for key, names in PLANES.items()}
    )


@dataclass(frozen=True)
class Cut:
    """A plane through one node. `array[cut.index]` takes it out of any array indexed like w."""

    names: tuple[str, str]  # of the plane's two axes
    nodes: dict[str, Array]  # of every axis, in the order of the indices
    node: dict[str, int]  # its index along every axis

    @property
    def plane(self) -> Plane:
        return Plane(self.names, *(self.nodes[name] for name in self.names))

    @property
    def index(self) -> tuple[Any, ...]:
        return self.along(*self.names)

    @property
    def held(self) -> dict[str, int]:
        """The node's index along each axis that is not on the plane."""
        return {name: n for name, n in self.node.items() if name not in self.names}

    @property
    def sliders(self) -> list[FrameSlider]:
        return [FrameSlider(name, self.nodes[name], n) for name, n in self.held.items()]

    def along(self, *names: str) -> tuple[Any, ...]:
        """The index of everything along these axes through the node."""
        return tuple(slice(None) if name in names else n for name, n in self.node.items())

    def moved_to(self, index: Any, view: Options) -> Self:
        """The same plane through the node at this index, along the axes that are not set."""
        places = zip(self.names, index, strict=True)
        unset = {name: int(n) for name, n in places if getattr(view, name) is None}
        return replace(self, node=self.node | unset)

    def coordinates(self) -> dict[str, Array]:
        """Every variable on the plane, shaped to broadcast."""
        first, second = self.names
        fixed = {name: nodes[self.node[name]] for name, nodes in self.nodes.items()}
        return fixed | {first: self.nodes[first][:, None], second: self.nodes[second]}

    def where(self, *left_out: str) -> str:
        """The variables that are held fixed, in words."""
        skipped = left_out or self.names
        return self.describe({name: n for name, n in self.node.items() if name not in skipped})

    def at(self, index: tuple[int, ...]) -> str:
        """A node of the plane, in words."""
        return self.describe(dict(zip(self.names, index, strict=True)), "\xa0")

    def describe(self, node: dict[str, int], space: str = " ") -> str:
        values = ((SYMBOLS[name], number(self.nodes[name][n], 4)) for name, n in node.items())
        return ", ".join(f"{symbol}{space}={space}{value}" for symbol, value in values)


@dataclass(frozen=True)
class Planes:
    """The planes that a view offers. `sliders`, `hidden` and `chosen` go into its ViewSpec."""

    over_time: bool

    def offered(self, scenario: Scenario) -> list[str]:
        axes = {*axes_of(scenario), *(["t"] if self.over_time else [])}
        return [key for key, names in PLANES.items() if axes.issuperset(names)]

    def shown(self, scenario: Scenario, view: PlaneOptions) -> str:
        """The chosen plane if the scenario has it. Otherwise (x, r), or (x, x₂) for two assets."""
        asked = "axes" in view.named or view.axes != "xr"
        if asked and view.axes in self.offered(scenario):
            return view.axes
        return "xr" if scenario.assets == 1 else "xx2"

    def cut(self, results: Results, view: PlaneOptions, **nodes: Array) -> Cut:
        """The plane that the options choose. `nodes` replace the run's nodes along those axes."""
        solution = results.run.solution
        return self.cut_of(solution.scenario, view, **({"t": solution.t} | nodes))

    def cut_of(self, scenario: Scenario, view: PlaneOptions, t: Array, **nodes: Array) -> Cut:
        nodes = {"t": t} | axes_of(scenario) | nodes
        node = {
            name: nearest(values, getattr(view, name), _usual_node(name, len(values)))
            for name, values in nodes.items()
        }
        return Cut(PLANES[self.shown(scenario, view)], nodes, node)

    def sliders(self, results: Results, view: PlaneOptions) -> list[FrameSlider]:
        return self.cut(results, view).sliders

    def hidden(self, results: Results, view: PlaneOptions) -> list[str]:
        offered = self.offered(results.run.solution.scenario)
        return [f"axes={key}" for key in PLANES if key not in offered] if offered[1:] else ["axes"]

    def chosen(self, results: Results, view: PlaneOptions) -> Texts:
        shown = self.shown(results.run.solution.scenario, view)
        return {} if shown == view.axes else {"axes": shown}

    def hidden_with_boxes(self, results: Results, view: PlaneOptions) -> list[str]:
        """As `hidden`, and the boxes for x, x₂ and r wherever a slider sets that variable."""
        names = PLANES[self.shown(results.run.solution.scenario, view)]
        return [*self.hidden(results, view), *(n for n in ("x", "x2", "r") if n not in names)]


ANY_PLANE, ONE_TIME = Planes(over_time=True), Planes(over_time=False)


def _usual_node(name: str, count: int) -> int:
    """The default: the horizon, the middle of x₂ and r, and half of x max, since x = 0 is flat."""
    return {"t": count - 1, "x": 3 * (count - 1) // 4}.get(name, count // 2)
