"""A real Redis, a real Celery worker, and two gunicorn servers that share nothing else."""

from urllib.parse import urlsplit

import pytest
import redis
import requests

from callbacks.jobs.cluster import ClusterManager
from callbacks.jobs.task import task_key
from callbacks.jobs.worker import JobMessage
from callbacks.prefetch.scheduler import PrefetchScheduler
from callbacks.storage.base import StoreError
from callbacks.storage.redis import RedisStore
from layouts.inputs.form import texts_of
from layouts.views.base.spec import Task
from layouts.views.base.tasks import RUN
from tests.harness.client import Client, moving, readable
from tests.harness.lecture import lecture
from tests.harness.servers import Service, celery_command, cluster, wait_for
from tests.harness.tls import tls_in_front_of
from tests.server.steps import (
    assert_shows,
    copy_of,
    fresh,
    preview,
    run_task,
    start_heavy,
    wait_until_idle,
)

pytestmark = [pytest.mark.full, pytest.mark.posix]


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with cluster(tmp_path_factory.mktemp("cluster"), hosts=2, workers_each=1) as services:
        yield services


@pytest.fixture
def secure(running, tmp_path):
    """Redis's URL through TLS, and the option that trusts its certificate."""
    with tls_in_front_of(urlsplit(running.url).port, tmp_path) as (port, certificate):
        yield f"rediss://127.0.0.1:{port}/0", f"ssl_ca_certs={certificate}"


def restart_worker(running):
    """A killed worker looks ready until its heartbeat times out, so its record is deleted first."""
    redis.Redis.from_url(running.url).delete("hjb:workers")
    running.celery.start()
    running.webs[0].ready()


def test_a_job_asked_of_one_web_worker_is_polled_and_served_by_another(running):
    first, second = running.webs
    client, scenario = Client(first.url), fresh()
    handles = client.start(run_task(scenario))
    client.url = second.url
    assert client.finish(handles) == ""
    assert_shows(client.update(texts_of(scenario)), scenario)
    assert not list(first.log.parent.rglob("*.db"))


def test_progress_and_cancel(running):
    client = Client(running.webs[0].url)
    _, report = start_heavy(client)
    assert report["indicator"]["gauges"]["slope"]["status"] == "measured"
    client.start(None)
    wait_until_idle(running.webs[1], seconds=5)


def test_a_class_that_drags_gets_true_pictures_and_stores_only_final_results(running):
    admin, url = redis.Redis.from_url(running.url), running.webs[0].url
    preview(Client(url), fresh())
    before = admin.hlen("hjb:results")
    record = lecture(url, clients=30, seconds=1)
    assert not record.troubles() and len(record.finals) >= 30
    assert record.seen and set(record.previews) == {"", "busy"}
    assert record.mismatches(100)[0] == 0
    assert admin.hlen("hjb:results") - before == len(record.finals)


def test_a_track_is_made_once_by_a_worker_and_served_by_any_web_worker(running):
    request, stops = moving("volatility", scenario := fresh()), ["0.1", "0.2", "0.3"]
    track = Client(running.webs[0].url).track(request, stops)
    for stop in stops:
        assert_shows(readable(track[stop]), scenario.replace(volatility=stop))
    admin = redis.Redis.from_url(running.url)
    scheduler = PrefetchScheduler(RedisStore(running.url, 10**9))
    wait_for(lambda: not scheduler._running(), "the end of all prefetching")
    written = admin.hget("hjb:picture-cache:total", "bytes")
    assert Client(running.webs[1].url).prefetch(request, stops) == (track, False)
    assert admin.hget("hjb:picture-cache:total", "bytes") == written


def test_pictures_in_redis_are_bounded_and_drive_out_no_result(running):
    store = RedisStore(running.url.removesuffix("0") + "2", size_limit=10**6)
    store.save("result", bytes(900_000))
    keys = [str(number) for number in range(303)]
    for key in keys:
        store.save_picture(key, bytes(10_000))
    assert store.has("result") and list(store.load_pictures(keys)) == keys[-9:]


def test_a_killed_process_of_the_worker_is_replaced_and_its_job_asked_for_again(running):
    client, scenario = Client(running.webs[0].url), fresh()
    handles, _ = start_heavy(client)
    for process in running.celery.family()[1:]:
        process.kill()
    assert list(client.follow(handles, seconds=15))[-1]["code"] == "lapsed"  # the page asks again
    wait_for(
        lambda: "WorkerLostError" in running.celery.output(),
        "Celery to notice",
    )
    assert_shows(client.show(scenario), scenario)


def test_results_in_redis_are_bounded_by_dropping_the_least_recently_used(running):
    store = RedisStore(running.url.removesuffix("0") + "1", size_limit=25)
    store.save("a", b"a" * 10)
    store.save("b", b"b" * 10)
    store.load("a")
    store.save("c", b"c" * 10)
    assert [store.load(key) for key in "abc"] == [b"a" * 10, None, b"c" * 10]


def test_a_live_copy_is_made_by_a_worker(running):
    copy = copy_of(running.webs[0].url, "v=1&nx=11&nr=11&embed=w&sliders=boundary")
    assert '"stops":{"boundary":["open","paper","reference"]}' in copy.text


def test_a_large_body_is_refused(running):
    response = requests.post(running.webs[0].url + "_dash-update-component", json=["x" * 300_000])
    assert response.status_code == 413 and "at most 256 kB" in response.text


