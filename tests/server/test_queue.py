"""The queue's bookkeeping, on a real store."""

import shutil
import time

from callbacks.jobs.queue import JobQueue, Subscription
from callbacks.jobs.worker import JobMessage, run_job
from callbacks.storage.disk import DiskStore


def test_a_job_added_while_another_page_is_asking_is_kept(tmp_path):
    other = JobQueue(DiskStore(tmp_path, 10**6))

    class Interrupted(JobQueue):
        def wanted(self):
            seen = super().wanted()
            other.subscribe(Subscription("b", "second", "1"))
            return seen

    Interrupted(DiskStore(tmp_path, 10**6)).subscribe(Subscription("a", "first", "1"))
    assert [other.job(key)["phase"] for key in ("first", "second")] == ["queued", "queued"]


def test_a_jump_of_the_wall_clock_as_after_sleep_ends_no_job(tmp_path, monkeypatch):
    queue, request = JobQueue(DiskStore(tmp_path, 10**6)), Subscription("a", "key", "1")
    assert queue.claim("key", queue.subscribe(request))
    later = time.time() + 3600
    monkeypatch.setattr(time, "time", lambda: later)
    assert queue.job("key")["phase"] == "running" and queue.renew(request)


def test_only_a_job_that_is_wanted_and_not_begun_counts_as_waiting(tmp_path):
    queue = JobQueue(DiskStore(tmp_path, 10**6))
    attempt = queue.subscribe(Subscription("a", "first", "1"))
    assert queue.longest_wait() > 0
    queue.claim("first", attempt)
    queue.subscribe(Subscription("b", "second", "1"))
    queue.unsubscribe_page("b")
    assert queue.longest_wait() == 0


def test_a_lost_job_gets_one_more_try_however_often_the_death_is_reported(tmp_path):
    queue = JobQueue(DiskStore(tmp_path, 10**6))
    first = queue.subscribe(Subscription("a", "key", "1"))
    queue.claim("key", first)
    assert [queue.mark_lost("key", first)["phase"] for _ in range(2)] == ["lost", "lost"]
    queue.unsubscribe_page("a")
    queue.subscribe(Subscription("b", "another", "1"))  # which tidies the queue
    second = queue.subscribe(Subscription("a", "key", "2"))
    assert queue.mark_lost("key", first)["phase"] == "queued"
    assert queue.mark_lost("key", second)["phase"] == "failed"
    by_hand = queue.subscribe(Subscription("a", "key", "3"))
    assert queue.mark_lost("key", by_hand)["phase"] == "lost"


def test_two_processes_meet_again_after_their_folder_is_deleted(tmp_path):
    web, worker = (DiskStore(tmp_path / "store", 10**6) for _ in range(2))
    shutil.rmtree(tmp_path / "store")
    web.check()
    assert JobQueue(worker).claim("key", JobQueue(web).subscribe(Subscription("a", "key", "1")))
    worker.save("key", bytes(100_000))
    assert web.load("key") == bytes(100_000)


def test_a_worker_on_other_code_stores_nothing(tmp_path):
    queue = JobQueue(DiskStore(tmp_path, 10**6))
    attempt = queue.subscribe(Subscription("a", "key", "1"))
    run_job(queue, JobMessage("task", "key", attempt, {}, 90, version="another"))
    assert not queue.store.has("key") and "restart" in queue.job("key")["message"]


def test_a_jobs_module_is_imported_before_its_time_limit_starts(tmp_path, monkeypatch):
    queue, phases = JobQueue(DiskStore(tmp_path, 10**6)), []

    def resolve_name(name):
        phases.append(queue.job("key")["phase"])
        return lambda set_progress, arguments: "a result"

    monkeypatch.setattr("callbacks.jobs.worker.resolve_name", resolve_name)
    attempt = queue.subscribe(Subscription("a", "key", "1"))
    run_job(queue, JobMessage("task", "key", attempt, {}, 90))
    assert phases == ["queued"] and queue.store.has("key")
