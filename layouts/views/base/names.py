"""Refusing, at import, two views that use one name. Links and tasks refer to things by name."""

from collections.abc import Collection

from layouts.views.base.spec import ViewSpec
from layouts.views.base.tasks import RUN, TRUTH
from solver.formats.links import PAGE_OPTIONS, VIEW_PREFIX, is_view_option
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import by_name


def check_names(views: Collection[ViewSpec]) -> None:
    by_name("panel", ((panel.id, view) for view in views for panel in view.panels))
    kinds = dict.fromkeys([RUN, TRUTH, *(kind for view in views for kind in view.task_kinds)])
    by_name("task kind", ((kind.name, kind) for kind in kinds))

    # Views share an option by inheriting it, and then it is the same object.
    declared = (item for view in views for item in view.options.parameters().items())
    options = {(name, id(parameter)): (name, None) for name, parameter in declared}.values()
    taken = ("v", "view", "pin", *PAGE_OPTIONS, *PARAMETERS)
    by_name("name in links", options, ((name, None) for name in taken))
    for name, _ in options:
        if not is_view_option(name):
            raise TypeError(
                f"Name the option {VIEW_PREFIX + name!r}. Without that prefix, solver.load would "
                "take it for a mistyped parameter and refuse its links."
            )
