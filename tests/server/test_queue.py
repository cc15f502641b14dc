"""The board's bookkeeping, on a real store."""

import shutil
import time

import pytest

from callbacks.jobs.queue import JobQueue, Subscription
from callbacks.jobs.worker import Assignment, attend
from callbacks.storage.base import StorageError
from callbacks.storage.disk import DiskStorage


def test_a_job_entered_while_another_page_is_asking_is_kept(tmp_path):
    other = JobQueue(DiskStorage(tmp_path, 10**6))

    class Interrupted(JobQueue):
        def wanted(self):
            seen = super().wanted()
            other.ask(Subscription("b", "second", "1"))
            return seen

    Interrupted(DiskStorage(tmp_path, 10**6)).ask(Subscription("a", "first", "1"))
    assert [other.job(key)["phase"] for key in ("first", "second")] == ["queued", "queued"]


def test_a_jump_of_the_wall_clock_as_after_sleep_ends_no_job(tmp_path, monkeypatch):
    board, request = JobQueue(DiskStorage(tmp_path, 10**6)), Subscription("a", "key", "1")
    assert board.claim("key", board.ask(request))
    later = time.time() + 3600
    monkeypatch.setattr(time, "time", lambda: later)
    assert board.job("key")["phase"] == "running" and board.renew(request)


def test_only_a_job_that_is_wanted_and_not_begun_counts_as_waiting(tmp_path):
    board = JobQueue(DiskStorage(tmp_path, 10**6))
    ticket = board.ask(Subscription("a", "first", "1"))
    assert board.longest_wait() > 0
    board.claim("first", ticket)
    board.ask(Subscription("b", "second", "1"))
    board.withdraw_page("b")
    assert board.longest_wait() == 0


def test_a_lost_job_gets_one_more_try_however_often_the_death_is_reported(tmp_path):
    board = JobQueue(DiskStorage(tmp_path, 10**6))
    first = board.ask(Subscription("a", "key", "1"))
    board.claim("key", first)
    assert [board.lose("key", first)["phase"] for _ in range(2)] == ["lost", "lost"]
    board.withdraw_page("a")
    board.ask(Subscription("b", "another", "1"))  # which tidies the board
    second = board.ask(Subscription("a", "key", "2"))
    assert board.lose("key", first)["phase"] == "queued"
    assert board.lose("key", second)["phase"] == "failed"
    by_hand = board.ask(Subscription("a", "key", "3"))
    assert board.lose("key", by_hand)["phase"] == "lost"


def test_two_processes_meet_again_after_their_folder_is_deleted(tmp_path):
    web, worker = (DiskStorage(tmp_path / "store", 10**6) for _ in range(2))
    shutil.rmtree(tmp_path / "store")
    web.check()
    assert JobQueue(worker).claim("key", JobQueue(web).ask(Subscription("a", "key", "1")))
    worker.save("key", bytes(100_000))
    assert web.load("key") == bytes(100_000)


def test_a_worker_on_other_code_stores_nothing(tmp_path):
    board = JobQueue(DiskStorage(tmp_path, 10**6))
    assignment = Assignment(
        "key", "another version", board.ask(Subscription("a", "key", "1")), {}, 90, False
    )
    attend(board, lambda *_: "a result", assignment)
    assert not board.storage.has("key") and "restart" in board.job("key")["message"]


def test_a_result_too_large_for_the_store_is_refused_and_evicts_nothing(tmp_path):
    storage = DiskStorage(tmp_path, 10**6)
    storage.save("small", b"kept")
    with pytest.raises(StorageError, match=r"takes 2 MB.*holds 1 MB.*HJB_CACHE_MB"):
        storage.save("large", bytes(2 * 10**6))
    assert storage.load("small") == b"kept"
