"""An update in place must give the picture that Plotly draws for the same figure."""

import io

import numpy as np
import pytest
from PIL import Image

from callbacks.assets import SCRIPTS, plotly_source
from layouts.figures import theme
from layouts.figures.encoding import packed
from layouts.figures.field import Field, Plane, field_figure

_SITE = "http://localhost/"
_FEW_PIXELS = 5e-4  # of all: rounding moves some edges of lines. Wrong shading changes over 1%.
# One graph on an otherwise empty page.
_SET_UP = """async ([module, templates]) => {
    document.body.innerHTML = `<div id="plot-a" style="width: 360px; height: 280px"></div>`;
    const { Graph } = await import(module);
    const graph = await new Promise((resolve) => {
        const made = new Graph("a", { displayModeBar: false }, () => resolve(made));
    });
    let refits = 0;
    window.graph = graph;
    window.show = ({ figure, look, around, isDragging }) => {
        refits += !isDragging;
        const turn = { around, up: around / 5, zoom: 1, shift: [0, 0, 0] };
        const options = { template: templates[look], textScale: 1, refits, turn, isDragging };
        graph.show({ figure, holds: true }, options);
        graph.render();
        return { ...graph.element.drawCounts };
    };
}"""
# Plotly eases its camera to a new place.
_CAMERA_AT_REST = """() => {
    if (!graph.drawn.box) return true;
    const { glplot, fullSceneLayout } = graph.element._fullLayout.scene._scene;
    const eye = Object.values(fullSceneLayout.camera.eye);
    const { view } = glplot.cameraParams;
    const offset = [0, 1, 2].map((k) =>
        eye.reduce((sum, place, n) => sum + view[4 * n + k] * place, view[12 + k]));
    return Math.hypot(...offset) < 1e-5;
}"""


def figure(phase, shape=(13, 22), names="xr", size=1.0, hole=None, marks=(), light=None):
    """A wavy surface. `hole` is the centre of a round one, and `light` adds a second trace."""
    first = np.geomspace(0.01, 5, shape[0]) if names[0] == "t" else np.linspace(-1, 2, shape[0])
    second = np.linspace(3, 9, shape[1])
    u, v = np.meshgrid(*(np.linspace(0, 1, count) for count in shape), indexing="ij")
    values = 40 + size * (np.sin(4 * u + phase) * np.cos(5 * v - phase) + u)
    if hole:
        values[np.hypot(u - hole[0], v - hole[1]) < 0.22] = np.nan
    marked = np.zeros(shape, dtype=bool)
    for node in marks:
        marked[node] = True
    guides = {"guide": (4, values[:, 4] + 0.3 * size)} if marks else {}
    plane = Plane(names, first, second)
    field = Field(plane, values, "w", theme.VIRIDIS, marks=marked, mark_name="m", guides=guides)
    drawn = field_figure(field, flat=False)
    above = 40 + (values - 40) / 2 + 0.6 * size
    if light == "surface":
        lines = {xy: drawn["data"][0]["contours"][xy] | {"color": "red"} for xy in "xy"}
        mesh = {"z": packed(above.T), "hidesurface": True, "contours": lines}
        drawn["data"].append(drawn["data"][0] | mesh)
    if light == "lines":
        grids = (*np.meshgrid(first, second, indexing="ij"), above)
        x, y, z = (
            packed(np.pad(grid[::3], [(0, 0), (0, 1)], constant_values=np.nan).ravel())
            for grid in grids
        )
        drawn["data"].append({"type": "scatter3d", "mode": "lines", "x": x, "y": y, "z": z})
    return drawn


@pytest.fixture(scope="module")
def page(browser):
    """No server is needed: the browser is handed each script that it asks for."""
    with browser.new_page(viewport={"width": 380, "height": 300}) as opened:
        opened.route(_SITE, lambda route: route.fulfill(body="", content_type="text/html"))
        opened.route(
            "**/*.js",
            lambda route: route.fulfill(path=SCRIPTS / route.request.url.removeprefix(_SITE)),
        )
        opened.goto(_SITE)
        opened.add_script_tag(content=plotly_source().decode())
        opened.evaluate(_SET_UP, [_SITE + "plots/graph.js", theme.TEMPLATES])
        show(opened, figure(1))  # only the first surface of a page is resampled as Plotly likes
        yield opened


def show(page, shown, look="light", around=0.0, dragging=False):
    options = {"figure": shown, "look": look, "around": around, "isDragging": dragging}
    return page.evaluate("options => show(options)", options)


def screenshot(page):
    page.wait_for_function(_CAMERA_AT_REST)
    return np.asarray(Image.open(io.BytesIO(page.screenshot())).convert("RGB"), dtype=int)


def share_that_differs(first, second):
    return (np.abs(first - second).max(axis=2) > 4).mean()


def case(name, before, after, look="light", around=0.0, full=True):
    return pytest.param(before, after, look, around, id=name, marks=[pytest.mark.full] * full)


