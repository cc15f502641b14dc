"""The names that views declare. A clash is refused at import, since links and jobs go by name."""

from collections.abc import Collection

from layouts.views.base.spec import ViewSpec
from layouts.views.base.tasks import RUN, TRUTH
from solver.loading import PAGE_OPTIONS
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import by_name

# What a link says about the page, whatever the view.
_RESERVED = ("v", "view", "pin", "lesson", "step", "focus", "embed", "sliders", "present")


def check_names(views: Collection[ViewSpec]) -> None:
    by_name("panel", ((panel.id, view) for view in views for panel in view.panels))
    kinds = dict.fromkeys([RUN, TRUTH, *(kind for view in views for kind in view.task_kinds)])
    by_name("task kind", ((kind.name, kind) for kind in kinds))

    # Views share an option by inheriting it, and then it is the same object.
    declared = (item for view in views for item in view.options.parameters().items())
    options = {(name, id(parameter)): (name, None) for name, parameter in declared}.values()
    by_name("name in links", options, ((name, None) for name in (*PARAMETERS, *_RESERVED)))
    for name, _ in options:
        if name not in PAGE_OPTIONS:
            raise TypeError(
                f"Add the option {name!r} to PAGE_OPTIONS in solver/loading.py. "
                "Without that, solver.load would refuse its links as mistyped."
            )
