"""A Dask scheduler and workers as real processes, on loopback."""

import os
import sys
from contextlib import ExitStack

from mobmc_core import __version__
from tests.deploy.processes import ROOT, Process, free_port, wait_for

ON_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
WORKER = (
    "import sys, mobmc_core._version as version; version.__version__ = sys.argv.pop(1); "
    "from distributed.cli.dask_worker import main; main()"
)


class DaskCluster(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self._environment = os.environ | {"PYTHONPATH": str(ROOT), "DASK_TEMPORARY_DIRECTORY": str(folder)}
        port = free_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self.scheduler = self._start("-m", "distributed.cli.dask_scheduler", "--port", port)

    def start_worker(self, release=__version__):
        wait_for(lambda: "Scheduler at" in self.scheduler.log)
        worker = self._start("-c", WORKER, release, self.address, "--nthreads", 1, "--no-nanny")
        wait_for(lambda: "Registered to" in worker.log)
        return worker

    def _start(self, *arguments):
        return self.enter_context(Process([sys.executable, *arguments, *ON_LOOPBACK], self._environment))
