"""A real Redis, a real Celery worker, and two gunicorn servers that share nothing else."""

import pytest
import requests

from callbacks.jobs.redis_storage import RedisStorage
from layouts.form import texts_of
from tests.harness.client import Client
from tests.harness.servers import cluster
from tests.server.steps import assert_shows, fresh, run_task, start_heavy, wait_until_idle


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with cluster(tmp_path_factory.mktemp("cluster"), hosts=2, workers_each=1) as services:
        yield services


def test_a_job_asked_of_one_web_worker_is_polled_and_served_by_another(running):
    first, second = running.webs
    client, scenario = Client(first.url), fresh()
    handles = client.start(run_task(scenario))
    client.url = second.url
    assert client.finish(handles) == ""
    assert_shows(client.update(texts_of(scenario)), scenario)
    assert not list(first.log.parent.rglob("*.val"))


def test_progress_and_cancel(running):
    client = Client(running.webs[0].url)
    _, news = start_heavy(client)
    assert news["indicator"]["gauges"]["slope"]["status"] == "measured"
    client.start(None)
    wait_until_idle(running.webs[1], seconds=5)


def test_results_in_redis_are_bounded_by_dropping_the_least_recently_used(running):
    storage = RedisStorage(running.url.removesuffix("0") + "1", size_limit=25)
    storage.save("a", b"a" * 10)
    storage.save("b", b"b" * 10)
    storage.load("a")
    storage.save("c", b"c" * 10)
    assert [storage.load(key) for key in "abc"] == [b"a" * 10, None, b"c" * 10]


def test_a_large_body_is_refused(running):
    response = requests.post(running.webs[0].url + "_dash-update-component", json=["x" * 300_000])
    assert response.status_code == 413 and "at most 256 kB" in response.text


def test_a_killed_and_then_missing_worker_ends_in_words(running):
    web, scenario = running.webs[0], fresh()
    client, other = Client(web.url), Client(web.url)
    handles, _ = start_heavy(client)
    running.celery.kill()
    assert "No worker is running" in other.finish(other.start(run_task(scenario)), seconds=15)
    assert "stopped unexpectedly" in client.finish(handles, seconds=5)
    assert web.health()["workers"] == "missing"
    running.celery.start()
    assert_shows(Client(web.ready().url).show(scenario), scenario)


def test_redis_going_away_ends_in_words_and_a_retry_works_when_it_is_back(running):
    web, scenario = running.webs[0], fresh()
    client = Client(web.url)
    handles, _ = start_heavy(client)
    running.redis.kill()
    assert "cannot reach Redis" in client.finish(handles, seconds=15)
    assert "cannot reach Redis" in client.update(texts_of(scenario))["fault"]
    assert "cannot reach Redis" in client.finish(client.start(run_task(scenario)), seconds=15)
    assert requests.get(web.url + "health").status_code == 503
    running.redis.start()
    web.ready()
    assert_shows(client.show(scenario), scenario)
