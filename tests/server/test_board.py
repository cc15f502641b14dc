"""The board's bookkeeping, on a real store."""

from callbacks.jobs.board import Board, Request
from callbacks.jobs.disk_storage import DiskStorage


def test_a_job_entered_while_another_page_is_asking_is_kept(tmp_path):
    other = Board(DiskStorage(tmp_path, 10**6))

    class Interrupted(Board):
        def wanted(self):
            seen = super().wanted()
            other.ask(Request("b", "second", "1"))
            return seen

    Interrupted(DiskStorage(tmp_path, 10**6)).ask(Request("a", "first", "1"))
    assert [other.job(key)["phase"] for key in ("first", "second")] == ["queued", "queued"]
