"""Do memory and disk level off? Drives a real server through slider changes and jobs.

    python -m benchmarks.soak [--changes 10000] [--jobs 100]

Results are given little room, so that the run reaches the state in which old ones make way for new.
"""

import argparse
import random
import sys
import time
from dataclasses import astuple, dataclass
from pathlib import Path

import psutil

from benchmarks.client import Client
from benchmarks.server import running_app
from mobmc_web.topics.registry import FORMS
from mobmc_web.ui.stops import stops

RESULTS_MB = 1
# Small problems: what is counted is requests, not arithmetic.
SIZE = {"channel": "", "drug": "releases=100", "ook": "bits=6"}
READINGS = 20
JOB_PATIENCE_SECONDS = 600
# From the third quarter of the run to the last, a peak may rise by this much.
ALLOWED_GROWTH = 0.05
# The folder swells and shrinks with SQLite's log, which is emptied at about 4 MB. So it gets a bound instead.
MOST_DISK_MB = RESULTS_MB + 5


@dataclass(frozen=True)
class Reading:
    web_mb: float
    worker_mb: float
    disk_mb: float
    open_files: float


def change_a_slider(client: Client, generator: random.Random, with_sections: bool) -> None:
    """Set a page's main sliders at random, so that the caches keep missing."""
    page = generator.choice(list(FORMS))
    edits = {
        key: generator.choice(stops(row))
        for key, row in FORMS[page].parameters.items()
        if row.group == "Main"
    }
    reply = client.ask("headline", page=page, query=SIZE[page], edits=edits)
    if with_sections:  # as when a drag ends
        for section in reply.get("sections", []):
            client.ask("section", page=page, query=reply["query"], section=section)


def run_a_job(client: Client, number: int) -> None:
    kind = list(FORMS)[number % len(FORMS)]
    query = f"{SIZE[kind]}&samples=200&seed={number}&d_tx={1 + number / 100}e-14"
    job = client.ask("job", action="start", kind=kind, query=query, owner="the soak test")["id"]
    deadline = time.monotonic() + JOB_PATIENCE_SECONDS
    while (status := client.ask("job", action="status", id=job))["state"] != "done":
        if status["state"] == "failed" or time.monotonic() > deadline:
            raise RuntimeError(f"job {number} did not finish: {status['text']}")
        time.sleep(0.25)


def take_reading(server: psutil.Process, data_dir: Path) -> Reading:
    family = server.children(recursive=True)
    workers = [process for process in family if "mobmc_web.serving.job_process" in process.cmdline()]
    return Reading(
        web_mb=sum(process.memory_info().rss for process in family if process not in workers) / 1e6,
        worker_mb=sum(process.memory_info().rss for process in workers) / 1e6,
        disk_mb=sum(file.stat().st_size for file in data_dir.iterdir()) / 1e6,
        open_files=sum(process.num_fds() for process in family),
    )


def soak(changes: int, jobs: int) -> list[Reading]:
    generator, readings = random.Random(0), []
    print("changes   jobs   web MB  worker MB  disk MB  open files")
    with running_app(MOBMC_RESULTS_MB=str(RESULTS_MB)) as app:
        server, client = psutil.Process(app.pid), Client(app.address)
        first_family = None
        for step in range(READINGS):
            changes_so_far, jobs_so_far = (total * (step + 1) // READINGS for total in (changes, jobs))
            for number in range(changes * step // READINGS, changes_so_far):
                change_a_slider(client, generator, with_sections=number % 50 == 0)
            for number in range(jobs * step // READINGS, jobs_so_far):
                run_a_job(client, number)
            family = set(server.children(recursive=True))
            if family != (first_family := first_family or family):
                raise RuntimeError("a process was replaced, which would hide a leak")
            readings.append(take_reading(server, app.data_dir))
            line = "{:7} {:6} {:8.0f} {:10.0f} {:8.1f} {:11}"
            print(line.format(changes_so_far, jobs_so_far, *astuple(readings[-1])), flush=True)
    return readings


def main() -> int:
    parser = argparse.ArgumentParser(description="Check that memory and disk level off.")
    parser.add_argument("--changes", type=int, default=10_000)
    parser.add_argument("--jobs", type=int, default=100)
    args = parser.parse_args()
    readings = soak(args.changes, args.jobs)
    quarter, disk_mb = READINGS // 4, max(reading.disk_mb for reading in readings)
    level = disk_mb <= MOST_DISK_MB
    print(f"disk_mb: at most {disk_mb:.1f}")
    for name in ("web_mb", "worker_mb", "open_files"):
        values = [getattr(reading, name) for reading in readings]
        growth = max(values[-quarter:]) / max(values[-2 * quarter : -quarter]) - 1
        level &= growth <= ALLOWED_GROWTH
        print(f"{name}: {growth:+.1%} over the last quarter")
    print("Level." if level else "Still growing.")
    return 0 if level else 1


if __name__ == "__main__":
    sys.exit(main())