def test_a_small_redis_evicts_to_fit_and_one_that_is_too_small_says_so(running):
    web, admin = running.webs[0], redis.Redis.from_url(running.url)
    client = Client(web.url)
    try:
        admin.config_set("maxmemory", admin.info()["used_memory"] + 8_000_000)
        store = RedisStore(running.url, size_limit=10**9)
        for number in range(30):
            store.save(f"filler {number}", bytes(1_000_000))
        assert (store.has("filler 0"), store.has("filler 29")) == (False, True)
        with pytest.raises(StoreError, match="maxmemory raised"):
            store.save("too large", bytes(20_000_000))

        # Lowered below what it holds, Redis refuses even the record of a request.
        admin.config_set("maxmemory", admin.info()["used_memory"] - 100_000)
        scenario = fresh()
        assert_shows(client.show(scenario), scenario)

        admin.config_set("maxmemory", 500_000)
        assert "Raise its maxmemory" in web.health()["problem"]
        assert "Raise its maxmemory" in client.finish(client.start(run_task(fresh())))
    finally:
        admin.config_set("maxmemory", 0)
    web.ready()


def test_a_tls_url_is_verified_and_its_faults_get_the_right_advice(running, secure):
    url, trust = secure
    for options in (trust, f"{trust}&ssl_cert_reqs=CERT_REQUIRED", "ssl_cert_reqs=none"):
        assert ClusterManager(f"{url}?{options}", 10**9, 90).worker_state() == "ready"
    untrusting = ClusterManager(url, 10**9, 90)
    with pytest.raises(StoreError, match="ssl_ca_certs"):
        untrusting.worker_state()
    with pytest.raises(StoreError, match="ssl_ca_certs"):
        untrusting.dispatch(JobMessage("task", "key", "attempt", {}, 90))
    with pytest.raises(StoreError, match="rediss:// if it uses TLS"):
        RedisStore(url.replace("rediss", "redis"), 10**9).check()
    with pytest.raises(StoreError, match="password"):
        RedisStore(running.url.replace("//", "//someone:wrong@"), 10**9).check()


def test_a_killed_worker_ends_in_words_and_one_on_other_code_gets_no_job(running, tmp_path):
    web, scenario = running.webs[0], fresh()
    client, other = Client(web.url), Client(web.url)
    handles, _ = start_heavy(client)
    running.celery.kill()
    old_code = "from callbacks import version; version.CODE_VERSION = 'old'"
    log = tmp_path / "old.log"
    try:
        assert list(client.follow(handles, seconds=15))[-1]["code"] == "lapsed"
        assert "No worker is running" in other.finish(other.start(run_task(scenario)), seconds=15)
        assert web.health()["workers"] == "missing"
        with Service([*celery_command(1, old_code), "-l", "info"], log, HJB_REDIS_URL=running.url):
            wait_for(lambda: "ready." in log.read_text(encoding="utf-8"), "the old worker")
            assert "another version" in web.health()["problem"]
            assert "another version" in client.finish(client.start(run_task(scenario)))
        assert "received" not in log.read_text(encoding="utf-8")
        assert not RedisStore(running.url, 10**9).has(task_key(Task(RUN, scenario)))
    finally:
        restart_worker(running)
    assert_shows(Client(web.url).show(scenario), scenario)


def test_a_spawned_worker_with_a_wrong_clock_runs_jobs_over_tls(running, secure, tmp_path):
    (tmp_path / "sitecustomize.py").write_text(
        "import time; true = time.time; time.time = lambda: true() - 3600", encoding="utf-8"
    )
    command = celery_command(1, "import billiard; billiard.set_start_method('spawn')")
    settings = {"HJB_REDIS_URL": "?".join(secure), "PYTHONPATH": str(tmp_path)}
    client, scenario = Client(running.webs[0].url), fresh()
    running.celery.kill()
    try:
        with Service([*command, "-l", "info"], tmp_path / "spawn.log", **settings) as worker:
            wait_for(lambda: "ready." in worker.output(), "the spawned worker")
            assert any("spawn_main" in " ".join(child.cmdline()) for child in worker.family())
            start_heavy(client)
            assert_shows(client.show(scenario), scenario)
    finally:
        restart_worker(running)


def test_redis_going_away_ends_in_words_and_all_agree_on_a_key_when_it_is_back(running):
    web, scenario = running.webs[0], fresh()
    client = Client(web.url)
    handles, _ = start_heavy(client)
    running.redis.kill()
    assert "cannot reach Redis" in client.finish(handles, seconds=15)
    assert "cannot reach Redis" in client.update(texts_of(scenario))["fault"]["text"]
    assert "cannot reach Redis" in client.finish(client.start(run_task(scenario)), seconds=15)
    assert requests.get(web.url + "health").status_code == 503

    # This web worker starts while Redis is away, and so with a signing key of its own.
    restarted = running.webs[1]
    restarted.kill()
    restarted.start()
    newcomer = wait_for(lambda: Client(restarted.url), "the restarted web worker")
    running.redis.start()
    web.ready()
    for page, polled in ((newcomer, web), (client, restarted)):
        scenario = fresh()
        handles = page.start(run_task(scenario))
        page.url = polled.url
        assert page.finish(handles) == ""
        assert_shows(page.update(texts_of(scenario)), scenario)
