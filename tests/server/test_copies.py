"""A live copy keeps within the server's limits."""

import json
import re
import signal
import sys
from base64 import b64decode

import pytest

from tests.harness.client import Client
from tests.harness.codec import unpack_picture
from tests.harness.servers import Service, has_ended, wait_for
from tests.server.steps import copy_of, wait_until_idle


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


@pytest.mark.full
@pytest.mark.parametrize("ending", ["SIGKILL", "SIGHUP"])
def test_a_killed_export_leaves_no_worker_and_no_file(tmp_path, ending):
    if not hasattr(signal, ending):
        pytest.skip(f"this system has no {ending}")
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
