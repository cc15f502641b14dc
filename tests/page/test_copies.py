"""What goes into a live copy, and what is refused. tests/browser/test_copies.py opens them."""

import base64
import itertools
import json
import re
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlencode

import msgspec
import numpy as np
import pytest

from callbacks.live_copy import command
from callbacks.live_copy.html import html_of
from callbacks.live_copy.outline import CopyError, file_name, outline_of
from callbacks.live_copy.pictures import packed_picture, picture_at, settings_at
from callbacks.live_copy.planning import (
    Resources,
    fit_pictures,
    picture_requests,
    plan_pictures,
    total_estimate,
)
from callbacks.live_copy.stops import all_stops, evenly_spaced
from callbacks.prefetch.pictures import at_stop, picture_of
from callbacks.update.result_source import ResultSource
from layouts.inputs.form import slider_stops
from layouts.messages import CopiedSetUp, Request
from solver import Scenario, solve
from solver.model.catalogue import PARAMETERS
from tests.harness.codec import unpack_picture
from tests.scenarios import unpacked

SMALL = "?v=1&nx=11&nr=11&embed=w"
ROOMY = Resources(1e7, 1e3)


def planned(link, limit=ROOMY):
    return plan_pictures(outline_of(link).set_ups, limit)


@pytest.fixture
def export(monkeypatch, capsys):
    """The command, with a thread for its workers. Gives its status and all that it printed."""
    monkeypatch.setattr(command, "all_cores", lambda: ThreadPoolExecutor(1))

    def run(*arguments, lessons=None):
        status = command.export(list(map(str, arguments)), lessons)
        return status, "".join(capsys.readouterr())

    return run


def test_one_slider_keeps_every_stop_and_gains_its_starting_value():
    (only,) = planned(f"https://example.org/pde/{SMALL}&volatility=0.123&sliders=volatility#main")
    assert set(only.stops["volatility"]) == {*slider_stops(PARAMETERS["volatility"]), "0.123"}


def test_a_slider_in_real_units_is_scaled_to_reach_its_value():
    stops = [float(stop) for stop in all_stops("impact", "2.5e-6")]
    assert stops == sorted(stops) and stops[0] < 2.5e-6 < stops[-1] < 1e-3


@pytest.mark.parametrize("count", [2, 3, 7])
def test_thinning_keeps_the_start_and_the_ends(count):
    stops = list("abcdefghijklmnopqrst")
    for start in stops:
        kept = evenly_spaced(stops, count, start)
        assert start in kept and kept == sorted(set(kept)) and len(kept) == count
        assert count == 2 or {"a", "t"} <= set(kept)


def test_every_combination_of_three_sliders_is_the_real_run_and_fits_its_room():
    plans = planned(f"{SMALL}&drift=0.013&sliders=volatility,drift,impact", Resources(8e5, 100))
    pictures = list(map(packed_picture, picture_requests(plans)))
    size_limit = 0.8 * sum(map(len, pictures))  # as if they had come out larger than foreseen
    (copied,) = fit_pictures(plans, pictures, size_limit)
    blobs = [base64.b64decode(text) for text in copied.pictures]
    assert sum(map(len, blobs)) <= size_limit
    assert all(copied.settings.form[name] in stops for name, stops in copied.stops.items())
    for position, blob in zip(plans[0].positions(), blobs, strict=True):
        if "t" not in position:
            values = {name: float(stop) for name, stop in position.items()}
            w = json.loads(unpack_picture(blob))["content"]["panels"]["w"]["figure"]["data"][0]["z"]
            direct = solve(Scenario.from_values({"nx": 11, "nr": 11} | values)).w[-1]
            np.testing.assert_allclose(unpacked(w).T, direct, rtol=1e-5, atol=1e-7)


def test_a_diverged_picture_is_the_servers_without_its_remedy():
    (set_up,) = outline_of("?lesson=cfl&step=1").set_ups[1:2]
    ours = picture_at(set_up, {"dt": "0.01"}, ResultSource())
    theirs = picture_of(at_stop(Request(set_up.settings, charts=True), "dt", "0.01"))
    assert ours.content.view == "instability" and ours.content.panels == theirs.content.panels
    assert theirs.indicator.fix
    assert ours.indicator == msgspec.structs.replace(theirs.indicator, fix=None)


def test_a_message_about_an_absent_control_stands_by_the_slider_that_was_moved():
    (set_up,) = outline_of(f"{SMALL}&r_min=-2&r_max=2&sliders=r_max").set_ups
    reply = picture_at(set_up, {"r_max": "-10"}, ResultSource())
    assert float(reply.settings.form["r_min"]) < -10
    assert reply.controls.notes["r_max"].startswith(PARAMETERS["r_min"].label)


