import sys
import threading
from contextlib import ExitStack

import pytest

from mobmc_web.jobs.worker import Worker
from mobmc_web.serving import load_settings
from mobmc_web.serving.job_process import start_consumer
from tests.deploy.processes import Process, RedisServer, environment_with, wait_for
from tests.web.jobs.toy_worker import toy_queue
from tests.web.work import toy

OWNER = "the owner's secret"


class Site:
    """One store, a client of it, and the workers that a test starts."""

    def __init__(self, cleanup, **settings):
        self._cleanup = cleanup
        self._settings = {}
        self.configure(**settings)

    def configure(self, **settings):
        self._settings |= settings
        self.environment = environment_with(**self._settings)
        self.queue = self.new_client()

    def new_client(self, release="1"):
        return toy_queue(load_settings(self.environment), release)

    def submit(self, owner=OWNER, **options):
        return self.queue.submit("toy", toy.request(**options), owner)

    def cancel(self, job_id, owner=OWNER):
        return self.queue.cancel(job_id, owner)

    def status_when(self, job_id, condition):
        return wait_for(lambda: condition(status := self.queue.status(job_id)) and status)

    def outcome(self, job_id):
        return self.status_when(job_id, lambda status: status.expires)

    def start_thread(self, release="1"):
        """A worker in this process. Returns the function that stops it."""
        stop = threading.Event()
        worker = Worker(self.new_client(release), stop, on_stuck=lambda: None)
        start_consumer(worker)
        thread = threading.Thread(target=worker.watch)
        thread.start()

        def finish():
            stop.set()
            thread.join()

        self._cleanup.callback(finish)
        return finish

    def start_process(self):
        command = [sys.executable, "-m", "tests.web.jobs.toy_worker"]
        return self._cleanup.enter_context(Process(command, self.environment))


@pytest.fixture
def redis_server(tmp_path):
    with RedisServer(tmp_path) as server:
        yield server


@pytest.fixture
def sqlite_site(tmp_path):
    with ExitStack() as cleanup:
        yield Site(cleanup, data_dir=tmp_path / "data")


@pytest.fixture
def redis_site(redis_server):
    with ExitStack() as cleanup:
        yield Site(cleanup, redis_url=redis_server.url)


@pytest.fixture(params=["sqlite", "redis"])
def site(request):
    return request.getfixturevalue(f"{request.param}_site")


@pytest.fixture
def gate(tmp_path):
    """Chunks that are given this path wait until it exists."""
    return tmp_path / "gate"
