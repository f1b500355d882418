"""A class of thirty against the real server, on loopback, while a simulation runs."""

import random
import secrets
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

import numpy as np

from benchmarks.client import Client
from benchmarks.server import running_app
from mobmc_web.topics.registry import FORMS
from mobmc_web.ui.stops import stops

_VISITORS = 30
_PAUSE_SECONDS = 5
_MOVES = 24


@dataclass
class _Record:
    main_plots: list[float] = field(default_factory=list)
    whole_pages: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


def measure() -> list[tuple[str, str, str, bool]]:
    record = _Record()
    with running_app() as app, ThreadPoolExecutor(_VISITORS + 1) as pool:
        time.sleep(5)  # The job workers are still loading.
        client = Client(app.address)
        tasks = [pool.submit(_visit, client, list(FORMS)[i % len(FORMS)], record) for i in range(_VISITORS)]
        progress = pool.submit(_simulate, client, record).result()
        for task in tasks:
            task.result()
    median, slow = np.quantile(record.main_plots, [0.5, 0.95])
    finished = len(record.whole_pages) / len(record.main_plots)
    measured = (
        f"{len(record.errors)} errors in {len(record.main_plots)} moves; median {median:.2f} s, 95% within "
        f"{slow:.2f} s. The other plots were in before the next move {finished:.0%} of the time; the "
        f"simulation did {progress:.1f} checks' worth"
    )
    met = not record.errors and slow <= 1.5 and progress > 0
    return [("30 visitors and a simulation, two minutes", "no errors; 95% within 1.5 s", measured, met)]


def _visit(client: Client, page: str, record: _Record) -> None:
    """Sends what the page's script would: the headline, then the other sections until the next move."""
    sliders = [row for row in FORMS[page].parameters.values() if row.group == "Main"]
    query = f"r0={random.uniform(9.5e-6, 10.5e-6)}"
    first = time.perf_counter() + random.uniform(0, _PAUSE_SECONDS)
    for due in first + _PAUSE_SECONDS * np.arange(_MOVES):
        time.sleep(max(due - time.perf_counter(), 0))
        row = random.choice(sliders)
        try:
            reply = client.ask("headline", page=page, query=query, edits={row.key: random.choice(stops(row))})
            record.main_plots.append(time.perf_counter() - due)
            query, sections = reply["query"], reply.get("sections", [])
            while sections and time.perf_counter() < due + _PAUSE_SECONDS - 0.5:
                part = client.ask("section", page=page, query=query, section=sections[0])
                if "error" in part:
                    record.errors.append(part["error"])
                if part.get("busy"):
                    time.sleep(random.uniform(0.15, 0.45))
                else:
                    sections.pop(0)
            if not sections:
                record.whole_pages.append(time.perf_counter() - due)
        except (OSError, KeyError) as error:
            record.errors.append(repr(error))


def _simulate(client: Client, record: _Record) -> float:
    """Keeps the drug page's default check running and polled. Returns how many checks' worth got done."""
    end, done, owner = time.perf_counter() + _PAUSE_SECONDS * (_MOVES + 1), 0.0, secrets.token_hex()
    while time.perf_counter() < end:
        query = f"seed={random.randrange(2**32)}"
        status = client.ask("job", action="start", kind="drug", query=query, owner=owner)
        job = status["id"]
        while time.perf_counter() < end and status.get("state", "queued") in ("queued", "running"):
            time.sleep(0.5)
            status = client.ask("job", action="status", id=job, revision=status.get("revision"))
        if "error" in status or status.get("state") == "failed":
            record.errors.append(str(status))
        done += status.get("progress", 0.0)
    return done
