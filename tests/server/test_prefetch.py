"""Prefetched pictures are true, are made once, and never delay a queued job."""

import itertools
import json
import sqlite3
from types import SimpleNamespace

import msgspec
import numpy as np
import pytest
from msgspec.structs import replace

from callbacks.jobs.queue import JobQueue, Subscription
from callbacks.jobs.worker import JobCancelled, run_job
from callbacks.prefetch import batch, pictures, scheduler, worker
from callbacks.routes.update import handle_update
from callbacks.storage.disk import DiskStore
from callbacks.update.preview import PreviewService
from layouts.inputs.form import texts_of
from layouts.messages import PrefetchRequest, Request
from layouts.views import VIEWS
from solver import reference, solve
from solver.analysis.accuracy import attempt
from solver.analysis.effort import expected_work
from tests.harness.client import Client, moving, read_batch, readable
from tests.harness.lecture import Behaviour, lecture
from tests.page.offline import OfflinePage
from tests.scenarios import DEFAULT, EXAMPLE_3_AUTO, unpacked
from tests.server.steps import assert_shows, fresh, preview
from tests.solver.sampling import random_scenario, sweep

STOPS = ["0.5", "0.49", "0.51", "0.48", "0.52"]

UNSENT = {"query": "", "fileName": ""}  # a drag leaves the address alone


class Prefetcher:
    """A real store with a clock of its own. Prefetch jobs wait until the test calls `work`."""

    def __init__(self, folder, monkeypatch):
        self.store, self.time, self.messages, self.made = DiskStore(folder, 10**7), 0.0, [], []
        self.store.now = lambda: self.time
        self.queue, self.after_each = JobQueue(self.store), lambda: None
        self._manager = SimpleNamespace(
            queue=self.queue,
            capacity=lambda: 2,
            dispatch=self.messages.append,
            is_busy=lambda: False,
        )
        self.previews = PreviewService(self.store, self._manager)
        self.previews.kernels_loaded.set()
        monkeypatch.setattr(batch, "_WAIT_SECONDS", 0)
        monkeypatch.setattr(worker, "_RENEW_SECONDS", -1)
        monkeypatch.setattr(worker, "picture_of", self._make)

    def _make(self, request, source):
        self.made.append(pictures.stop_of(request))
        reply = pictures.picture_of(request, source=source)
        self.after_each()
        return reply

    def prefetch(self, request, stops=STOPS):
        prefetch = msgspec.convert({"request": request, "stops": stops}, PrefetchRequest)
        return read_batch(batch.next_batch(prefetch, self._manager))

    def work(self):
        while self.messages:
            run_job(self.queue, self.messages.pop(0))

    def track(self, request, stops=STOPS):
        self.prefetch(request, stops)
        self.work()
        return self.prefetch(request, stops)[0]

    def preview(self, request):
        return handle_update(msgspec.convert(request, Request), self.store, self.previews)


@pytest.fixture
def prefetcher(tmp_path, monkeypatch):
    solve(DEFAULT)  # loading a kernel would count against the first picture's time
    return Prefetcher(tmp_path, monkeypatch)


def surface(picture, panel):
    return unpacked(readable(picture)["content"]["panels"][panel]["figure"]["data"][0]["z"]).T


def test_a_server_makes_the_real_run_at_each_stop_while_the_settings_change(server):
    client, scenarios = Client(server.url), [fresh(), fresh().replace(impact=0.2)]
    stops = [f"{n / 20:g}" for n in range(21)]
    client.prefetch(moving("volatility", scenarios[0]), stops)  # which is then on its way
    for scenario in reversed(scenarios):
        for stop, picture in client.track(moving("volatility", scenario), stops).items():
            assert_shows(readable(picture), scenario.replace(volatility=stop))
    assert client.jobs_started == 0
    final = client.show(scenario.replace(volatility=stop))
    assert readable(picture) == final | UNSENT and client.jobs_started == 1


@pytest.mark.full
def test_a_class_on_one_slider_gets_true_pictures(server):
    preview(Client(server.url), fresh())
    record = lecture(server.url, clients=5, seconds=1, behaviour=Behaviour(together=True))
    assert not record.troubles() and record.seen and record.mismatches()[0] == 0


