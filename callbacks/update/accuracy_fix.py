"""Replacing the page's settings with those that make its picture accurate."""

from msgspec import structs

from callbacks.jobs.task import Refusal, Task
from callbacks.update.result_source import Supply
from layouts.messages import Job, Settings
from layouts.stability.accuracy_fix import SEARCH, search_for, what_changed
from layouts.views.base.planes import PlaneOptions
from layouts.views.base.spec import Options
from solver import Scenario
from solver.formats.notation import write_value


def load_cure(
    settings: Settings, scenario: Scenario, view: Options, supply: Supply
) -> tuple[Settings, str, Job | None]:
    """The new settings and a notice or, until they have been found, the job that finds them."""
    assert isinstance(view, PlaneOptions)
    task = Task.of(search_for(scenario, view))
    task.check()
    cure = supply(task)
    if cure is None:
        return settings, "", Job(task.key, task.to_text(), SEARCH.label)
    if isinstance(cure, Refusal):
        return settings, f"Nothing was changed. {cure.problem}", None
    form = settings.form | {name: write_value(value) for name, value in cure.changes.items()}
    return structs.replace(settings, form=form), what_changed(scenario, cure), None
