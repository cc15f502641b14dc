"""How the page looks at a scenario. None of it changes the run itself."""

from dataclasses import dataclass

from solver.model.grid import Grid
from solver.model.parameter import SMALLEST, Section, declare


def _choice(label: str, *choices: str) -> str:
    return declare(label=label, help="", default=choices[0], choices=choices)


def _optional(label: str, help: str, when_omitted: str = "auto") -> float | None:
    return declare(label=label, help=help, default=None, when_omitted=when_omitted)


@dataclass(frozen=True)
class View(Section):
    """The defaults belong to link version 1, like the scenario's."""

    path = "view"

    view: str = _choice(
        "View", "surfaces", "concavity", "boundaries", "convergence", "strategy", "compare"
    )
    axes: str = _choice("Axes", "xr", "tx", "tr")
    error: str = _choice("Kind of error", "signed", "absolute", "relative")
    log: str = _choice("Logarithm", "value", "loss")
    plots: str = _choice("Plots", "3d", "map")
    direction: str = _choice("Direction", "joint", "x", "r")
    refine: str = _choice("Refine", "all", "x", "r", "t")
    t: float | None = _optional("t", "The time to go that is shown.")
    x: float | None = _optional("Slice at x", "The position that the slices go through.")
    r: float | None = _optional("Slice at r", "The revenue that the slices go through.")
    trust: float = declare(
        label="Tolerance", help="How much the edges may change w.", default=0.001, least=SMALLEST
    )
    shares: float | None = _optional("Start x", "Shares at the start; negative is short.", "x max")
    revenue: float | None = _optional("Start r", "Revenue at the start.", "middle")
    seed: int = declare(
        label="Seed", help="Picks the random prices.", default=0, least=0, most=1e9, integer=True
    )

    def start(self, grid: Grid) -> tuple[float, float]:
        """The shares and revenue that simulated paths start from."""
        shares = grid.x_max if self.shares is None else self.shares
        return shares, (grid.r_min + grid.r_max) / 2 if self.revenue is None else self.revenue
