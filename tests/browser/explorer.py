"""The page, driven as a user would drive it."""

import itertools

import numpy as np
from playwright.sync_api import TimeoutError as PlaywrightTimeoutError
from playwright.sync_api import expect

from layouts.inputs.address import write_query
from solver import Scenario
from tests.harness.servers import wait_for

expect.set_options(timeout=30_000)

NO_WEBGL = """
const original = HTMLCanvasElement.prototype.getContext;
HTMLCanvasElement.prototype.getContext = function (kind, ...rest) {
  return kind.includes("webgl") ? null : original.call(this, kind, ...rest);
};
"""
_FIRST_TRACE = "document.querySelector(`#plot-${name}`)?._fullData?.[0]"


def _query(target):
    parts = target if isinstance(target, tuple) else (target,)
    return "&".join(write_query(p) if isinstance(p, Scenario) else p for p in parts)


class Explorer:
    def __init__(self, browser, url, webgl=True, size=(1440, 900), **options):
        context = browser.new_context(viewport={"width": size[0], "height": size[1]}, **options)
        self.url, self.page = url, context.new_page()
        self.problems, self.requests = [], []
        self.page.set_default_timeout(60_000)
        if not webgl:
            self.page.add_init_script(NO_WEBGL)
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("console", lambda m: m.type == "error" and self.problems.append(m.text))
        self.page.on("request", self._note)

    def _note(self, request):
        self.requests.append(request)
        if not request.url.startswith((self.url, "data:", "blob:")):
            self.problems.append(f"outside request: {request.url}")

    def open(self, target):
        """`target` is a scenario, a query, or both in a tuple."""
        self.page.goto(f"{self.url}?{_query(target)}")
        return self.settle()

    def go(self, target):
        """As `open`, but like the browser's Forward button, which is far quicker than loading."""
        self.page.evaluate(
            """query => {
                history.pushState(null, "", `?${query}&`); // never the address that it has
                dispatchEvent(new PopStateEvent("popstate"));
            }""",
            _query(target),
        )
        return self.settle()

    def let_go(self):
        """Hands off: nothing stays held, pointed at, in focus or open."""
        self.page.mouse.up()
        self.page.mouse.move(0, 0)
        for _ in range(2):
            self.page.keyboard.press("Escape")
        self.page.evaluate("document.activeElement.blur()")
        self.requests.clear()
        return self

    def resize(self, size):
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        return self

    def about(self, panel):
        """Open what waits behind a panel's ⋯."""
        self[f"#menu-{panel} summary"].click()
        return self

    def settle(self, phase="done"):
        """Wait for a phase; "done" also means that nothing is stale."""
        self.page.wait_for_function(
            """phase => document.body?.dataset.phase === phase
                && (phase !== "done" || document.body.dataset.stale === "false")""",
            arg=phase,
            polling=50,
        )
        return self

    def __getitem__(self, selector):
        return self.page.locator(selector)

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def choose(self, menu, entry):
        self.page.locator(f"#menu-{menu} summary").click()
        self.page.locator(f"#menu-{menu} button", has_text=entry).click()

    def type(self, name, text):
        self[f"#box-{name}"].fill(text)
        self[f"#box-{name}"].press("Enter")

    def thumb(self, name):
        return self[f"#slider-{name} [role=slider]"]

    def hold(self, name, share):
        """Press on a slider at a share of its length, and keep the button down."""
        self.thumb(name).scroll_into_view_if_needed()
        self.page.mouse.move(*self.place(name, share))
        self.page.mouse.down()

    def drag(self, name, share):
        self.page.mouse.move(*self.place(name, share), steps=3)

    def place(self, name, share):
        box = self.thumb(name).bounding_box()
        return box["x"] + 8 + share * (box["width"] - 16), box["y"] + box["height"] / 2

    def value(self, name):
        return float(self[f"#box-{name}"].input_value())

    def until(self, condition, argument=None, seconds=60, otherwise=None):
        """Wait for a function of the page to be true, and return its value.

        The function `otherwise` says what was wrong if it never is.
        """
        try:
            found = self.page.wait_for_function(
                condition, arg=argument, polling=50, timeout=1000 * seconds
            )
        except PlaywrightTimeoutError as error:
            error.add_note(str(self.page.evaluate(otherwise or "null")))
            raise
        return found.json_value()

    def hover(self, panel):
        """The label in the middle of a plot. A surface has none until it has been painted."""
        label, box = self[f"#plot-{panel} .hovertext"], self[f"#plot-{panel}"].bounding_box()
        nudges = itertools.cycle((0, 1, -40, -41, 40, 41, -80, -81))

        def look():
            x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2 + next(nudges)
            self.page.mouse.move(x, y)
            return "".join(label.all_text_contents())

        return wait_for(look, "a hover label", 30).replace("−", "-")

    def layout(self, panel, path):
        """A part of a graph's layout as drawn, such as "scene.zaxis.range"."""
        graph = f"document.getElementById('plot-{panel}')"
        return self.until(f"() => {graph}._fullLayout?.{path}")

    def heights(self, panel):
        """What Plotly has drawn, indexed [first axis, second axis]."""
        rows = self.page.wait_for_function(
            f"name => {_FIRST_TRACE}?.z?.map(row => [...row])", arg=panel, polling=50
        )
        return np.array(rows.json_value(), dtype=float).T

    def drawn(self, panel):
        """The type of the panel's first trace, once there is one."""
        kind = self.page.wait_for_function(f"name => {_FIRST_TRACE}?.type", arg=panel, polling=50)
        return kind.json_value()

    def expect_heights(self, panel, expected):
        """Wait until the panel shows these, up to the rounding of 32-bit floats."""
        matches = f"""([name, rows]) => {{
            const z = {_FIRST_TRACE}?.z;
            const near = (a, b) => Math.abs(a - b) <= 1e-7 + 1e-5 * Math.abs(b);
            return z?.length === rows.length && z[0].length === rows[0].length
                && rows.every((row, j) => row.every((value, i) => near(z[j][i], value)));
        }}"""
        try:
            self.until(matches, [panel, expected.T.tolist()])
        except PlaywrightTimeoutError:
            np.testing.assert_allclose(self.heights(panel), expected, 1e-5, 1e-7)

    def draw_counts(self, panel):
        """How often a plot was drawn: "inPlace", by a "full" redraw, and "turnsInPlace"."""
        return self[f"#plot-{panel}"].evaluate("plot => plot.drawCounts")

    def jobs_started(self):
        posts = (request.post_data or "" for request in self.requests)
        return sum('"task":{' in post for post in posts)

    def download(self, action):
        with self.page.expect_download() as started:
            action()
        return started.value

    def upload(self, path):
        with self.page.expect_file_chooser() as chooser:
            self.choose("presets", "Open a file")
        chooser.value.set_files(path)

    def camera(self, panel):
        """Where the eye really is."""
        return np.array(list(self.layout(panel, "scene._scene.getCamera().eye").values()))