def test_a_prefetch_request_that_is_not_from_the_page_is_refused_in_words(server):
    client, request = Client(server.url), moving("volatility", DEFAULT)
    for body, status, words in [
        ({"request": request, "stops": ["1"] * 300}, 400, "length <= 256"),
        ({"request": request | {"moved": "speed"}, "stops": []}, 400, "no slider 'speed'"),
        ({"request": request | {"build": "old"}, "stops": STOPS}, 409, "upgraded"),
    ]:
        response = client.http.post(server.url + "_track", json=body)
        assert response.status_code == status and words in response.text
    assert "volatility" in readable(client.track(request, ["x"])["x"])["controls"]["errors"]


def test_each_picture_is_made_once_nearest_first_whoever_asks_and_however(prefetcher):
    request = moving("volatility", DEFAULT)
    previewed = prefetcher.preview(moving("volatility", DEFAULT.replace(volatility=0.51)))
    in_a_lesson = request | {"settings": request["settings"] | {"page": {"lesson": "cfl"}}}
    for each in (request, in_a_lesson):
        prefetcher.prefetch(each)
    assert len(prefetcher.messages) == 1
    track = prefetcher.track(moving("volatility", DEFAULT.replace(volatility=0.9)))
    assert prefetcher.made == ["0.5", "0.49", "0.48", "0.52"] and track["0.51"] == previewed
    prefetcher.previews.kernels_loaded.clear()  # so that it can solve nothing
    assert prefetcher.preview(request) == track["0.5"]


def test_any_other_setting_or_version_is_another_track(prefetcher, monkeypatch):
    request = moving("volatility", DEFAULT)
    prefetcher.track(request)
    settings = request["settings"]
    for other in [
        moving("volatility", DEFAULT.replace(impact=0.4)),
        moving("volatility", DEFAULT, t="1"),
        moving("drift", DEFAULT),
        request | {"flat": True},
        request | {"charts": True},
        request | {"settings": settings | {"pin": settings["form"]}},
        request | {"settings": settings | {"page": {"embed": "concavity"}}},
    ]:
        assert prefetcher.prefetch(other)[0] == {}
    assert len(prefetcher.prefetch(request)[0]) == len(STOPS)
    monkeypatch.setattr(pictures, "VERSION", "another")
    assert prefetcher.prefetch(request)[0] == {}