@pytest.mark.parametrize(
    ("before", "after", "look", "around"),
    [
        case("oblong", {}, {}),
        case("fine first axis", {"shape": (61, 9)}, {"shape": (61, 9)}, "dark"),
        case("logarithmic", {"names": "tx"}, {"names": "tx"}),
        case("a hole opens", {}, {"hole": (0.5, 0.4)}),
        case("a hole closes", {"hole": (0, 0)}, {}, around=-2.0),
        case("marks", {"marks": [(2, 3)]}, {"marks": [(9, 15), (3, 20), (12, 0)]}, "dark"),
        case("the axis grows", {}, {"size": 30}),
        case("the axis shrinks", {"size": 1e4}, {"size": 0.1}),
        case("level at first", {"size": 0}, {}),
        case("a mesh of lines", {"light": "lines"}, {"light": "lines", "hole": (0.5, 1)}),
        case(
            "all at once",
            {"names": "tx", "hole": (0.2, 0.2), "marks": [(9, 3)], "light": "surface"},
            {"names": "tx", "hole": (0.7, 0.6), "marks": [(2, 9)], "light": "surface", "size": 3},
            "dark",
            around=0.9,
            full=False,
        ),
    ],
)
def test_the_picture_is_plotlys_own(page, before, after, look, around):
    counts = show(page, figure(0, **before), look)
    show(page, figure(0, **before), look, around, dragging=True)
    old = screenshot(page)
    moved = show(page, figure(1.3, **after), look, around, dragging=True)
    assert (moved["inPlace"], moved["full"]) == (counts["inPlace"] + 1, counts["full"])
    ours = screenshot(page)
    assert page.evaluate("graph.redrawIfUpdatedInPlace()")
    plotlys = screenshot(page)
    assert share_that_differs(old, plotlys) > 0.05
    assert share_that_differs(ours, plotlys) < _FEW_PIXELS


@pytest.mark.parametrize("change", [{"shape": (13, 23)}, {"marks": [(1, 1)]}, {"names": "tx"}])
def test_another_mesh_or_another_trace_is_redrawn(page, change):
    counts = show(page, figure(0))
    assert show(page, figure(1, **change), dragging=True) == counts | {"full": counts["full"] + 1}


@pytest.mark.full
@pytest.mark.parametrize("part", ["_field", "_coordinateBuffer", "_contourBuffer"])
def test_a_plotly_that_lacks_a_private_part_gets_a_full_redraw(page, part):
    """Plotly's own methods still reach the part, as they would if it had been renamed."""
    show(page, figure(0))
    counts = page.evaluate(
        """([part, figure]) => {
            const [trace] = Object.values(graph.element._fullLayout.scene._scene.traces);
            const { surface } = trace;
            const bound = (value) => (typeof value === "function" ? value.bind(surface) : value);
            const get = (_, key) => (key === part ? undefined : bound(surface[key]));
            trace.surface = new Proxy(surface, { get });
            const before = { ...graph.element.drawCounts };
            const after = show({ figure, look: "light", around: 0, isDragging: true });
            trace.surface = surface;
            return [after.inPlace - before.inPlace, after.full - before.full];
        }""",
        [part, figure(0.2)],
    )
    assert counts == [0, 1]
    fallen_back = screenshot(page)
    show(page, figure(0))
    show(page, figure(0.2), dragging=True)
    assert share_that_differs(fallen_back, screenshot(page)) < _FEW_PIXELS


def chart(phase, points=30):
    x = np.linspace(0, 1, points)
    traces = [
        {"type": "scatter", "mode": mode, "x": packed(x), "y": packed(np.sin(n * x + phase))}
        for n, mode in ((7, "lines"), (9, "lines+markers"))
    ]
    traces[0]["fill"] = "tozeroy"
    return {
        "data": traces,
        "layout": {"xaxis": {"title": {"text": "t"}}, "yaxis": {"type": "linear"}},
    }


def test_a_line_chart_is_updated_in_place_and_a_late_update_does_not_overwrite_a_redraw(page):
    counts = show(page, chart(0))
    old = screenshot(page)
    assert show(page, chart(1, 22), dragging=True) == counts | {"inPlace": counts["inPlace"] + 1}
    ours = screenshot(page)
    assert page.evaluate("graph.redrawIfUpdatedInPlace()")
    plotlys = screenshot(page)
    assert share_that_differs(old, plotlys) > 0.05
    assert share_that_differs(ours, plotlys) < _FEW_PIXELS

    in_one_frame = """async (figures) => {
        for (const [n, figure] of figures.entries()) {
            show({ figure, look: "light", around: 0, isDragging: n < 2 });
            for (let tick = 0; tick < 50; tick++) await null;
        }
    }"""
    page.evaluate(in_one_frame, [chart(2), chart(3), chart(0)])
    assert share_that_differs(screenshot(page), old) < _FEW_PIXELS
