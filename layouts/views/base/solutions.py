"""The choice between the scheme's solution and the true one, which two views share."""

from dataclasses import dataclass

from layouts.messages import Fix
from layouts.views.base.planes import PlaneOptions
from layouts.views.base.spec import Options, Results, Task, choice
from layouts.views.base.tasks import TRUTH, truth_of
from layouts.views.base.wording import against
from solver import Scenario, Solution
from solver.analysis.accuracy import Run, reference_scenario
from solver.arrays import Array

# With no view named, the page opens Surfaces.
SHOW_TRUTH = Fix("Show the true solution", {"solution": "true", "view": ""})


@dataclass(frozen=True)
class SolutionOptions(PlaneOptions):
    solution: str = choice("Solution", {"scheme": "Scheme", "true": "True", "both": "Both"})


def shows_only_truth(view: Options) -> bool:
    has_choice = view.view in ("surfaces", "concavity")
    return has_choice and isinstance(view, SolutionOptions) and view.solution == "true"


def offer_truth(view: Options) -> Fix | None:
    """The fix that shows the true solution, unless an enlarged or embedded panel would hide it."""
    return None if view.focus or shows_only_truth(view) else SHOW_TRUTH


def about_truth(results: Results, view: SolutionOptions) -> str:
    """A sentence that names the source of the true solution, if that is to be drawn."""
    if view.solution == "scheme":
        return ""
    if not results.truth:
        return f"The true solution is not drawn. {results.lacking}"
    lines = "The dashed lines are" if view.plots == "map" else "The mesh is"
    drawn = "It is" if view.solution == "true" else lines
    return f"{drawn} {against(results.truth.solution)}."


def whole_truth(scenario: Scenario) -> Task:
    """The true solution at every frame, however far the scheme gets."""
    return Task(TRUTH, reference_scenario(scenario), tuple(scenario.grid.frame_times().tolist()))


def truth_for(run: Run, view: SolutionOptions) -> Task:
    if run.failure and shows_only_truth(view):
        return whole_truth(run.solution.scenario)
    return truth_of(run)


def shown_solutions(results: Results, view: SolutionOptions) -> list[Solution]:
    """The solution to draw as a surface, then any to draw as a mesh. Empty if it is missing."""
    truth = [results.truth.solution] if results.truth else []
    choices = {"scheme": [results.run.solution], "true": truth}
    return choices.get(view.solution, [results.run.solution, *truth])


def frame_times(results: Results, view: SolutionOptions) -> Array:
    """The frames that there are to look at. A preview's run may have kept only some of them."""
    run = results.run
    is_cut_short = run.failure and not shows_only_truth(view)
    return run.solution.t if is_cut_short else run.solution.scenario.grid.frame_times()
