"""Replacing the page's settings with those that make its picture accurate."""

from msgspec import structs

from callbacks.jobs.task import Refusal, check_task, task_key, write_task
from callbacks.update.result_source import Missing, ResultSource
from layouts.messages import Job, Settings
from layouts.stability.accuracy_fix import SEARCH, search_for, what_changed
from layouts.views.base.planes import PlaneOptions
from layouts.views.base.spec import Options
from solver import Scenario
from solver.formats.notation import write_value


def load_accuracy_fix(
    settings: Settings, scenario: Scenario, view: Options, source: ResultSource
) -> tuple[Settings, str, Job | None]:
    """The new settings and a notice. If a search is needed first: the old ones, and its job."""
    assert isinstance(view, PlaneOptions)
    task = search_for(scenario, view)
    check_task(task)
    fix = source(task)
    if isinstance(fix, Missing):
        return settings, "", Job(task_key(task), write_task(task), SEARCH.label)
    if isinstance(fix, Refusal):
        return settings, f"Nothing was changed. {fix.problem}", None
    form = settings.form | {name: write_value(value) for name, value in fix.changes.items()}
    return structs.replace(settings, form=form), what_changed(scenario, fix), None
