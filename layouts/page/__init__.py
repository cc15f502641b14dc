"""The whole page, before any scenario is in it."""

from pathlib import Path
from typing import Any

from dash import dcc, html

from layouts import ids
from layouts.figures.theme import TEMPLATES
from layouts.form import slider_stops
from layouts.lessons import read_lessons
from layouts.page.controls import controls
from layouts.page.header import header, notice
from layouts.page.lesson_pane import lesson_pane
from layouts.page.stage import VIEW_BOXES, stage
from layouts.page.widgets import graph
from layouts.view import View
from layouts.views import VIEWS
from solver.formats.files import LARGEST_FILE
from solver.formats.typed import write_value
from solver.model.scenario import PARAMETERS

INDEX = (Path(__file__).parent / "index.html").read_text(encoding="utf-8")
SLIDERS = [name for name, parameter in PARAMETERS.items() if parameter.stops]
BOXES = [*SLIDERS, *VIEW_BOXES]
_MESSAGES = (
    *(ids.REQUEST, ids.REPLY, ids.DRAG, ids.FORECAST),
    *(ids.JOB, ids.PROGRESS, ids.OUTCOME, ids.LESSON_PLACE),
)


def page(lessons_dir: Path | None) -> html.Div:
    return html.Div(
        [
            html.A("Skip to the plots", href="#main", className="skip"),
            header(read_lessons(lessons_dir)),
            notice(),
            html.Div([controls(), stage(), lesson_pane()], className="body"),
            dcc.Store(id=ids.CONFIG, data=_config()),
            *(dcc.Store(id=name) for name in _MESSAGES),
        ],
        className="app",
    )


def _config() -> dict[str, Any]:
    """What the scripts need to know of the declarations."""
    sliders = {
        name: {
            "stops": slider_stops(PARAMETERS[name]),
            "label": PARAMETERS[name].label,
            "omitted": PARAMETERS[name].when_omitted,
        }
        for name in SLIDERS
    }
    return {
        "sliders": sliders,
        "viewDefaults": {name: write_value(p.default) for name, p in View.parameters().items()},
        "questions": {name: view.QUESTION for name, view in VIEWS.items()},
        "templates": TEMPLATES,
        "graph": graph("").to_plotly_json(),
        "largestFile": LARGEST_FILE,
    }
