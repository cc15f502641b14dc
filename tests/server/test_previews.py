"""Previews are true, keep to the limits, and are the first work to be declined under load."""

import msgspec
import pytest

from callbacks.jobs.task import task_key
from callbacks.storage.sqlite import FifoCache
from callbacks.update import preview as previews
from layouts.inputs.form import texts_of
from layouts.messages import Reply, Request
from layouts.views.base.spec import Task
from layouts.views.base.tasks import RUN
from tests.harness.client import Client, moving
from tests.harness.lecture import lecture
from tests.harness.servers import wait_for
from tests.page.offline import OfflinePage
from tests.scenarios import DEFAULT
from tests.server.steps import assert_shows, fresh, preview, run_task


def stored(server):
    results = FifoCache(server.log.parent / "store" / "results", 10**9)
    return results.select("SELECT count(*) FROM results")


@pytest.mark.parametrize("method", ["explicit", "implicit", "precise"])
def test_a_preview_is_the_final_picture_and_its_run_is_not_stored(server, method):
    client, scenario, before = Client(server.url), fresh().replace(method=method), stored(server)
    previewed = preview(client, scenario)
    assert_shows(previewed, scenario)
    assert (
        stored(server) == before
        and client.update(texts_of(scenario))["job"]["task"]["kind"] == "run"
    )
    final = client.show(scenario)
    assert (previewed["content"], previewed["indicator"]) == (final["content"], final["indicator"])


def test_the_limits_apply_and_a_costly_run_is_declined(server):
    client = Client(server.url)
    for changes, name in [({"nx": "2001", "nr": "2001"}, "nx"), ({"dt": "1e-8"}, "dt")]:
        reply = client.update(texts_of(DEFAULT) | changes, "preview")
        assert name in reply["controls"]["errors"] and not reply["content"]
    for changes in ({"nx": 201, "nr": 201}, {"dt": 1e-5}):
        reply = client.update(texts_of(DEFAULT.replace(**changes)), "preview")
        assert (reply["declined"], reply["content"]) == ("costly", None)
        assert reply["indicator"]


def test_previews_stop_while_a_job_waits_for_a_worker(stalled):
    waiting, client = Client(stalled.url), Client(stalled.url)
    assert preview(client, fresh())["content"]
    handles = waiting.start(run_task(fresh()))
    stalled.seconds += 1
    form = texts_of(fresh())
    wait_for(lambda: client.update(form, "preview")["declined"] == "busy", "a refusal")
    stalled.work()
    assert waiting.finish(handles) == ""
    assert preview(client, fresh())["content"]


@pytest.mark.full
def test_for_a_class_that_drags_previews_thin_out_and_none_is_wrong(server):
    preview(Client(server.url), fresh())
    before = stored(server)
    record = lecture(server.url, clients=30, seconds=1)
    assert not record.troubles() and len(record.finals) >= 30
    assert record.seen and set(record.previews) == {"", "busy"}
    assert record.mismatches(100)[0] == 0
    assert stored(server) - before == len(record.finals)
    first, second = record.finals[:2]
    assert first._replace(form=second.form).is_wrong()


def test_a_preview_is_declined_beside_another_one_or_a_final_picture():
    page = OfflinePage()
    request = msgspec.convert(moving("volatility", DEFAULT), Request)
    for block in (page.previews.preview(request), page.previews.paused()):
        with block, page.previews.preview(request) as reply:
            assert reply == Reply(declined="busy")
    with page.previews.preview(request) as reply:
        assert reply.content


def test_before_the_kernels_are_loaded_a_preview_has_the_indicator_alone():
    page = OfflinePage()
    page.previews.kernels_loaded.clear()
    for scenario, reason in [(DEFAULT, "busy"), (DEFAULT.replace(nx=201, nr=201), "costly")]:
        reply = page.preview(scenario)
        assert (reply["declined"], reply["content"]) == (reason, None) and reply["indicator"]


def test_a_run_that_takes_longer_than_foreseen_is_given_up(monkeypatch):
    monkeypatch.setattr(previews, "MOST_SECONDS", -1.0)
    reply = OfflinePage().preview(DEFAULT)
    assert (reply["declined"], reply["content"]) == ("slow", None)
    assert reply["job"]["key"] == task_key(Task(RUN, DEFAULT))
