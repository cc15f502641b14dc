"""The button beside "Not accurate". What it changes is found by trial runs, once it is pressed."""

from layouts.messages import Fix
from layouts.views.base.planes import ANY_PLANE, PlaneOptions
from layouts.views.base.spec import Task, TaskKind
from layouts.views.base.wording import change_list, percent
from solver import Scenario
from solver.analysis.accuracy_fix import AccuracyFix, find_accuracy_fix
from solver.analysis.cost_accuracy import INACCURATE

FIX = Fix("Make it accurate", {}, searches=True)
SEARCH = TaskKind(
    "accuracy-fix",
    "Trying what makes it accurate",
    lambda task, report: find_accuracy_fix(task.scenario, task.options, report),  # type: ignore[arg-type]
)


def search_for(scenario: Scenario, view: PlaneOptions) -> Task:
    """For the plane on screen."""
    cut = ANY_PLANE.cut_of(scenario, view, t=scenario.grid.frame_times())
    held = {name: float(cut.nodes[name][n]) for name, n in cut.held.items()}
    return Task(SEARCH, scenario, options=held)


def what_changed(scenario: Scenario, fix: AccuracyFix) -> str:
    if not fix.changes:
        return "Nothing was changed: no affordable grid or method was found to do better."
    changed = "; ".join(change_list(scenario, scenario.replace(**fix.changes)))
    why = "No affordable grid would do. " * ("method" in fix.changes)
    after = percent(fix.after) if fix.after >= 1e-4 else "under 0.01%"
    fall = f"The error falls from {percent(fix.before)} of the cost to {after}"
    best = ", which is the best that was found" * (fix.after >= INACCURATE)
    return f"{why}{changed}. {fall}{best}."
