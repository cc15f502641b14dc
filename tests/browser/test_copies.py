"""Live copies, opened from files with no server, and made on the page."""

import itertools
import re
import subprocess
import sys
from urllib.parse import urlencode

import numpy as np
import pytest
from playwright.sync_api import expect

from callbacks.live_copy import command
from solver import Scenario, load, solve
from solver.version import VERSION
from tests.browser.explorer import Explorer
from tests.harness.servers import ROOT, Server, wait_for
from tests.scenarios import DEFAULT
from tests.server.steps import wait_until_idle

SMALL = DEFAULT.replace(nx=11, nr=11)
PLOT = "?v=1&volatility=0.5&embed=w&sliders=volatility"
# As Canvas sends it where an institution turns that on, as Neocities does, and as SharePoint's
# preview is said to.
POLICIES = {
    "Canvas": "script-src 'self' 'unsafe-eval' 'unsafe-inline'; frame-src 'self' blob:; "
    "object-src 'self'",
    "Neocities": "script-src * 'unsafe-inline' 'unsafe-eval'; connect-src 'self'",
    "SharePoint": "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'unsafe-inline'; img-src data: blob:; font-src data: blob:; sandbox allow-scripts",
    "inline only": "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; "
    "img-src data:",
}
DOT = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>'
LESSON = r"""# Mine </script><b>x</b>
## One
It costs $5 and $\xi$. <script>alert(1)</script> `<!--`
![A dot](dot.svg) ![Far](https://example.org/far.png)
```toml
nx = 11
nr = 11
focus = "w"
sliders = "impact"
```
### Question
Why?
### Answer
Because.
## Two
```toml
nx = 21
nr = 21
dt = 0.1
sliders = "method"
```
## Only words
"""


def export(link, out):
    subprocess.run([sys.executable, "app.py", "export", link, "--out", out], cwd=ROOT, check=True)
    return out


@pytest.fixture
def offline(browser):
    """Opens a file. Any error fails the test, and so does any request but for files opened."""
    opened = []

    def opening(path, query="", **options):
        opened.append(Explorer(browser, path.as_uri(), offline=True, **options))
        return opened[-1].open(query)

    yield opening
    for explorer in opened:
        explorer.page.context.close()
        assert explorer.problems == [] and len(explorer.requests) == 1


@pytest.fixture(scope="module")
def plot(tmp_path_factory):
    return export(PLOT, tmp_path_factory.mktemp("copy") / "plot.html")


@pytest.mark.full
def test_a_curve_is_shown_with_nothing_to_edit_it_by(offline, tmp_path):
    link = "?v=1&kind=curve&nx=11&nr=11&embed=w&plots=map&sliders=aversions,kind"
    explorer, start = offline(export(link, tmp_path / "curve.html")), load(link)
    explorer.expect_heights("w", solve(start).w[-1])
    expect(explorer["#aversion-plot"]).to_be_visible()
    expect(explorer[".curve-point, .add-point, #box-aversions"]).to_have_count(0)
    explorer.press("Exponential")
    expect(explorer["#aversion-plot"]).to_have_attribute("aria-label", re.compile("1 throughout"))
    explorer["[data-name=kind][data-value=curve]"].click()
    explorer.expect_heights("w", solve(start).w[-1])


def test_a_plot_follows_its_slider_plays_and_turns(offline, plot):
    assert plot.stat().st_size < 10**7
    explorer, start = offline(plot, size=(800, 560)), Scenario.from_values({"volatility": 0.5})
    explorer.expect_heights("w", solve(start).w[-1])
    explorer.thumb("frame").press("Home")
    explorer.expect_heights("w", solve(start).w[0])
    expect(explorer.thumb("volatility")).to_have_attribute("max", "100")
    explorer.hold("volatility", 0.8)
    explorer.expect_heights("w", solve(start.replace(volatility=0.8)).w[-1])
    before = explorer.draw_counts("w")
    explorer.drag("volatility", 0.78)
    explorer.expect_heights("w", solve(start.replace(volatility=0.78)).w[-1])
    after = explorer.draw_counts("w")
    assert after["inPlace"] > before["inPlace"] and after["full"] == before["full"]
    explorer.page.mouse.up()
    expect(explorer.settle()["#verdict"]).to_have_text("Stable")
    expect(explorer.thumb("frame")).to_be_hidden()

    explorer.press("Play volatility")
    explorer.until("() => Number(document.getElementById('box-volatility').value) > 0.82")
    explorer.press("Play volatility")
    stopped = start.replace(volatility=explorer.settle().value("volatility"))
    explorer.expect_heights("w", solve(stopped).w[-1])

    eye = explorer.camera("w")
    explorer.page.mouse.move(400, 300)
    explorer.page.mouse.down()
    places = itertools.cycle((480, 481))

    def it_turns():
        explorer.page.mouse.move(next(places), 300)
        return not np.allclose(explorer.camera("w"), eye, atol=0.05)

    wait_for(it_turns, "the surface to turn", 60)
    explorer.page.mouse.up()
    buttons = explorer["button:visible:not(.gauge)"].all_text_contents()
    assert sorted(buttons) == sorted(["Why?", "Refit", "▶", "About"])
    explorer.press("About")
    for words in (VERSION, "volatility = 0.5", "Plotly, Inc.", "Permission is hereby granted"):
        expect(explorer["#about"]).to_contain_text(words)


