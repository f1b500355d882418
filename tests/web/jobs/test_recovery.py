"""Whatever breaks, an accepted job finishes with the same result or says that it failed."""

import shutil
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from mobmc_web.jobs import QueueUnavailable, store
from mobmc_web.jobs.board import Pulse
from mobmc_web.jobs.worker import MAX_ATTEMPTS
from mobmc_web.serving.web_process import THREADS
from tests.deploy.processes import wait_for
from tests.web.work import toy

DRAWS = [toy.draw(index) for index in range(6)]


@pytest.fixture
def held_job(gate, tmp_path):
    """Submits a job, and returns once a worker is held in its fourth chunk."""

    def submit(site):
        job = site.submit(chunks=6, gate=gate, gate_from=3, notes=tmp_path)
        wait_for(lambda: any(chunk == 3 for chunk, _ in toy.runs(tmp_path)))
        return job

    return submit


@pytest.mark.slow
def test_a_killed_workers_job_finishes_elsewhere(site, held_job, gate, tmp_path):
    site.configure(worker_timeout_seconds=1)
    worker = site.start_process()
    job = held_job(site)
    worker.stop(signal.SIGKILL)
    orphaned = site.status_when(job, lambda status: status.workers == 0)
    assert (orphaned.state, orphaned.progress) == ("queued", 0.5)
    assert "No worker is running" in orphaned.message

    gate.touch()
    site.start_thread()
    assert site.outcome(job).summary["draws"] == DRAWS
    assert sorted(chunk for chunk, _ in toy.runs(tmp_path)) == [0, 1, 2, 3, 3, 4, 5]


@pytest.mark.slow
def test_a_worker_that_was_given_up_for_dead_does_no_harm(redis_site, held_job, gate):
    redis_site.configure(worker_timeout_seconds=1)
    worker = redis_site.start_process()
    job = held_job(redis_site)
    worker.popen.send_signal(signal.SIGSTOP)
    gate.touch()
    stop = redis_site.start_thread()
    assert redis_site.outcome(job).summary["draws"] == DRAWS
    stop()
    worker.popen.send_signal(signal.SIGCONT)
    assert redis_site.outcome(redis_site.submit()).state == "done"
    assert redis_site.queue.status(job).summary["draws"] == DRAWS


@pytest.mark.slow
def test_orderly_restarts_do_not_count_against_a_job(site, gate, tmp_path):
    site.configure(worker_timeout_seconds=600)
    job = site.submit(chunks=6, gate=gate, notes=tmp_path)
    for restart in range(1, MAX_ATTEMPTS + 2):
        stop = site.start_thread()
        wait_for(lambda restart=restart: len(toy.runs(tmp_path)) == restart)
        stop()
        assert site.queue.status(job).workers == 0
    gate.touch()
    site.start_thread()
    assert site.outcome(job).summary["draws"] == DRAWS


@pytest.mark.slow
def test_a_job_that_kills_its_workers_fails(site):
    site.configure(worker_timeout_seconds=1)
    job = site.submit(fault="crash")
    workers = [site.start_process() for _ in range(MAX_ATTEMPTS + 1)]
    failed = site.outcome(job)
    assert failed.state == "failed"
    assert "interrupted 3 times" in failed.message
    assert any(worker.popen.poll() is None for worker in workers)


@pytest.mark.slow
def test_cancelled_work_that_never_ticks_is_ended_with_its_process(site, tmp_path):
    worker = site.start_process()
    job = site.submit(fault="never ticks", notes=tmp_path)
    wait_for(lambda: len(toy.runs(tmp_path)) == 2)
    site.cancel(job)
    assert worker.wait() == 1
    assert f"job {job} did not stop when asked" in worker.log


