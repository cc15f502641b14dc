"""The page under /course/pde/: served there, and behind a proxy that strips the prefix."""

import io
import re
import tomllib
from urllib.parse import urljoin, urlsplit

import numpy as np
import pytest

from layouts.inputs.form import texts_of
from solver import solve
from tests.harness.client import Client, moving
from tests.harness.nginx import behind_the_manuals_proxy
from tests.server.steps import assert_shows, fresh, preview

PREFIX = "/course/pde/"


@pytest.fixture(
    scope="module",
    params=[
        "served there",
        pytest.param("behind a proxy", marks=[pytest.mark.full, pytest.mark.posix]),
    ],
)
def client(request, tmp_path_factory):
    if request.param == "behind a proxy":
        with behind_the_manuals_proxy(tmp_path_factory.mktemp("proxy")) as url:
            yield Client(url)
    else:
        yield Client(request.getfixturevalue("small").url)


def test_all_that_the_page_loads_lies_under_the_prefix(client):
    assert urlsplit(client.url).path == PREFIX
    layout = client.get("_dash-layout").text.replace("\\u002f", "/")
    index = client.get("").text
    addresses = re.findall(r'(?:src|href)="(?!data:)([^"]+)"', index)
    addresses += re.findall(r'"(?:src|href|plotly|base)":"(/[^"]*)"', index + layout)
    assert PREFIX in addresses and any("_plotly" in address for address in addresses)
    for address in addresses:
        assert urlsplit(urljoin(client.url, address)).path.startswith(PREFIX)
        assert client.http.get(urljoin(client.url, address)).status_code == 200, address


def test_jobs_previews_tracks_and_exports_work(client):
    scenario, held = fresh(), fresh()
    reply = client.show(scenario)
    assert_shows(reply, scenario)
    assert_shows(preview(client, held), held)
    times = reply["content"]["sliders"][0]["values"]
    frames = client.track(moving("t", scenario), times)
    assert len(set(frames.values())) == len(times)
    stored = client.get("_export/toml?v=1&r_max=10&view=strategy&shares=2&price=40").text
    assert tomllib.loads(stored)["trade"] == {"shares": 2, "revenue": 4, "price": 40}
    exported = np.load(io.BytesIO(client.get(f"_export/npz?{reply['query']}").content))
    np.testing.assert_array_equal(exported["w"], solve(scenario).w)
    for ending in ("toml", "csv", "html"):
        headers = client.get(f"_export/{ending}?{reply['query']}").headers
        assert headers["Content-Disposition"].endswith(f'.{ending}"')


def test_links_lessons_and_health_work(client):
    scenario = fresh()
    query = client.update(texts_of(scenario))["query"]
    assert client.open(query)["settings"]["form"] == texts_of(scenario)
    assert client.open("lesson=cfl")["lesson"]["steps"] > 1
    assert "step 2 of 3" in client.get("_lesson?name=cfl&step=2").text
    assert client.get("_qr?link=http://127.0.0.1/").text.count("<svg") == 1
    assert client.get("health").json()["status"] == "ok"
