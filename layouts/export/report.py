"""One HTML file that holds a run's parameters, diagnostics and surfaces, and needs no network."""

from dataclasses import replace
from html import escape

import plotly.io

from layouts.figures.theme import GRAPH_CONFIG, TEMPLATES, Figure
from layouts.stability.gauges import GAUGES
from layouts.stability.indicator import indicator
from layouts.views import surfaces
from layouts.views.base.render import render_view
from layouts.views.base.spec import Options, Results
from solver.formats.files import write_scenario
from solver.formats.notation import write_value
from solver.model.catalogue import PARAMETERS
from solver.version import VERSION

_STYLE = """
body { font: 15px/1.5 system-ui, sans-serif; color: #27303f; max-width: 70rem; margin: auto;
  padding: 1rem; }
.grid { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(26rem, 100%), 1fr));
  gap: 0 2rem; }
th, td { text-align: left; padding: .1rem 1rem .1rem 0; border-bottom: 1px solid #d9dee7; }
table { border-collapse: collapse; }
"""


def report(results: Results, view: Options) -> str:
    scenario = results.run.solution.scenario
    # A report has no buttons, so log(sup u − V) replaces log(−V) wherever little of that exists.
    shown = render_view(
        results, replace(view, view="surfaces", focus="", named=view.named - {"log"})
    )
    stability = indicator(scenario, results.run, charts=True)
    script_needed = True

    def plot(figure: Figure | None) -> str:
        nonlocal script_needed
        if figure is None:
            return ""
        themed = figure | {"layout": figure["layout"] | {"template": TEMPLATES["light"]}}
        with_script, script_needed = script_needed, False
        return plotly.io.to_html(
            themed,
            config=GRAPH_CONFIG,
            include_plotlyjs=with_script,
            full_html=False,
            validate=False,
            default_height="380px",
        )

    panels = "".join(
        f"<section><h2>{escape(drawn.title or panel.title)}</h2>"
        f"<p>{escape(drawn.caption or panel.caption)} {escape(drawn.remark)}</p>"
        f"{plot(drawn.figure)}</section>"
        for panel in surfaces.PANELS
        for drawn in [shown.panels[panel.id]]
    )
    gauges = [
        (GAUGES[name].label, gauge.value, gauge.status) for name, gauge in stability.gauges.items()
    ]
    parameters = [
        (p.label, p.symbol, write_value(value) or p.when_omitted)
        for name, value in scenario.values().items()
        for p in [PARAMETERS[name]]
    ]
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><title>HJB Explorer report</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,"><style>{_STYLE}</style></head><body>
<h1>HJB Explorer report</h1>
<p>{escape(shown.summary)}. {escape(shown.answer)} Drag a surface to turn it.</p>
<div class="grid">{panels}
<section><h2>Parameters</h2>{_table(parameters)}</section>
<section><h2>Stability: {escape(stability.verdict)}</h2><p>{escape(stability.reason)}</p>
{_table(gauges)}{"".join(map(plot, stability.charts.values()))}</section></div>
<details><summary>The scenario file (HJB Explorer {VERSION})</summary>
<pre>{escape(write_scenario(scenario))}</pre></details></body></html>"""


def _table(rows: list[tuple[str, str, str]]) -> str:
    lines = (
        f"<tr><th>{escape(name)}</th><td>{escape(first)}</td><td>{escape(second)}</td></tr>"
        for name, first, second in rows
    )
    return f"<table>{''.join(lines)}</table>"
