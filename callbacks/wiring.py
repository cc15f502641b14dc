"""Every callback of the page. The clientside ones are in assets/wiring.js."""

from pathlib import Path
from typing import Any

from dash import ALL, ClientsideFunction, Dash, Input, Output, State

from callbacks.jobs.manager import BoardManager
from callbacks.jobs.tasks import perform
from callbacks.routes import add_routes
from callbacks.updating import preview, update
from layouts import ids
from layouts.lessons import find_lesson
from layouts.page import BOXES, SLIDERS
from layouts.page.lesson_pane import lesson_step

_POLL_MILLISECONDS = 10  # the pause between polls; the server holds each one until there is news


def wire(app: Dash, manager: BoardManager, lessons_dir: Path | None) -> None:
    add_routes(app.server, manager)

    def answers(question: str, answer: str, prop: str = "data", **options: Any) -> Any:
        return app.callback(
            Output(answer, prop), Input(question, "data"), prevent_initial_call=True, **options
        )

    @answers(ids.REQUEST, ids.REPLY)
    def reply(request: Any) -> dict[str, Any]:
        return update(manager.board.storage, lessons_dir, request)

    @answers(ids.LESSON_PLACE, ids.LESSON_BODY, "children")
    def show_lesson(place: Any) -> list[Any]:
        match place:
            case {"lesson": str(name), "step": int(number)} if number > 0:
                return lesson_step(find_lesson(name, lessons_dir), number)
        return []

    answers(ids.DRAG, ids.FORECAST)(preview)
    progress = Output(ids.PROGRESS, "data")
    answers(ids.JOB, ids.OUTCOME, background=True, progress=progress, interval=_POLL_MILLISECONDS)(
        perform
    )
    _wire_browser(app)


def _wire_browser(app: Dash) -> None:
    listeners: dict[str, list[Any]] = {
        "start": [Input(ids.CONFIG, "data")],
        "reply": [Input(ids.REPLY, "data")],
        "forecast": [Input(ids.FORECAST, "data")],
        "progress": [Input(ids.PROGRESS, "data")],
        "outcome": [Input(ids.OUTCOME, "data")],
        "released": [Input(ids.slider(name), "value") for name in SLIDERS],
        "dragged": [Input(ids.slider(name), "drag_value") for name in SLIDERS],
        "typed": [Input(ids.box(name), "value") for name in BOXES],
        "scrubbed": [Input(ids.slider("frame"), "drag_value"), Input(ids.slider("frame"), "value")],
        "turned": [Input({ids.PLOT: ALL}, "relayoutData")],
        "clicked": [Input({ids.PLOT: ALL}, "clickData")],
        "uploaded": [Input(ids.UPLOAD, "contents"), State(ids.UPLOAD, "filename")],
    }
    for name, inputs in listeners.items():
        function = ClientsideFunction("hjb", name)
        app.clientside_callback(function, *inputs, prevent_initial_call=name != "start")
