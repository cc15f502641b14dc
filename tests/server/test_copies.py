"""A live copy keeps within the server's limits."""

from tests.harness.client import Client
from tests.server.steps import copy_of, wait_until_idle


def test_too_much_work_is_refused_with_what_to_reduce(server):
    response = copy_of(server.url, "v=1&nx=101&nr=101&method=implicit&dt=0.1&embed=w&sliders=dt")
    assert response.status_code == 409
    assert all(words in response.text for words in ("limit is 54 s", "Reduce nx", "hjb-explorer"))


def test_one_copy_is_made_at_a_time_and_a_cancelled_one_makes_way(server):
    http, first, second = Client(server.url).http, "a" * 16, "b" * 16
    assert http.post(f"{server.url}_copy/{first}?v=1&sliders=nx,nr").status_code == 202
    refused = http.post(f"{server.url}_copy/{second}?v=1&nx=11&nr=11")
    assert refused.status_code == 409 and "another live copy" in refused.text
    http.delete(f"{server.url}_copy/{first}")
    assert copy_of(server.url, "v=1&nx=11&nr=11").text.startswith("<!DOCTYPE html>")
    wait_until_idle(server)
