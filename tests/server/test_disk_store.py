"""The store on disk keeps to its limit, and recovers from damage."""

import random
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import diskcache
import pytest

from callbacks.storage.base import StoreError
from callbacks.storage.disk import DiskStore


def bytes_in(folder):
    return sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())


def empty_the_log(database):
    with closing(sqlite3.connect(database)) as connection:
        connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")


def test_pictures_are_bounded_and_drive_out_no_result(tmp_path):
    store, keys = DiskStore(tmp_path, 10**6), [str(n) for n in range(300)]
    store.save("result", bytes(900_000))
    for key in keys:
        store.save_picture(key, bytes(10_000))
    assert store.has("result") and set(store.load_pictures(keys)) == set(keys[-9:])


def test_the_newest_results_that_fit_are_kept_whatever_their_sizes(tmp_path):
    store, rng, kept = DiskStore(tmp_path, 10**6), random.Random(0), {}
    for key in map(str, range(60)):
        kept[key] = rng.randbytes(rng.choice([0, 30_000, 310_000, 770_000]))
        store.save(key, kept[key])
        while sum(map(len, kept.values())) > 10**6:
            del kept[next(iter(kept))]
        assert {k: store.load(k) for k in map(str, range(60)) if store.has(k)} == kept


def test_a_result_as_large_as_the_store_is_kept_and_a_larger_one_evicts_nothing(tmp_path):
    store = DiskStore(tmp_path, 10**6)
    store.save("whole", bytes(10**6))
    with pytest.raises(StoreError, match=r"takes 2 MB.*holds 1 MB.*HJB_CACHE_MB"):
        store.save("large", bytes(2 * 10**6))
    assert store.load("whole") == bytes(10**6)


def test_a_lower_limit_gives_the_disk_space_back(tmp_path):
    for limit in (30 * 10**6, 10**6):
        store = DiskStore(tmp_path, limit)
        for n in range(20):
            store.save(f"{limit} {n}", bytes(limit // 10))
        assert 0.8 * limit < bytes_in(tmp_path / "results") < limit + 8e6


def test_several_writers_lose_nothing(tmp_path):
    def write(name):
        store = DiskStore(tmp_path, 10**8)
        for n in range(20):
            store.save(f"{name}{n}", name.encode() * 200_000)

    reader = DiskStore(tmp_path, 10**8)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, "abcd"))
    for name in "abcd":
        assert {reader.load(f"{name}{n}") for n in range(20)} == {name.encode() * 200_000}


@pytest.mark.posix
def test_a_database_damaged_beyond_its_header_is_made_again_for_every_process(tmp_path):
    worker, file = DiskStore(tmp_path, 10**7), tmp_path / "results" / "results.db"
    worker.save("old", bytes(500_000))
    empty_the_log(file)
    with file.open("r+b") as damaged:
        damaged.seek(8192)
        damaged.write(b"\xff" * 100_000)
    web = DiskStore(tmp_path, 10**7)
    assert web.load("old") is None
    worker.check()
    worker.save("new", b"result")
    assert web.load("new") == b"result"


def test_an_earlier_release_s_results_are_not_left_on_the_disk(tmp_path):
    with diskcache.Cache(str(tmp_path / "results")) as earlier:
        earlier.set("key", bytes(2 * 10**6))
    assert DiskStore(tmp_path, 10**7).load("key") is None
    assert bytes_in(tmp_path / "results") < 10**6
