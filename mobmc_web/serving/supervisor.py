"""Keeps child processes running, and makes sure that none outlives its parent."""

import logging
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from mobmc_web.serving.handover import start_with_listener

STOP_SECONDS = 8.0  # within the ten that Docker allows
# A child that dies younger than this is restarted after a growing pause.
SETTLED_SECONDS = 10.0
LONGEST_PAUSE_SECONDS = 10.0
# Processes give the parallelism; threads inside BLAS would only fight them for the cores.
ONE_BLAS_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)
STOP_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
APP_DID_NOT_LOAD = 4

log = logging.getLogger("mobmc.serving")


@dataclass
class Child:
    """`python -m module`. If an `essential` child cannot load, the supervisor gives up."""

    name: str
    module: str
    listener: socket.socket | None = None
    essential: bool = False
    process: subprocess.Popen[bytes] | None = None
    started: float = 0.0
    pause: float = 0.0
    restart_at: float = 0.0

    def start(self, environment: Mapping[str, str]) -> None:
        # -P keeps the working folder, and any stray numpy.py in it, off the import path.
        command = [sys.executable, "-P", "-m", self.module]
        environment = _child_environment(environment)
        # The child watches the pipe of its standard input: see `when_parent_is_gone`.
        if self.listener:
            self.process = start_with_listener(command, environment, self.listener)
        else:
            self.process = subprocess.Popen(command, stdin=subprocess.PIPE, env=environment)
        self.started = time.monotonic()

    def schedule_restart(self) -> None:
        now = time.monotonic()
        settled = now - self.started > SETTLED_SECONDS
        self.pause = 0.0 if settled else min(2 * self.pause + 0.25, LONGEST_PAUSE_SECONDS)
        self.restart_at = now + self.pause
        self.release()
        self.process = None

    def release(self) -> None:
        if self.process and self.process.stdin:
            self.process.stdin.close()


def job_workers(count: int) -> list[Child]:
    return [Child("job worker", "mobmc_web.serving.job_process") for _ in range(count)]


def supervise(children: Sequence[Child], environment: Mapping[str, str]) -> int:
    """Run the children until a signal says stop. Returns the exit status."""
    signals: list[int] = []
    on_stop_signal(lambda: signals.append(1))
    try:
        while not signals:
            for child in children:
                if child.process is None:
                    if time.monotonic() >= child.restart_at:
                        child.start(environment)
                elif (status := child.process.poll()) is not None and not signals:
                    if child.essential and status == APP_DID_NOT_LOAD:
                        return 1
                    pid = child.process.pid
                    log.error("%s (pid %d) ended with status %d; starting another", child.name, pid, status)
                    child.schedule_restart()
            time.sleep(0.1)
        return 0
    finally:
        stop_children(children)


def _child_environment(environment: Mapping[str, str]) -> dict[str, str]:
    result = {**environment, **ONE_BLAS_THREAD}
    root = Path(__file__).parents[2]
    if (root / "app.py").exists():  # a checkout, which need not be installed
        result["PYTHONPATH"] = os.pathsep.join(filter(None, [str(root), result.get("PYTHONPATH")]))
    return result


def stop_children(children: Sequence[Child]) -> None:
    for child in children:
        child.release()
    deadline = time.monotonic() + STOP_SECONDS
    for process in (child.process for child in children if child.process):
        try:
            process.wait(max(0.0, deadline - time.monotonic()))
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def on_stop_signal(action: Callable[[], None]) -> None:
    for number in STOP_SIGNALS:
        # Under nohup, a hang-up stays ignored.
        if not (number.name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):
            signal.signal(number, lambda *_: action())


def when_parent_is_gone(stop: Callable[[], None]) -> None:
    """In a child: call `stop` when the supervisor lets go of it, and exit if that is not enough.

    The system closes the pipe however the supervisor ends, SIGKILL included.
    """
    # Off standard input, where a blocked read would stall the loading of libraries on Windows.
    lifeline = os.dup(0)
    with open(os.devnull) as nothing:
        os.dup2(nothing.fileno(), 0)

    def watch() -> None:
        while os.read(lifeline, 1):
            pass
        stop()
        time.sleep(STOP_SECONDS - 1)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
