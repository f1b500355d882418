"""Sweeps and searches: by the command on its engines, and on a page."""

import json
import secrets
import subprocess
import sys
import time
from collections.abc import Iterator

import psutil

from benchmarks.client import Client
from benchmarks.released import OURS
from benchmarks.server import running_app

Row = tuple[str, str, str, bool]

_SWEEP = ("drug", "--sweep", "d_tx=1e-16:1e-11:15:log", "--sweep", "beta=0:3:10")
_SIMULATION = ("drug", "--run", "check", "--samples", "45000")
_CURVE = "sweep=d_tx=1e-16:1e-11:30:log"
_MAP = "sweep=d_tx=1e-16:1e-11:20:log&sweep=beta=0:5:20"


def measure() -> Iterator[Row]:
    yield from _engines()
    yield _long_sweep()
    yield from _on_a_page()


def _seconds(*words: str) -> float:
    began = time.perf_counter()
    OURS.command(*words)
    return time.perf_counter() - began


def _faster(what: str, goal: float, slow: float, quick: float) -> Row:
    return (
        what,
        f"{goal:g} times as fast",
        f"{slow / quick:.2f} times ({quick:.1f} s against {slow:.1f} s)",
        slow >= goal * quick,
    )


def _two_workers(what: str, goal: float, words: tuple[str, ...]) -> Row:
    one, two = (min(_seconds(*words, "--workers", count) for _ in range(2)) for count in "12")
    return _faster(f"{what}, two workers against one", goal, one, two)


def _engines() -> Iterator[Row]:
    yield _two_workers("A sweep of 150 drug settings", 1.7, _SWEEP)
    yield _two_workers("A simulation", 1.8, _SIMULATION)


def _seconds_and_megabytes(points: int) -> tuple[float, float]:
    words = ["drug", "--releases", "20", "--sweep", f"beta=0:1:{points}", "--workers", "2"]
    began, most = time.perf_counter(), 0
    quiet = subprocess.DEVNULL
    command = [sys.executable, "-m", "mobmc_web.cli", *words]
    with psutil.Popen(command, cwd=OURS.root, env=OURS.environment, stdout=quiet, stderr=quiet) as running:
        while running.poll() is None:
            most = max(most, running.memory_info().rss)
            time.sleep(0.02)
    if running.returncode:
        raise RuntimeError(f"mobmc {' '.join(words)} failed")
    return time.perf_counter() - began, most / 1e6


def _long_sweep() -> Row:
    (short, small), (long, large) = map(_seconds_and_megabytes, (1000, 10_000))
    measured = f"{long / short:.1f} times ({long:.0f} s); {large:.0f} MB against {small:.0f} MB"
    met = long <= 10.5 * short and large < small + 50
    return (
        "A sweep of 10,000 small points against 1000",
        "at most 10.5 times the time; memory level",
        measured,
        met,
    )


def _on_a_page() -> Iterator[Row]:
    with running_app() as app:
        time.sleep(5)  # The job workers are still loading.
        client = Client(app.address)
        for what, study, goal in (("A curve of 30", _CURVE, 3), ("A map of 20 by 20", _MAP, 30)):
            began = time.perf_counter()
            asked = {
                "page": "drug",
                "study": f"{study}&plot=total",
                "section": "headline",
                "owner": secrets.token_hex(),
            }
            job = client.ask("sweep", action="start", **asked)["id"]
            while (status := client.ask("sweep", action="status", id=job))["state"] in ("queued", "running"):
                time.sleep(0.2)
            seconds = time.perf_counter() - began
            yield (
                f"{what} drug settings, on the page",
                f"{goal} s",
                f"{seconds:.1f} s",
                status["state"] == "done" and seconds <= goal,
            )
        times = {}
        for page, key, number, wanted in (
            ("channel", "t", "cir_std", "0.02"),
            ("drug", "d_tx", "total", "1e7"),
            ("ook", "molecules", "max_ber", "1e-4"),
        ):
            began = time.perf_counter()
            reply = client.ask("solve", page=page, key=key, number=number, wanted=wanted, section="headline")
            times[page] = time.perf_counter() - began
            assert reply["answer"]["remedy"], json.dumps(reply)
        measured = ", ".join(f"{page} {seconds:.2f} s" for page, seconds in times.items())
        yield "Solving for a setting, on each page", "about 1 s", measured, max(times.values()) <= 1.3
