"""The page's markup. It holds no scenario: the scripts fill it in from the server's replies."""

from collections.abc import Sequence
from html import escape
from pathlib import Path

import msgspec
from dash import dcc, html

from layouts.figures.theme import GRAPH_CONFIG, TEMPLATES
from layouts.inputs.curve_plots import CURVE_LISTS
from layouts.inputs.form import slider_stops
from layouts.inputs.view_options import View
from layouts.lessons import read_lessons
from layouts.messages import Config, Control
from layouts.page import ids
from layouts.page.dialogs import dialogs
from layouts.page.header import copy_progress, header, notice
from layouts.page.lesson_pane import lesson_pane
from layouts.page.main_area import main_area
from layouts.page.sidebar import sidebar
from layouts.views import VIEWS
from solver.formats.files import LARGEST_FILE
from solver.formats.notation import write_value
from solver.model.catalogue import PARAMETERS
from solver.model.parameter import LARGEST, Parameter


def index(scripts: Sequence[str], page_config: Config) -> str:
    """Dash's HTML template. It names Plotly and each of our scripts, so all are fetched at once."""
    # With no "<" in it, nothing can end the element early.
    config_json = msgspec.json.encode(page_config).decode().replace("<", "\\u003c")
    tags = [f'<script type="application/json" id="config">{config_json}</script>']
    tags += [
        f'<script type="module" src="{escape(path)}"></script>'
        if path.endswith("/main.js")
        else f'<link rel="modulepreload" href="{escape(path)}">'
        for path in scripts
    ]
    template = (Path(__file__).parent / "index.html").read_text(encoding="utf-8")
    template = template.replace("{%plotly%}", escape(page_config.plotly))
    return template.replace("{%page_scripts%}", "".join(tags))


def page(lessons_dir: Path | None) -> html.Div:
    stores = (ids.MOUNTED, ids.JOB, ids.PROGRESS, ids.RESULT)
    return html.Div(
        [
            html.A("Skip to the plots", href="#main", className="skip"),
            header(read_lessons(lessons_dir)),
            notice(),
            copy_progress(),
            html.Div([sidebar(), main_area(), lesson_pane()], className="body"),
            *dialogs(),
            *(dcc.Store(id=name) for name in stores),
        ],
        className="app",
    )


def config(base: str, build: str, plotly: str, public_hosts: Sequence[str]) -> Config:
    return Config(
        base=base,
        build=build,
        plotly=plotly,
        controls={name: _control(name, p) for name, p in (PARAMETERS | View.parameters()).items()},
        view_defaults={name: write_value(p.default) for name, p in View.parameters().items()},
        templates=TEMPLATES,
        graph=GRAPH_CONFIG,
        largest_file=LARGEST_FILE,
        public_hosts=list(public_hosts),
    )


def _control(name: str, parameter: Parameter) -> Control:
    is_tool = name in PARAMETERS and any(name in view.tools for view in VIEWS.values())
    return Control(
        label=parameter.label,
        omitted=parameter.when_omitted,
        stops=slider_stops(parameter) if parameter.stops else [],
        has_units=parameter.most == LARGEST,
        shareable=bool(parameter.stops) or is_tool or name in CURVE_LISTS,
    )
