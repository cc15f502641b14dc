"""The page sends its state; the reply holds messages, the indicator, the picture and what to run.

Nothing here solves, and the server keeps no state about a page.
"""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

from callbacks.gathering import WORK, gather
from callbacks.jobs.storage import Storage, StorageError
from callbacks.loading import load
from layouts.address import write_query
from layouts.form import Form, read_form
from layouts.indicator import indicator
from layouts.view import View
from layouts.views import scene
from solver import Scenario, ScenarioError
from solver.formats.data import describing_name
from solver.formats.typed import read_value, write_value

_log = logging.getLogger(__name__)


def update(storage: Storage, lessons_dir: Path | None, request: Any) -> dict[str, Any]:
    match request:
        case {"serial": int(serial), "state": {"form": dict(), "view": dict()} as state}:
            reply: dict[str, Any] = {"serial": serial}
        case _:
            return {"fault": "That request does not come from the page."}
    try:
        if request.get("load"):
            loaded, reply["notice"] = load(request["load"], lessons_dir)
            state = state | loaded | {"view": state["view"] | loaded.get("view", {})}
        form = read_form(state["form"], str(request.get("moved") or ""))
        view = _read_view(state["view"], form)
        reply |= {"state": state | {"form": form.texts}}
        try:
            if form.scenario and view:
                pin = state.get("pin")
                pinned = read_form(pin).scenario if isinstance(pin, dict) else None
                shown = replace(view, plots="map") if request.get("flat") else view
                _show(reply, storage, form.scenario, shown, pinned)
        except ScenarioError as error:
            form.refuse(error)
        finally:
            reply |= {"errors": form.errors, "notes": form.notes, "shown": form.shown()}
    except (StorageError, ScenarioError) as error:
        reply["fault"] = str(error)
    except Exception as error:
        _log.exception("An update failed: %s", request)
        reply["fault"] = (
            f"The server could not draw this ({type(error).__name__}); its log has more."
        )
    return reply


def preview(drag: Any) -> dict[str, Any]:
    """The indicator for a slider that is still being dragged."""
    match drag:
        case {"form": dict(texts), "moved": str(moved)} if scenario := read_form(
            texts, moved
        ).scenario:
            return {"indicator": indicator(scenario)}
    return {}


def _read_view(texts: dict[str, Any], form: Form) -> View | None:
    values: dict[str, Any] = {}
    for name, parameter in View.parameters().items():
        try:
            values[name] = read_value(parameter, name, texts.get(name, parameter.default))
        except ScenarioError as error:
            form.refuse(error)
    return None if form.errors else View(**values)


def _show(
    reply: dict[str, Any], storage: Storage, scenario: Scenario, view: View, pinned: Scenario | None
) -> None:
    """Fill in the reply step by step, so that a failure keeps what came before it."""
    reply["numbers"] = {
        name: write_value(v) for name, v in scenario.values().items()
    }  # for the sliders: a box may say "1/4"
    reply["query"] = write_query(scenario, pinned)
    reply["fileName"] = describing_name(scenario)
    reply["indicator"] = indicator(scenario)
    found = gather(storage, scenario, view, pinned)
    if found.damaged:
        reply["notice"] = "A stored result was damaged, so it is being solved again."
    if task := found.missing:
        reply["job"] = {"key": task.key, "task": task.to_dict(), "label": WORK[task.kind]}
    if found.results:
        reply["indicator"] = indicator(scenario, found.results.run)
        reply["scene"] = scene(found.results, view)
