"""The queue, a job and the stored results are all bounded."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest

from mobmc_core import InputError
from mobmc_web.jobs import archive, turn
from mobmc_web.jobs.board import Job, Pulse
from mobmc_web.jobs.job_queue import MAX_HOURS, MAX_JOBS_PER_OWNER
from tests.deploy.processes import wait_for
from tests.web.work import toy


def move_clock(monkeypatch, queue, hours):
    later = queue.store.now() + 3600 * hours
    monkeypatch.setattr(queue.store, "now", lambda: later)


@pytest.mark.parametrize(
    ("kind", "request_text", "owner", "words"),
    [
        ("other", toy.request(), "a visitor", "must be one of toy"),
        (["toy"], toy.request(), "a visitor", "must be one of toy"),
        ("toy", {"chunks": 1}, "a visitor", "must be text"),
        ("toy", " " * 4_000_001, "a visitor", "at most 4,000,000 characters"),
        ("toy", toy.request(), "", "owner's key"),
        ("toy", toy.request(), None, "owner's key"),
        ("toy", toy.request(chunks=-1), "a visitor", "chunks must not be negative"),
        ("toy", toy.request(chunks=10**9), "a visitor", "limit is 1 to 10,000"),
    ],
    ids=range(8),
)
def test_a_refusal_names_its_cause_and_stores_nothing(sqlite_site, kind, request_text, owner, words):
    with pytest.raises(InputError, match=words):
        sqlite_site.queue.submit(kind, request_text, owner)
    assert sqlite_site.queue.store.results.storage.list_keys() == []


def test_one_visitor_is_limited_but_a_class_of_thirty_is_not(sqlite_site):
    jobs = [sqlite_site.submit() for _ in range(MAX_JOBS_PER_OWNER)]
    with pytest.raises(InputError, match="limit of 5 unfinished jobs"):
        sqlite_site.submit()
    sqlite_site.cancel(jobs[0])
    sqlite_site.submit()
    for student in range(30):
        sqlite_site.submit(f"student {student}")
    assert len(sqlite_site.queue.read_board().jobs) == 35


def test_a_simultaneous_flood_cannot_overfill_the_queue(site):
    site.configure(queue_limit=10)

    def flood(sender):
        client, accepted = site.new_client(), []
        for number in range(10):
            with suppress(InputError):
                accepted.append(client.submit("toy", toy.request(), f"visitor {sender} {number}"))
        return accepted

    with ThreadPoolExecutor(6) as pool:
        accepted = [job for jobs in pool.map(flood, range(6)) for job in jobs]
    assert 0 < len(accepted) <= 10
    assert (
        set(site.queue.read_board().jobs)
        == set(site.queue.store.expiries.storage.list_keys())
        == set(accepted)
    )
    for number in range(10 - len(accepted)):
        site.submit(f"latecomer {number}")
    with pytest.raises(InputError, match="limit of 10 jobs"):
        site.submit()


def test_a_job_that_computes_too_long_fails(sqlite_site, gate):
    sqlite_site.configure(job_minutes=0.01)
    sqlite_site.start_thread()
    failed = sqlite_site.outcome(sqlite_site.submit(gate=gate))
    assert failed.state == "failed"
    assert "limit of 0.01 minutes" in failed.message


def test_a_jobs_time_is_summed_over_its_workers(sqlite_site, gate):
    sqlite_site.configure(job_minutes=1, worker_timeout_seconds=600)
    job, store = sqlite_site.submit(gate=gate), sqlite_site.queue.store
    store.board.put("worker/other", vars(Pulse(store.now(), job, 0, 0.5, 1.0)))
    sqlite_site.start_thread()
    sqlite_site.status_when(job, lambda status: status.progress == 0.25)
    store.board.put("worker/other", vars(Pulse(store.now(), job, 0, 0.5, 60.0)))
    assert "limit of 1 minutes" in wait_for(lambda: sqlite_site.queue.status(job).message, seconds=20)


def test_a_turn_times_out_when_its_jobs_time_is_spent(sqlite_site, gate, monkeypatch):
    monkeypatch.setattr(Job, "effort", lambda _: (0, 0))  # blinds the watch, so that only huey is left
    sqlite_site.configure(job_minutes=0.01)
    sqlite_site.start_thread()
    assert "limit of 0.01 minutes" in sqlite_site.outcome(sqlite_site.submit(gate=gate)).message


@pytest.mark.parametrize("made_by_the_release", [False, True])
def test_the_database_shrinks_when_results_are_deleted(
    sqlite_site, tmp_path, monkeypatch, made_by_the_release
):
    queue = sqlite_site.queue
    if not made_by_the_release:  # whose files never gave space back
        queue.tidy()
    for _ in range(5):
        sqlite_site.cancel(sqlite_site.submit(ballast="x" * 2_000_000))

    def megabytes():
        return sum(path.stat().st_size for path in (tmp_path / "data").iterdir()) / 1e6

    assert megabytes() > 10
    move_clock(monkeypatch, queue, 8 * 24)
    queue.tidy()
    assert megabytes() < 0.2


def test_a_job_that_stores_too_much_fails(sqlite_site, monkeypatch):
    monkeypatch.setattr(turn, "MAX_BYTES_PER_JOB", 100_000)
    sqlite_site.start_thread()
    assert "limit of 0.1 MB" in sqlite_site.outcome(sqlite_site.submit(padding=40_000)).message


def test_a_job_that_no_worker_takes_fails_in_the_end(sqlite_site, monkeypatch):
    job = sqlite_site.submit()
    move_clock(monkeypatch, sqlite_site.queue, MAX_HOURS + 0.1)
    failed = sqlite_site.queue.status(job)
    assert failed.state == "failed"
    assert "limit of 6 hours" in failed.message


def test_a_result_expires_and_leaves_nothing_behind(site, monkeypatch):
    stop = site.start_thread()
    job = site.submit()
    site.outcome(job)
    stop()
    move_clock(monkeypatch, site.queue, 7 * 24 - 1)
    site.queue.tidy()
    assert site.queue.status(job).state == "done"
    move_clock(monkeypatch, site.queue, 2)
    assert site.queue.status(job) is None
    site.queue.tidy()
    store = site.queue.store
    left = [
        key
        for table in (store.board, store.scratch, store.results, store.expiries)
        for key in table.storage.list_keys()
    ]
    assert set(left) <= {"probe"}


def test_the_oldest_results_make_room_for_new_ones(sqlite_site):
    sqlite_site.configure(results_mb=1)
    sqlite_site.start_thread()
    jobs = []
    for _ in range(4):
        jobs.append(sqlite_site.submit(chunks=1, padding=400_000))
        sqlite_site.outcome(jobs[-1])
        wait_for(lambda: not sqlite_site.queue.read_board().jobs)
    sqlite_site.queue.tidy()
    assert [sqlite_site.queue.status(job) is not None for job in jobs] == [False, False, True, True]


def test_cancelled_jobs_do_not_pile_up_while_no_worker_runs(sqlite_site, monkeypatch):
    monkeypatch.setattr(archive, "MAX_RESULTS", 5)
    for _ in range(20):
        sqlite_site.cancel(sqlite_site.submit())
    assert len(sqlite_site.queue.store.expiries.storage.list_keys()) == 6
    assert sqlite_site.queue.huey.pending_count() == 0