@pytest.mark.parametrize(
    ("fault", "words"),
    [("refusal", "the target cannot be met"), ("bug", "an error in mobmc"), ("memory", "out of memory")],
)
def test_an_error_fails_the_job_and_spares_the_worker(sqlite_site, fault, words, caplog):
    sqlite_site.start_thread()
    failed = sqlite_site.outcome(sqlite_site.submit(fault=fault))
    assert (failed.state, failed.summary) == ("failed", None)
    assert words in failed.message
    assert "secret detail" not in failed.message
    wait_for(lambda: "failed after" in caplog.text)
    assert ("secret detail" in caplog.text and "in _misbehave" in caplog.text) == (fault == "bug")
    assert sqlite_site.outcome(sqlite_site.submit()).state == "done"


def test_lost_and_doubled_messages_change_nothing(site, tmp_path):
    huey = site.queue.huey
    huey.put("worker/absent", vars(Pulse(site.queue.store.now())))
    lost, doubled = site.submit(chunks=6), site.submit(chunks=6, notes=tmp_path)
    turns = [huey.dequeue(), huey.dequeue()]
    assert [turn.args for turn in turns] == [[lost], [doubled]]
    for _ in range(10):
        huey.enqueue(turns[1])
    site.start_thread()
    assert site.outcome(lost).summary["draws"] == site.outcome(doubled).summary["draws"] == DRAWS
    assert len(toy.runs(tmp_path)) == 6


@pytest.mark.slow
def test_a_refusal_past_the_end_of_a_job_does_not_fail_it(site, tmp_path):
    site.start_thread()
    site.start_thread()
    job = site.submit(fault="value", enough=DRAWS[0], seconds=0.5, notes=tmp_path)
    assert site.outcome(job).summary["draws"] == DRAWS[:1]
    assert 1 in dict(toy.runs(tmp_path))


def test_chunks_from_two_releases_are_never_mixed(site):
    site.start_thread(release="2")
    failed = site.outcome(site.submit())
    assert "submitted to mobmc 1, but its worker runs 2" in failed.message


@pytest.mark.slow
def test_jobs_and_results_survive_a_crash_of_redis(redis_site, redis_server, held_job, gate):
    worker = redis_site.start_process()
    earlier = redis_site.submit(chunks=6)
    redis_site.outcome(earlier)
    job = held_job(redis_site)
    redis_server.kill()
    with pytest.raises(QueueUnavailable, match="Redis does not answer"):
        redis_site.queue.status(job)
    with pytest.raises(QueueUnavailable, match="Redis does not answer"):
        redis_site.submit()
    gate.touch()
    wait_for(lambda: "Redis does not answer" in worker.log)

    redis_server.start()
    assert redis_site.outcome(job).summary["draws"] == DRAWS
    assert redis_site.queue.status(earlier).summary["draws"] == DRAWS
    assert "Traceback" not in worker.log


def test_a_frozen_redis_is_waited_for_only_once(redis_site, redis_server, monkeypatch):
    monkeypatch.setattr(store, "REST_SECONDS", 600)
    job = redis_site.submit()
    redis_server.process.popen.send_signal(signal.SIGSTOP)
    causes = []
    for _ in range(3):
        with pytest.raises(QueueUnavailable, match="Redis does not answer") as raised:
            redis_site.queue.status(job)
        causes.append(type(raised.value.__cause__).__name__)
    assert causes == ["TimeoutError", "NoneType", "NoneType"]


def test_every_thread_of_a_web_server_gets_its_turn_at_a_slow_redis(redis_site, redis_server, monkeypatch):
    monkeypatch.setattr(store, "REDIS_SECONDS", 600)
    queue, together = redis_site.new_client(), threading.Barrier(THREADS)

    def write():
        together.wait()
        return queue.store.write_fault()

    redis_server.client.client_pause(600_000, all=False)  # holds each write, and so its connection
    with ThreadPoolExecutor(THREADS) as threads:
        try:
            faults = [threads.submit(write) for _ in range(THREADS)]
            wait_for(lambda: redis_server.client.info()["blocked_clients"] >= store.REDIS_CONNECTIONS)
        finally:
            redis_server.client.client_unpause()
    assert {fault.result() for fault in faults} == {""}


