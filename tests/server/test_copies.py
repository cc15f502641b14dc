"""A live copy keeps within the server's limits."""

import itertools
import json
import re
import signal
import sys
from base64 import b64decode

import pytest

from callbacks.live_copy import job
from callbacks.routes import live_copy
from tests.harness.client import Client
from tests.harness.codec import unpack_picture
from tests.harness.servers import Service, has_ended, wait_for
from tests.server.steps import copy_of, wait_until_idle

FEW_PICTURES = "v=1&nx=11&nr=11&embed=w&sliders=boundary"


@pytest.mark.full
def test_work_is_split_into_short_jobs_and_too_much_of_it_is_refused(start):
    server = start(HJB_JOB_SECONDS="10")  # so a batch holds 1 s of work
    refused = copy_of(server.url, "v=1&method=implicit&dt=0.1&embed=w&sliders=dt")
    assert refused.status_code == 409
    assert all(words in refused.text for words in ("limit is 40 s", "Reduce nx", "hjb-explorer"))
    html = copy_of(server.url, "v=1&nx=11&nr=11&embed=w&sliders=volatility").text
    (set_up,) = json.loads("".join(re.findall(r'"copy">([^<]*)</script>', html)))["setUps"]
    replies = [json.loads(unpack_picture(b64decode(text))) for text in set_up["pictures"][:101]]
    assert [r["settings"]["form"]["volatility"] for r in replies] == set_up["stops"]["volatility"]


def test_one_copy_is_made_at_a_time_and_a_cancelled_one_makes_way(server):
    http, first, second = Client(server.url).http, "a" * 16, "b" * 16
    assert http.post(f"{server.url}_copy/{first}?v=1&sliders=nx,nr").status_code == 202
    refused = http.post(f"{server.url}_copy/{second}?v=1&nx=11&nr=11")
    assert refused.status_code == 409 and "another live copy" in refused.text
    http.delete(f"{server.url}_copy/{first}")
    assert copy_of(server.url, "v=1&nx=11&nr=11").text.startswith("<!DOCTYPE html>")
    wait_until_idle(server)


def poll(app, export_id, query=FEW_PICTURES):
    return Client(app.url).http.post(f"{app.url}_copy/{export_id * 16}?{query}")


def test_two_exports_of_one_copy_share_its_jobs(stalled, monkeypatch):
    monkeypatch.setattr(live_copy, "_BATCH_WORK", 1e-4)  # so that there are several batches
    ran = []
    monkeypatch.setattr(job, "packed_picture", lambda request, _: ran.append(request[1]) or b"")
    # Each page in turn is the first to find a job done, while the other still subscribes to it.
    for order in itertools.islice(itertools.cycle(("ab", "ba")), 100):
        first, second = (poll(stalled, export_id) for export_id in order)
        if first.status_code != 202:
            break
        assert second.status_code == 202, second.text
        assert "another live copy" in poll(stalled, "c", "v=1&nx=13").text
        stalled.work()
    assert (first.status_code, second.status_code) == (200, 200) and first.text == second.text
    assert len(ran) == len(set(map(str, ran))) > 3


@pytest.mark.full
def test_a_copy_that_outgrows_the_store_is_refused_and_a_smaller_one_is_made(start):
    server = start(HJB_CACHE_MB="1", HJB_JOB_SECONDS="10")
    refused = copy_of(server.url, "v=1&sliders=volatility")
    assert refused.status_code == 409 and "HJB_CACHE_MB" in refused.text
    assert copy_of(server.url, FEW_PICTURES).status_code == 200


@pytest.mark.full
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGHUP"])
@pytest.mark.posix
def test_a_killed_export_leaves_no_worker_and_no_file(tmp_path, ending):
    (folder := tmp_path / "out").mkdir()
    command = [
        sys.executable,
        "app.py",
        "export",
        "?v=1&sliders=nx,nr",
        "--out",
        f"{folder}/a.html",
    ]
    with Service(command, tmp_path / "export.log") as export:
        wait_for(export.workers, "a worker")
        family = export.family()
        export.process.send_signal(getattr(signal, ending))
        wait_for(lambda: all(map(has_ended, family)), "the workers to end")
    assert list(folder.iterdir()) == []
