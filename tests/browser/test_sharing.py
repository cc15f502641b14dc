import re
import struct

import numpy as np
import pytest
from playwright.sync_api import expect

from solver import solve
from solver.formats.files import write_scenario
from tests.browser.explorer import Explorer
from tests.harness.servers import Server
from tests.scenarios import DEFAULT, EXAMPLE_3_AUTO, read_scenario


@pytest.mark.full
def test_a_copied_link_gives_the_same_numbers_in_a_fresh_context(visit):
    explorer = visit("plots=map", permissions=["clipboard-read", "clipboard-write"])
    explorer.type("volatility", "1/3")
    explorer.press("t, r")
    explorer.about("error").press("Absolute")
    explorer.settle().thumb("frame").press("End")
    expect(explorer["#frame-label"]).to_have_text("x = 2")
    explorer.choose("share", "Copy link")
    expect(explorer["#notice"]).to_contain_text("Copied the link")
    link = explorer.page.evaluate("navigator.clipboard.readText()")

    other = visit(link.partition("?")[2])
    other.expect_heights("w", solve(DEFAULT.replace(volatility=1 / 3)).w[:, -1, :])
    np.testing.assert_array_equal(other.heights("error"), explorer.heights("error"))


def test_back_forward_and_reload(revisit):
    explorer = revisit(DEFAULT)
    explorer.type("nx", "21")
    expect(explorer.page).to_have_url(re.compile("nx=21"))
    explorer.page.go_back()
    expect(explorer["#box-nx"]).to_have_value("41")
    explorer.page.go_forward()
    expect(explorer["#box-nx"]).to_have_value("21")
    explorer.page.reload()
    explorer.settle().expect_heights("w", solve(DEFAULT.replace(nx=21)).w[-1])


def test_a_damaged_link_loads_and_its_text_stays_text(revisit):
    explorer = revisit("v=1&nx=21&nr=<img src=x>&lesson=<i>a")
    expect(explorer["#notice"]).to_contain_text("nr: must be a whole number")
    expect(explorer["#notice"]).to_contain_text("'<img src=x>'")
    expect(explorer["#lesson"]).to_contain_text("There is no lesson '<i>a'")
    expect(explorer["#notice img, #lesson i"]).to_have_count(0)
    expect(explorer["#box-nx"]).to_have_value("21")


@pytest.mark.full
def test_an_embedded_page_shows_one_plot_and_the_chosen_sliders(visit):
    explorer = visit((DEFAULT, "embed=value&sliders=volatility,power"), size=(800, 560))
    assert explorer.drawn("value") == "surface"
    expect(explorer[".panel:visible"]).to_have_count(1)
    expect(explorer[".control:visible label"]).to_have_text(["Volatility σ", "Impact power p"])
    expect(explorer["header"]).to_be_hidden()


@pytest.mark.full
def test_every_download_reads_back(visit):
    explorer, solution = visit("focus=w"), solve(DEFAULT)
    toml, npz, table = (
        explorer.download(lambda entry=entry: explorer.choose("export", entry))
        for entry in ("(TOML)", "(NPZ)", "(CSV)")
    )
    assert read_scenario(toml.path().read_bytes()) == DEFAULT
    np.testing.assert_array_equal(np.load(npz.path())["w"], solution.w)
    rows = np.loadtxt(table.path(), delimiter=",", skiprows=1)
    np.testing.assert_array_equal(rows[:, 5], solution.rate.ravel())

    png = explorer.download(explorer.about("w")["[data-panel=w] [data-action=png]"].click)
    assert re.fullmatch(r"hjb-exponential-explicit-41x41-\w{4}-w-t5\.png", png.suggested_filename)
    content = png.path().read_bytes()
    assert struct.unpack(">II", content[16:24]) == (1800, 1300)
    assert len(content) > 100_000  # a blank picture of this size packs to under half of that


def test_uploading_a_file(revisit, tmp_path):
    explorer = revisit(DEFAULT)
    good, bad = tmp_path / "<b>mine.toml", tmp_path / "bad.json"
    good.write_text(write_scenario(EXAMPLE_3_AUTO).upper(), encoding="utf-16", newline="\r\n")
    bad.write_text('{"grid": {"horzion": 3}}', encoding="utf-8")
    explorer.upload(good)
    expect(explorer["#notice"]).to_contain_text("Opened '<b>mine.toml'")
    explorer.settle().expect_heights("w", solve(EXAMPLE_3_AUTO).w[-1])
    explorer.upload(bad)
    expect(explorer["#notice"]).to_contain_text("Did you mean 'horizon'")
    expect(explorer["#box-nr"]).to_have_value("26")


@pytest.mark.full
def test_the_report_opens_with_the_server_stopped(visit, browser, tmp_path):
    with Server(tmp_path, HJB_WORKERS="1") as server:
        explorer = visit("focus=w", url=server.ready().url)
        explorer.download(lambda: explorer.choose("export", "Report")).save_as(tmp_path / "r.html")
        explorer.settle()
    report = Explorer(browser, (tmp_path / "r.html").as_uri(), offline=True)
    report.page.goto(report.url)
    expect(report[".gl-container canvas"]).to_have_count(4)
    widths = {canvas.bounding_box()["width"] for canvas in report[".gl-container canvas"].all()}
    assert len(widths) == 1
    expect(report["body"]).to_contain_text(re.compile("Volatility.*Courant number", re.DOTALL))
    rows = report.page.evaluate(
        "document.querySelector('.js-plotly-plot')._fullData[0].z.map(row => [...row])"
    )
    report.page.context.close()
    np.testing.assert_allclose(np.array(rows).T, solve(DEFAULT).w[-1], rtol=1e-6)
    assert report.problems == []