def test_a_full_redis_refuses_jobs_and_still_gives_results(redis_site, redis_server):
    stop = redis_site.start_thread()
    done = redis_site.submit(chunks=6)
    redis_site.outcome(done)
    stop()
    waiting = redis_site.submit()
    redis_server.client.config_set("maxmemory", 1)
    with pytest.raises(QueueUnavailable, match="Redis is full"):
        redis_site.submit()
    status = redis_site.queue.status(waiting)
    assert (status.state, status.place) == ("queued", 1)
    assert "Redis is full" in status.message
    assert redis_site.cancel(waiting)
    assert redis_site.queue.status(waiting).state == "cancelled"
    assert redis_site.queue.status(done).summary["draws"] == DRAWS


def test_cancelling_makes_room_in_a_full_redis_for_the_jobs_that_wait(redis_site, redis_server):
    large, small = redis_site.submit(ballast="x" * 3_000_000), redis_site.submit(chunks=6)
    redis_server.client.client_kill_filter(_type="normal", skipme=True)  # with their large buffers
    redis_server.client.config_set("maxmemory", redis_server.client.info()["used_memory"] - 1_000_000)
    redis_site.start_thread()
    with pytest.raises(QueueUnavailable, match="Redis is full"):
        redis_site.submit()
    assert redis_site.cancel(large)
    assert redis_site.outcome(small).summary["draws"] == DRAWS


def test_a_worker_deletes_expired_results_from_a_full_redis(redis_site, redis_server):
    redis_site.configure(result_days=1e-5)
    redis_site.cancel(redis_site.submit())
    redis_server.client.config_set("maxmemory", 1)
    wait_for(lambda: not any(map(redis_site.queue.status, redis_site.queue.store.expiries.read_all())))
    assert redis_site.queue.store.results.read_all()
    redis_site.start_thread()
    wait_for(lambda: not redis_site.queue.store.results.read_all())


def test_a_wrong_redis_password_is_named_and_the_right_one_works(redis_site, redis_server):
    redis_server.client.config_set("requirepass", "right")
    redis_site.configure(redis_url=redis_server.url.replace("//", "//:wrong@"))
    with pytest.raises(QueueUnavailable, match="Redis refused the password"):
        redis_site.submit()
    redis_site.configure(redis_url=redis_server.url.replace("//", "//:right@"))
    redis_site.start_thread()
    assert redis_site.outcome(redis_site.submit()).state == "done"


def test_the_queue_starts_afresh_when_its_folder_is_deleted(sqlite_site, tmp_path):
    sqlite_site.start_thread()
    earlier = sqlite_site.submit()
    sqlite_site.outcome(earlier)
    (tmp_path / "data").rename(tmp_path / "deleted")
    shutil.rmtree(tmp_path / "deleted")
    sqlite_site.configure()
    assert sqlite_site.queue.status(earlier) is None
    assert sqlite_site.outcome(sqlite_site.submit()).state == "done"


def test_a_damaged_database_is_reported_without_its_path(sqlite_site, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / store.DATABASE_NAME).write_text("not a database " * 100)
    with pytest.raises(QueueUnavailable, match="data folder is full, read-only or damaged") as raised:
        sqlite_site.submit()
    assert str(tmp_path) not in str(raised.value)


@pytest.mark.slow
def test_a_worker_lowers_its_priority_and_stops_with_its_parent(sqlite_site):
    sqlite_site.configure(worker_nice=2)
    worker = sqlite_site.start_process()
    wait_for(lambda: "job worker started" in worker.log)
    assert psutil.Process(worker.pid).nice() == min(19, psutil.Process().nice() + 2)
    worker.popen.stdin.close()
    assert worker.wait() == 0