def test_the_step_that_diverges_can_still_be_dragged_back_to_stability():
    set_ups = outline_of("?lesson=cfl").set_ups
    (diverging,) = plans = plan_pictures(set_ups[1:2], ROOMY)
    assert min(float(stop) for stop in diverging.stops["dt"] if stop) <= 0.0004
    assert total_estimate(plans).size < 6e6


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ("?lesson=cfll", "Did you mean 'cfl'"),
        ("?v=1&volatility=much", "volatility: must be"),
        ("?v=1&nx=999&nr=999", "Reduce nx or nr"),
        ("?sliders=nx,nr,dt,drift,impact", "at most 4 sliders"),
        ("?v=1&nx=101&nr=101&method=implicit&dt=0.1&embed=w&sliders=dt", "s of processor time"),
    ],
)
def test_a_refusal_says_why_and_leaves_the_old_file(export, monkeypatch, tmp_path, link, words):
    monkeypatch.setattr(command, "MOST_SECONDS", 20)
    (out := tmp_path / "copy.html").write_text("old", encoding="utf-8")
    status, said = export(link, "--out", out)
    assert status == 1 and words in said
    assert list(tmp_path.iterdir()) == [out] and out.read_text(encoding="utf-8") == "old"


def test_too_large_a_copy_is_refused_before_its_pictures_are_made():
    with pytest.raises(CopyError, match=r"room for 0\.1 MB\. Reduce nx and nr"):
        planned(f"{SMALL}&sliders=volatility", Resources(1e5, 100))


def test_a_wrong_path_gets_one_line(export, tmp_path):
    assert "is a folder" in export(SMALL, "--out", tmp_path)[1]
    assert "No such file" in export(SMALL, "--out", tmp_path / "no" / "copy.html")[1]


def test_a_sites_pages_stand_alone_and_a_bad_lesson_harms_only_itself(
    export, monkeypatch, tmp_path
):
    block = '\n## One\n```toml\nnx = 11\nnr = 11\nsliders = "boundary"\n```'
    for name, text in {"index": "# <A>" + block, "b c": "# B" + block, "bad": ""}.items():
        (tmp_path / f"{name}.md").write_text(text, encoding="utf-8")
    own = {n: x for n, x in command.read_lessons(tmp_path).items() if x.folder in (tmp_path, None)}
    monkeypatch.setattr(command, "read_lessons", lambda _: own)
    status, said = export("--lessons", "--out", site := tmp_path / "site", lessons=tmp_path)
    assert status == 1 and "'bad' is left out" in said
    index = (site / "index.html").read_text(encoding="utf-8")
    pages = re.findall(r'<a href="([^"]*)"', index)
    assert pages == ["b-c.html", "lesson-index.html"] and "&lt;A&gt;" in index
    assert {path.name for path in site.iterdir()} == {"index.html", *pages}
    for page in pages:
        text = (site / page).read_text(encoding="utf-8")
        assert "Plotly, Inc." in text and '<a href="index.html"' in text


def test_a_lesson_with_too_many_images_is_refused_before_they_are_loaded(export, tmp_path):
    (tmp_path / "big.png").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(4_900_000))
    steps = "".join(f"## Step {number}\n![Big](big.png)\n" for number in range(20))
    (tmp_path / "big.md").write_text(f"# Big\n{steps}", encoding="utf-8")
    outline_of("?lesson=big", tmp_path)  # so that imports are not counted
    tracemalloc.start()
    try:
        status, said = export("?lesson=big", "--out", tmp_path / "big.html", lessons=tmp_path)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert status == 1 and "takes 131 MB before its plots" in said
    assert peak < 30e6  # the images take 98 MB, and the buffer for a lesson's text 20 MB


def test_no_element_is_long_enough_to_slow_webkit_down():
    outline = outline_of(SMALL)
    copied = CopiedSetUp(outline.set_ups[0].settings, {}, None, ["A" * 10**6] * 3)
    html = html_of(outline, [copied]).decode()
    pieces = re.findall(r'data-part="copy">([^<]*)', html)
    assert json.loads("".join(pieces))["setUps"][0]["pictures"] == copied.pictures
    assert max(map(len, html.split("</script>"))) < 500_000


@pytest.mark.parametrize("sliders", ["r_min,r_max", "r_max,r_min"])
def test_every_note_about_a_moved_value_is_true(sliders):
    (set_up,) = outline_of(f"{SMALL}&r_min=-2&r_max=2&sliders={sliders}").set_ups
    noted = 0
    for stops in itertools.product(("-10", "-2", "2", "5", "10"), repeat=2):
        position = dict(zip(set_up.sliders, stops, strict=True))
        settings, notes = settings_at(set_up, position)
        moved = {name for name, stop in position.items() if settings.form[name] != stop}
        assert set(notes) == moved, position
        assert all(notes[name].startswith(f"Moved to {settings.form[name]} ") for name in moved)
        noted += len(notes)
    assert noted


@pytest.mark.parametrize(
    ("name", "expected"),
    [("第一课", "第一课"), ("पाठ 1", "पाठ-1"), ("cafe\u0301 & co", "cafe\u0301-co")],
)
def test_a_copy_is_named_after_its_lesson_in_any_script(tmp_path, name, expected):
    (tmp_path / f"{name}.md").write_text("# A\n## One\n", encoding="utf-8")
    assert file_name(outline_of(urlencode({"lesson": name}), tmp_path)) == f"{expected}.html"