def test_a_prefetched_picture_has_the_results_that_a_preview_lacks(prefetcher, monkeypatch):
    monkeypatch.setattr(worker, "MOST_SECONDS", 600)
    scenario = EXAMPLE_3_AUTO.replace(nx=11, nr=11)
    request = moving("impact", scenario)
    assert prefetcher.preview(request).content.panels["error"].pending
    (picture,) = prefetcher.track(request, [request["settings"]["form"]["impact"]]).values()
    error = solve(scenario).w[-1] - reference(scenario).w[-1]
    np.testing.assert_allclose(surface(picture, "error"), error, rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize("view", [name for name in VIEWS if name != "paper"])
def test_in_every_view_a_picture_made_with_no_store_is_the_final_one(view):
    scenario, page = DEFAULT.replace(nx=11, nr=11), OfflinePage()
    page.state["pin"] = texts_of(scenario.replace(impact=0.2))
    scenario = scenario.replace(nx=41, nr=41, dt=0.004) if view == "instability" else scenario
    slider = page.show(scenario, view=view)["content"]["sliders"][0]
    request = msgspec.convert({"settings": page.state, "charts": True}, Request)
    made = pictures.picture_of(pictures.at_stop(request, slider["name"], slider["values"][0]))
    final = page.show(scenario, view=view, **{slider["name"]: slider["values"][0]})
    if view == "convergence":  # this panel shows measured run times
        del made.content.panels["cost"], final["content"]["panels"]["cost"]
    assert pictures.is_complete(made) and json.loads(msgspec.json.encode(made)) == final | UNSENT


@pytest.mark.parametrize("seed", sweep(range(8), every=4))
def test_a_run_that_keeps_only_the_frame_on_screen_gives_the_final_picture(seed, monkeypatch):
    rng, kept = np.random.default_rng(seed), []
    monkeypatch.setattr(
        "layouts.views.base.tasks.attempt",
        lambda scenario, times, report: kept.append(len(times)) or attempt(scenario, times, report),
    )
    while len(kept) < 80:
        pair = {"assets": 2, "nx2": 7} if rng.random() < 0.2 else {"power": 2, "spread": 0}
        scenario = random_scenario(
            rng,
            kind="exponential",
            nx=11,
            nr=rng.choice([11, 21]),
            boundary=rng.choice(["open", "paper"]),
            dt=rng.choice([None, None, 0.002, 0.02]),
            **pair,
        )
        if expected_work(scenario) > 2e7:
            continue
        view = {"t": rng.choice(["", "0.3", "2"]), "axes": rng.choice(["", "", "", "tx"])}
        request = msgspec.convert(
            moving("volatility", scenario, **{name: str(text) for name, text in view.items()}),
            Request,
        )
        previewed, final = (
            json.loads(msgspec.json.encode(pictures.picture_of(replace(request, mode=mode))))
            for mode in ("preview", "final")
        )
        assert previewed == final | UNSENT
    assert sum(count <= 2 for count in kept) >= 8


def test_the_frames_of_a_costly_run_come_from_the_store_and_its_other_tracks_are_skipped(server):
    client, scenario = Client(server.url), fresh().replace(nx=61, nr=301, t_start=4.9)
    times = client.show(scenario)["content"]["sliders"][0]["values"]
    frames, w = client.track(moving("t", scenario), times), solve(scenario).w
    corners = [surface(frames[t], "w")[0, 0] for t in times]
    np.testing.assert_allclose(corners, w[:, 0, 0], rtol=1e-6)
    assert set(client.track(moving("impact", scenario), ["0.1", "0.2"]).values()) == {b""}


def test_after_two_slow_pictures_the_rest_are_skipped_untried(prefetcher, monkeypatch):
    monkeypatch.setattr(worker, "MOST_SECONDS", -1.0)
    request = moving("volatility", DEFAULT)
    assert prefetcher.track(request) == dict.fromkeys(STOPS, b"") and prefetcher.made == STOPS[:2]
    assert_shows(readable(prefetcher.preview(request)), DEFAULT)


def test_prefetching_stops_for_a_queued_job_until_that_has_a_worker(prefetcher):
    request, attempts = moving("volatility", DEFAULT), []
    prefetcher.after_each = lambda: attempts.append(
        prefetcher.queue.subscribe(Subscription("a", "key", "1"))
    )
    prefetcher.prefetch(request)
    prefetcher.work()
    found, busy = prefetcher.prefetch(request)
    assert (list(found), busy, prefetcher.messages) == (["0.5"], True, [])
    prefetcher.queue.claim("key", attempts[0])
    assert [prefetcher.prefetch(each)[1] for each in (request, moving("drift", DEFAULT))] == [
        False,
        True,
    ]


def test_a_prefetch_job_is_cancelled_in_the_middle_of_a_picture(prefetcher, monkeypatch):
    renewals, renew = itertools.count(), scheduler.PrefetchScheduler.renew

    def renew_only_once(*arguments):
        if next(renewals):
            raise JobCancelled
        return renew(*arguments)

    monkeypatch.setattr(scheduler.PrefetchScheduler, "renew", renew_only_once)
    assert prefetcher.track(moving("volatility", DEFAULT)) == {} and prefetcher.made == ["0.5"]


def test_a_prefetch_job_ends_when_nobody_asks_for_its_track(prefetcher):
    def wait():
        prefetcher.time += 0.6 * scheduler.REQUEST_TIMEOUT_SECONDS

    prefetcher.after_each = wait
    prefetcher.prefetch(moving("volatility", DEFAULT))
    prefetcher.work()
    assert prefetcher.made == STOPS[:2]
    assert (
        prefetcher.store.read_all(scheduler._RUNNING)
        == prefetcher.store.read_all(scheduler._REQUESTS)
        == {}
    )


def test_the_track_of_a_dead_worker_is_taken_over_by_another(prefetcher):
    request = moving("volatility", DEFAULT)
    prefetcher.prefetch(request)
    prefetcher.messages.clear()
    assert prefetcher.track(request) == {}
    prefetcher.time += 4
    assert len(prefetcher.track(request)) == len(STOPS)


def test_a_damaged_picture_is_made_again(prefetcher, tmp_path):
    request = moving("volatility", DEFAULT)
    track = prefetcher.track(request)
    with sqlite3.connect(tmp_path / "pictures" / "pictures.db") as database:
        database.execute("UPDATE pictures SET body = substr(body, 1, 999)")
    database.close()
    assert prefetcher.prefetch(request)[0] == {} and prefetcher.track(request) == track
