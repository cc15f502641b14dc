"""The paper's eight figures: what it claims, what we measure, and the link that opens each."""

from dataclasses import dataclass
from urllib.parse import urlencode

from solver import Scenario
from solver.formats.links import to_pairs
from solver.model.scenario import FORMAT_VERSION
from solver.presets import presets

PANEL = "paper-figure"


@dataclass(frozen=True, kw_only=True)
class PaperFigure:
    number: int
    title: str
    claim: str
    measurement: str
    guess: str = ""  # the settings that the paper does not give
    preset: str
    quantity: str  # one of solver.analysis.sections.QUANTITIES, or "V"
    r: float | None  # of the cut over (t, x); None for a figure over (x, r) at the horizon

    @property
    def scenario(self) -> Scenario:
        return presets()[self.preset].scenario

    @property
    def query(self) -> str:
        view = {"view": "paper", "figure": self.number, "focus": PANEL}
        return urlencode({"v": FORMAT_VERSION} | to_pairs(self.scenario) | view)


_SECOND_GRID = "Δx and Δr, taken from example 1; the cut at r = −45"
_MIXTURE = "A₁ = 0.5, A₂ = 2, μ = 0.25; automatic steps, since the printed Δt diverges"

FIGURES = (
    PaperFigure(
        number=1,
        title="The exact solution",
        claim="With exponential utility, log(−V) has a closed form.",
        measurement="It runs from −1 at x = 0 to 1.5 at |x| = 1, t = 0.04.",
        guess="The ranges of t and x, taken from example 1",
        preset="example-1",
        quantity="true w",
        r=1.0,
    ),
    PaperFigure(
        number=2,
        title="The exact solution put into the scheme",
        claim="The residual is at most 0.18.",
        measurement="Per step it reaches 1.09 on the first step, and 0.175 after that.",
        guess="That the residual is per step; the cut at r = 1, though every r gives the same",
        preset="example-1",
        quantity="residual per step",
        r=1.0,
    ),
    PaperFigure(
        number=3,
        title="The value from the scheme",
        claim="The scheme gives a good picture, although its CFL value is 162.",
        measurement="It is within 1.09 of the exact solution, and within 0.0129 from t = 2 on.",
        guess="The cut at r = 1, as in figure 1",
        preset="example-1",
        quantity="w",
        r=1.0,
    ),
    PaperFigure(
        number=4,
        title="The scheme's error",
        claim="The error is at most 2.5%, and at most 0.03% from t = 2 on.",
        measurement="It reaches 2.45% on the first step, and 0.0297% from t = 2 on. "
        "In w that 2.45% is 1.09.",
        guess="That the error is relative to w",
        preset="example-1",
        quantity="relative error",
        r=-130 / 3,
    ),
    PaperFigure(
        number=5,
        title="The exact solution put into the scheme, with B = 1",
        claim="The residual is at most 4 before t = ¼, and of order 0.001 at most after.",
        measurement="It reaches 4.34 on the first step, 0.234 from t = ¼ on, "
        "and 0.00684 from t = 2 on.",
        guess=f"That the residual is per unit time; {_SECOND_GRID}",
        preset="example-2",
        quantity="residual per unit time",
        r=-45.0,
    ),
    PaperFigure(
        number=6,
        title="The scheme's error, with B = 1",
        claim="The error seems larger than in example 1.",
        measurement="In w it grows to 0.2 at t = 10, against 0.0129. "
        "Relative to w it is smaller, 0.0888%.",
        guess=f"That the error is absolute; {_SECOND_GRID}",
        preset="example-2",
        quantity="absolute error",
        r=-45.0,
    ),
    PaperFigure(
        number=7,
        title="w for a mixture of utilities",
        claim="No formula is known, and the explicit scheme approximates w with Δt = 0.013.",
        measurement="That Δt diverges on the first step. "
        "Automatic steps get within 0.0405 of w at t = 10.",
        guess=f"{_MIXTURE}; the cut at r = 0.8",
        preset="example-3-auto",
        quantity="w",
        r=0.8,
    ),
    PaperFigure(
        number=8,
        title="V for a mixture of utilities",
        claim="At a fixed time V is concave away from the edges, for |x| up to 1.45.",
        measurement="At t = 10 it is concave in x for |x| up to 1.4, the last node below 1.45.",
        guess=f"{_MIXTURE}; the time t = 10",
        preset="example-3-auto",
        quantity="V",
        r=None,
    ),
)
