"""The button beside "Not accurate". What it changes is found by trial runs, once it is pressed."""

from layouts.messages import Fix
from layouts.views.base.planes import ANY_PLANE, PlaneOptions
from layouts.views.base.spec import Task, TaskKind
from layouts.views.base.wording import change_list, percent
from solver import Scenario
from solver.analysis.accuracy_fix import AccuracyFix, find_accuracy_fix
from solver.analysis.cost_accuracy import INACCURATE
from solver.formats.notation import number

FIX = Fix("Make it accurate", {}, searches=True)
SEARCH = TaskKind(
    "accuracy-fix",
    "Searching for a fix",
    lambda task, report: find_accuracy_fix(task.scenario, task.options, report),  # type: ignore[arg-type]
)


def search_for(scenario: Scenario, view: PlaneOptions) -> Task:
    """The search for all frames of the plane on screen."""
    cut = ANY_PLANE.cut_of(scenario, view, t=scenario.grid.frame_times())
    held = {name: float(cut.nodes[name][n]) for name, n in cut.held.items() if name != "t"}
    return Task(SEARCH, scenario, options=held)


def what_changed(scenario: Scenario, fix: AccuracyFix) -> str:
    if not fix.changes:
        return "Nothing was changed: no affordable grid or method was found to do better."
    changed = "; ".join(change_list(scenario, scenario.replace(**fix.changes)))
    why = "No affordable grid would do. " * ("method" in fix.changes)
    after = percent(fix.after) if fix.after >= 1e-4 else "under 0.01%"
    fall = f"The largest error in any frame falls from {percent(fix.before)} of the cost to {after}"
    if fix.after < INACCURATE:
        return f"{why}{changed}. {fall}."
    return f"{why}{changed}. {fall}, which is the best that was found. {_when_accurate(fix)}"


def _when_accurate(fix: AccuracyFix) -> str:
    if not fix.accurate_times:
        return f"No frame is within {percent(INACCURATE)}."
    first, last = (number(t, 4) for t in fix.accurate_times)
    when = f"at t = {first}" if first == last else f"from t = {first} to {last}"
    return f"It is within {percent(INACCURATE)} {when}."
