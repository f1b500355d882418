"""A job's ordinary life, on both stores."""

import json
import logging
import math
import pickle
from datetime import UTC, datetime, timedelta
from itertools import accumulate

import pytest

from mobmc_web.jobs.board import JOBS_AT_ONCE, Pulse
from tests.deploy.processes import wait_for
from tests.web.work import toy


def our_lines(caplog):
    return "\n".join(text for name, _, text in caplog.record_tuples if name == "mobmc.jobs").splitlines()


def test_a_job_waits_for_a_worker_and_then_finishes(site):
    job = site.submit(chunks=5)
    waiting = site.queue.status(job)
    assert (waiting.state, waiting.place, waiting.workers, waiting.expires) == ("queued", 1, 0, None)
    assert "No worker is running" in waiting.message

    site.start_thread()
    done = site.outcome(job)
    assert (done.state, done.kind, done.progress, done.message) == ("done", "toy", 1.0, "")
    assert done.summary["draws"] == [toy.draw(index) for index in range(5)]
    assert abs(done.expires - datetime.now(UTC) - timedelta(days=7)) < timedelta(minutes=5)
    assert site.new_client().status(job).summary == done.summary
    assert site.queue.request_of(job) == toy.request(chunks=5)


def test_a_running_job_shows_progress_and_its_result_so_far(site, gate):
    site.start_thread()
    job = site.submit(chunks=10, gate=gate, gate_from=1)
    running = site.status_when(job, lambda status: status.progress == pytest.approx(0.15))
    assert (running.state, running.place, running.workers) == ("running", None, 1)
    assert running.summary["draws"] == [toy.draw(0)]
    assert running.seconds_left > 0
    gate.touch()
    assert site.outcome(job).revision != running.revision


@pytest.mark.parametrize(("workers", "seconds_left"), [(1, 76), (2, 36)])
def test_time_left_follows_the_pace_and_the_workers(sqlite_site, workers, seconds_left):
    sqlite_site.configure(worker_timeout_seconds=600)
    job, store = sqlite_site.submit(chunks=10), sqlite_site.queue.store
    for worker in range(workers):
        store.board.put(f"worker/{worker}", vars(Pulse(store.now(), job, worker, 0.5, 4.0)))
    # Half a chunk takes a worker 4 s, and 9.5 or 9 chunks remain.
    assert sqlite_site.queue.status(job).seconds_left == pytest.approx(seconds_left)


@pytest.mark.parametrize("workers", [1, 4])
@pytest.mark.slow
def test_a_job_stops_at_the_shortest_complete_run_whatever_the_workers(site, workers, tmp_path):
    draws = [toy.draw(index) for index in range(500)]
    needed = next(count for count, total in enumerate(accumulate(draws), 1) if total >= 6)
    for _ in range(workers):
        site.start_thread()
    done = site.outcome(site.submit(chunks=500, enough=6, seconds=0.03, notes=tmp_path))
    assert done.summary["draws"] == draws[:needed]
    assert max(chunk for chunk, _ in toy.runs(tmp_path)) < needed + 2 * workers + 2


@pytest.mark.slow
def test_two_worker_processes_share_one_job(site, gate, tmp_path):
    site.configure(worker_timeout_seconds=600)
    workers = {site.start_process().pid for _ in range(2)}
    job = site.submit(chunks=30, gate=gate, notes=tmp_path)
    wait_for(lambda: {pid for _, pid in toy.runs(tmp_path)} == workers)
    gate.touch()
    assert site.outcome(job).summary["draws"] == [toy.draw(index) for index in range(30)]
    assert sorted(chunk for chunk, _ in toy.runs(tmp_path)) == list(range(30))


def test_a_long_job_does_not_hold_up_a_short_one(site):
    long = site.submit(chunks=10_000, seconds=0.05)
    site.start_thread()
    assert site.outcome(site.submit(owner="another visitor")).state == "done"
    assert site.queue.status(long).state == "running"


def test_a_new_jobs_turn_goes_first_and_a_cancelled_ones_is_revoked(site, gate):
    site.start_thread()
    running = site.submit(gate=gate, gate_from=1)
    site.status_when(running, lambda status: status.progress == 1.5 / 4)
    huey = site.queue.huey
    wait_for(huey.pending)
    new = site.submit()
    assert list(dict.fromkeys(turn.args[0] for turn in huey.pending())) == [new, running]
    site.cancel(new)
    assert {turn.args[0] for turn in huey.pending() if huey.is_revoked(turn)} == {new}


