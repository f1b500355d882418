"""A queue with nothing to do takes no more files and no more memory as time passes."""

import gc
import os
import sqlite3
import threading
import tracemalloc
from types import SimpleNamespace

import psutil

from mobmc_web.jobs import store, worker

SETTLING_ROUNDS, ROUNDS = 200, 600


def test_an_idle_worker_holds_no_more_files_or_memory(sqlite_site, tmp_path, monkeypatch):
    """A minute passes in each round, so every one has a pulse and a tidying. A monitor asks each time too."""
    queue, stop, rounds, opened, readings = sqlite_site.queue, threading.Event(), 0, 0, []
    connect = sqlite3.connect

    def counted_connect(*arguments, **options):
        nonlocal opened
        opened += 1
        return connect(*arguments, **options)

    def end_round(_):
        nonlocal rounds
        assert queue.huey.dequeue() is None
        assert not queue.store.write_fault() and queue.read_board().workers == 1
        rounds += 1
        if rounds in (SETTLING_ROUNDS, ROUNDS):
            readings.append((opened, files_open_in(tmp_path), bytes_held()))
        if rounds == ROUNDS:
            stop.set()

    monkeypatch.setattr(sqlite3, "connect", counted_connect)
    monkeypatch.setattr(worker, "time", SimpleNamespace(monotonic=lambda: 60 * rounds, sleep=end_round))
    monkeypatch.setattr(queue.store, "now", lambda: 60 * rounds)
    idle = worker.Worker(queue, stop, on_stuck=lambda: None)
    idle.consumer = SimpleNamespace(check_worker_health=lambda: None, stop=lambda graceful: None)
    tracemalloc.start()
    try:
        idle.watch()
    finally:
        tracemalloc.stop()
    (opened_before, files_before, bytes_before), (opened_after, files_after, bytes_after) = readings
    assert opened_after == opened_before > 0
    assert files_after == files_before > 0
    # sqlite3 keeps a reference to each of a connection's last 200 cursors: some 70 kB for four connections.
    assert bytes_after - bytes_before < 100_000


def files_open_in(folder):
    return sum(file.path.startswith(str(folder)) for file in psutil.Process().open_files())


def bytes_held():
    """By the queue's code alone, since other tests' threads may still be at work."""
    gc.collect()
    ours = [tracemalloc.Filter(True, f"*/{name}/*") for name in ("mobmc_web/jobs", "huey", "json")]
    return sum(trace.size for trace in tracemalloc.take_snapshot().filter_traces(ours).traces)


def test_on_windows_the_database_is_not_looked_up_for_each_query(sqlite_site, monkeypatch):
    """Each look opens the file, and wine cannot close it again while SQLite holds a lock."""
    monkeypatch.setattr(store, "sys", SimpleNamespace(platform="win32"))
    sqlite_site.queue.read_board()
    looks, stat = [], os.stat
    monkeypatch.setattr(os, "stat", lambda path, **options: looks.append(str(path)) or stat(path, **options))
    assert not sqlite_site.queue.store.write_fault()
    assert not [path for path in looks if path.endswith(store.DATABASE_NAME)]