@pytest.mark.full
def test_a_plot_works_in_a_frame_that_allows_only_scripts(browser, plot):
    host = plot.with_name("course.html")
    host.write_text(
        '<iframe src="plot.html" sandbox="allow-scripts" width=800 height=560>', encoding="utf-8"
    )
    explorer = Explorer(browser, plot.parent.as_uri(), webgl=False)
    explorer.page.goto(host.as_uri())
    frame = explorer.page.frame_locator("iframe")
    frame.locator("#slider-volatility input").press("End")
    expect(frame.locator("#box-volatility")).to_have_value("1")
    expect(frame.locator("#plot-w .hm")).to_be_visible()
    explorer.page.context.close()
    assert explorer.problems == []


@pytest.fixture
def hosted(browser):
    """Opens a page of a folder as if a site with this Content-Security-Policy served it."""
    opened = []

    def opening(path, policy, **options):
        def serve(route):
            file = path.with_name(route.request.url.rpartition("/")[2])
            route.fulfill(path=file, headers={"Content-Security-Policy": policy})

        opened.append(explorer := Explorer(browser, "http://localhost/", **options))
        explorer.page.route("http://localhost/*", serve)
        explorer.page.goto(explorer.url + path.name)
        return explorer

    yield opening
    for explorer in opened:
        explorer.page.context.close()


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A site of one short lesson."""
    folder = tmp_path_factory.mktemp("site")
    (folder / "mine.md").write_text(LESSON, encoding="utf-8")
    (folder / "dot.svg").write_text(DOT, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        lessons = {"mine": command.read_lessons(folder)["mine"]}
        patch.setattr(command, "read_lessons", lambda _: lessons)
        assert command.export(["--lessons", "--out", str(folder / "site")], folder) == 0
    return folder / "site"


@pytest.mark.full
@pytest.mark.parametrize("host", POLICIES)
def test_a_site_works_under_a_course_hosts_policy(hosted, site, host):
    explorer = hosted(site / "index.html", POLICIES[host])
    explorer.page.get_by_role("link", name="Mine").click()
    explorer.settle().thumb("impact").press("End")
    explorer.expect_heights("w", solve(SMALL.replace(impact=1)).w[-1])
    assert explorer.drawn("w") == "surface"
    expect(explorer["#lesson img"]).to_have_js_property("naturalWidth", 7)
    expect(explorer["#images-blocked"]).to_be_hidden()
    assert explorer.problems == []


@pytest.mark.full
@pytest.mark.parametrize(
    ("policy", "words"),
    [
        ("script-src 'self'", "its scripts are blocked here"),
        ("sandbox", "its scripts are blocked here"),
        ("style-src 'self'", "blocks its inline styles"),
        ("default-src 'self' 'unsafe-inline'", "blocks the images"),
    ],
)
def test_a_copy_says_what_a_stricter_policy_blocks(hosted, plot, policy, words):
    expect(hosted(plot, policy, webgl=False).page.get_by_text(words)).to_be_visible()


@pytest.mark.full
@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (lambda html: html[: len(html) // 2], "The file is incomplete"),
        (lambda html: html[:-1000], "The file is incomplete"),
        (lambda html: html.replace(b'"plotly">', b'"plotly">?', 1), "A script failed"),
        (lambda html: b"<script>delete window.DecompressionStream</script>" + html, "too old"),
    ],
)
def test_a_copy_that_cannot_start_says_why(hosted, plot, tmp_path, damage, words):
    (damaged := tmp_path / "damaged.html").write_bytes(damage(plot.read_bytes()))
    expect(hosted(damaged, "").page.get_by_text(words)).to_be_visible()


@pytest.mark.full
def test_a_failing_script_that_a_site_added_does_not_stop_a_copy(hosted, plot, tmp_path):
    added = b"<script>throw new Error('theirs')</script><div "
    (path := tmp_path / "added.html").write_bytes(plot.read_bytes().replace(b"<div ", added, 1))
    expect(hosted(path, "", webgl=False).settle()["#verdict"]).to_have_text("Stable")


@pytest.mark.full
def test_a_teachers_lesson_is_whole(offline, site):
    copy = site / "mine.html"
    explorer = offline(copy, webgl=False, color_scheme="dark")
    expect(explorer["html"]).to_have_attribute("data-theme", "dark")
    expect(explorer["h1"]).to_have_text("Mine </script><b>x</b>")
    expect(explorer["#lesson"]).to_contain_text("It costs $5 and ξ. <script>alert(1)</script>")
    expect(explorer["#lesson img"]).to_have_js_property("naturalWidth", 7)
    expect(explorer.page.get_by_text("Because.")).to_be_hidden()
    explorer.thumb("impact").press("End")
    explorer.settle().expect_heights("w", solve(SMALL.replace(impact=1)).w[-1])

    explorer.press("Next →")
    expect(explorer.settle()["#verdict"]).to_have_text("Diverged")
    expect(explorer["#plot-sawtooth"]).to_be_visible()
    expect(explorer.thumb("impact")).to_be_hidden()
    explorer.press("Implicit")
    implicit = DEFAULT.replace(nx=21, nr=21, dt=0.1, method="implicit")
    explorer.expect_heights("w", solve(implicit).w[-1])

    explorer.press("Present")
    explorer.page.keyboard.press("PageDown")
    expect(explorer["#lesson h2"]).to_have_text("Only words")
    for title in ("Two", "One"):
        explorer.page.keyboard.press("PageUp")
        expect(explorer["#lesson h2"]).to_have_text(title)
    explorer.expect_heights("w", solve(SMALL).w[-1])

    phone = offline(copy, "step=2", webgl=False, size=(390, 760))
    expect(phone.page.get_by_role("button", name="Implicit")).to_be_in_viewport()
    assert phone.page.evaluate("document.documentElement.scrollWidth") <= 390


@pytest.mark.full
def test_the_page_copies_the_sliders_that_were_moved_and_can_cancel(visit, offline, server):
    explorer = visit((DEFAULT, "focus=w"), webgl=False)
    for name in ("nr", "nx"):
        explorer.thumb(name).press("ArrowRight")
    explorer.settle().choose("export", "Live copy")
    expect(explorer["#copy-progress-bar"]).to_have_attribute("value", re.compile("."))
    with explorer.page.expect_response(lambda response: response.request.method == "DELETE"):
        explorer.press("Cancel the live copy")
    expect(explorer["#copy-progress"]).to_be_hidden()
    wait_until_idle(server)

    explorer.open((SMALL, "focus=w"))
    explorer.thumb("impact").press("ArrowRight")
    moved = SMALL.replace(impact=explorer.settle().value("impact"))
    download = explorer.download(lambda: explorer.choose("export", "Live copy"))
    download.save_as(path := download.path().with_name(download.suggested_filename))
    copy = offline(path, webgl=False)
    copy.expect_heights("w", solve(moved).w[-1])
    expect(copy[".control:visible"]).to_have_count(1)
    copy.thumb("impact").press("End")
    copy.expect_heights("w", solve(moved.replace(impact=1)).w[-1])


@pytest.mark.full
def test_a_lessons_copy_downloads_under_its_own_name(visit, tmp_path):
    lesson = "# 一\n## 二\n```toml\nnx = 11\nsliders = 'boundary'\n```"
    (tmp_path / "第一课.md").write_text(lesson, encoding="utf-8")
    with Server(tmp_path / "server", HJB_LESSONS_DIR=str(tmp_path), HJB_WORKERS="1") as server:
        explorer = visit(urlencode({"lesson": "第一课"}), server.ready().url, webgl=False)
        download = explorer.download(lambda: explorer.choose("export", "Live copy"))
        assert download.suggested_filename == "第一课.html"
        explorer.page.goto("about:blank")  # or it would report the server's end