def test_everyones_first_job_comes_before_anyones_second(site):
    first, second = site.submit(), site.submit()
    other = site.submit(owner="another visitor")
    assert [site.queue.status(job).place for job in (first, other, second)] == [1, 2, 3]


def test_jobs_behind_the_front_wait_and_move_up(site):
    jobs = [site.submit(f"visitor {n}", chunks=10_000, seconds=0.02) for n in range(JOBS_AT_ONCE + 2)]
    site.start_thread()

    def places():
        return [site.queue.status(job).place for job in jobs]

    wait_for(lambda: places() == [None] * JOBS_AT_ONCE + [1, 2])
    site.cancel(jobs[0], "visitor 0")
    wait_for(lambda: places() == [None] * (JOBS_AT_ONCE + 1) + [1])


def test_only_the_owner_can_cancel_and_the_worker_moves_on(site, gate, tmp_path):
    site.start_thread()
    job = site.submit(gate=gate, notes=tmp_path)
    wait_for(lambda: toy.runs(tmp_path))
    stored_hash = site.queue.read_board().jobs[job].owner_hash
    for stranger in ("another visitor", stored_hash, "", None, ["a list"], "\ud800" * 10):
        assert not site.cancel(job, stranger)
    assert site.queue.status(job).state == "running"

    assert site.cancel(job)
    assert site.queue.status(job).state == "cancelled"
    assert not site.cancel(job)
    # The gate never opens, so the only worker is free only if it dropped the chunk.
    assert site.outcome(site.submit()).state == "done"
    assert len(toy.runs(tmp_path)) == 1


def test_a_finished_job_cannot_be_cancelled(sqlite_site):
    sqlite_site.start_thread()
    job = sqlite_site.submit()
    sqlite_site.outcome(job)
    assert not sqlite_site.cancel(job)
    assert sqlite_site.queue.status(job).state == "done"


@pytest.mark.parametrize("job_id", ["0" * 24, "", "worker", "../x", None, 7, {"a": 1}, "f" * 25])
def test_an_unknown_job_is_none(sqlite_site, job_id):
    assert sqlite_site.queue.status(job_id) is None
    assert sqlite_site.queue.request_of(job_id) is None
    assert not sqlite_site.cancel(job_id)


def test_all_that_is_stored_is_json_and_the_owners_secret_is_not(redis_site, redis_server, gate):
    job = redis_site.submit("a secret to keep", gate=gate, gate_from=2)
    redis_site.start_thread()
    redis_site.status_when(job, lambda status: status.progress == 2.5 / 4)
    messages = wait_for(redis_site.queue.huey.storage.enqueued_items)
    assert json.loads(messages[0])["huey.Message"]["args"] == [job]
    tables = redis_server.client.keys("huey.results.*")
    assert len(tables) == 4
    for table in tables:
        for value in redis_server.client.hvals(table):
            assert "a secret to keep" not in str(json.loads(value))


def test_a_pickle_in_the_queue_is_dropped_unopened(site, tmp_path, caplog):
    class LeavesAMark:
        def __reduce__(self):
            return (tmp_path / "mark").touch, ()

    for message in (pickle.dumps(LeavesAMark()), b"[]", b'{"huey.Message": {"name": "other"}}'):
        site.queue.huey.storage.enqueue(message)
    site.start_thread()
    assert site.outcome(site.submit()).state == "done"
    assert not (tmp_path / "mark").exists()
    assert sum("Error reading from queue" in line for line in our_lines(caplog)) == 3


def test_numbers_come_back_exactly(site):
    values = [0.1 + 0.2, 5e-324, math.inf, 2**70]
    site.queue.store.scratch.put("numbers", values)
    assert site.queue.store.scratch.read("numbers") == values


def test_each_job_logs_one_line(sqlite_site, caplog):
    caplog.set_level(logging.INFO, "mobmc")
    jobs = [sqlite_site.submit(), sqlite_site.submit(fault="bug"), sqlite_site.submit()]
    sqlite_site.cancel(jobs[2])
    stop = sqlite_site.start_thread()
    states = [sqlite_site.outcome(job).state for job in jobs]
    stop()
    assert states == ["done", "failed", "cancelled"]
    assert sum(line.startswith("job ") for line in our_lines(caplog)) == 3
    for job, state in zip(jobs, states, strict=True):
        assert f"job {job} (toy) {state}" in caplog.text
    assert "secret detail" in caplog.text
    assert "toy.py" in caplog.text
