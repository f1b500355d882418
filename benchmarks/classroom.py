"""A class against the real server, on loopback, beside release 1.0.0. Every run is bounded in moves and in time."""

import random
import secrets
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from benchmarks.client import Client, ReleasedClient
from benchmarks.released import OURS, Code, released
from benchmarks.server import running_app
from mobmc_web.topics.registry import FORMS
from mobmc_web.ui.stops import stops

_PAUSE_SECONDS = 5
_MOVES = 12
_SECONDS = _PAUSE_SECONDS * (_MOVES + 1)
# The slowest that both releases' controls allow.
_SLOW_SETTINGS = (
    ("drug", "releases=30000&checks_per_interval=10&d_tx=1e-12&shared_path=on"),
    ("drug", "releases=30000&checks_per_interval=5&beta=3&target_shape=daily&shared_path=on"),
    ("ook", "isi=on&counting=poisson&design=joint&bits=40&duration=400"),
    ("ook", "isi=on&counting=poisson&design=joint&bits=300&duration=3000"),
)


@dataclass(frozen=True)
class _Lesson:
    name: str
    visitors: int
    goal_seconds: float
    slow_visitors: bool = False


_LESSONS = (
    _Lesson("30 visitors and a simulation", 30, 1.5),
    _Lesson("30 visitors, while four others use the slowest settings", 30, 1.0, slow_visitors=True),
    _Lesson("100 visitors and a simulation", 100, 1.5),
)


@dataclass
class _Record:
    main_plots: list[float] = field(default_factory=list)
    whole_pages: int = 0
    slow_answers: int = 0
    simulations: float = 0.0
    errors: list[str] = field(default_factory=list)

    def __str__(self) -> str:
        median, slow = np.quantile(self.main_plots, [0.5, 0.95])
        moves = f"{len(self.errors)} errors in {len(self.main_plots)} moves"
        whole = f"{self.whole_pages / len(self.main_plots):.0%} of pages whole before the next move"
        return f"{moves}; median {median:.2f} s, 95% within {slow:.2f} s; {whole}"


def measure() -> Iterator[tuple[str, str, str, bool]]:
    with released() as old:
        for lesson in _LESSONS:
            ours, theirs = _hold(lesson, OURS), _hold(lesson, old)
            beside = (
                f"the four got {ours.slow_answers} answers"
                if lesson.slow_visitors
                else f"the worker finished {ours.simulations:.1f} simulations"
            )
            measured = f"{ours}; {beside}. 1.0.0: {theirs}"
            quick = bool(np.quantile(ours.main_plots, 0.95) <= lesson.goal_seconds)
            met = quick and not ours.errors and ours.simulations + ours.slow_answers > 0
            yield lesson.name, f"no errors; 95% within {lesson.goal_seconds:g} s", measured, met


def _hold(lesson: _Lesson, code: Code) -> _Record:
    record, pages = _Record(), list(FORMS)
    with running_app(code) as app, ThreadPoolExecutor(lesson.visitors + len(_SLOW_SETTINGS)) as pool:
        time.sleep(5)  # The job workers are still loading.
        client = (Client if code is OURS else ReleasedClient)(app.address)
        tasks = [pool.submit(_visit, client, pages[i % len(pages)], record) for i in range(lesson.visitors)]
        if lesson.slow_visitors:
            tasks += [pool.submit(_visit_slowly, client, *settings, record) for settings in _SLOW_SETTINGS]
        else:
            tasks.append(pool.submit(_simulate, client, record))
        for task in tasks:
            task.result()
    return record


def _until_answered(client: Client, lane: str, deadline: float, **request: Any) -> dict[str, Any] | None:
    """Asks again as the page's script does. None if the visitor moves on first."""
    while (began := time.perf_counter()) < deadline:
        reply = client.ask(lane, **request)
        if not reply.get("pending") and not reply.get("busy"):
            return reply
        pause = 1.0 if reply.get("pending", {}).get("state") == "waiting" else 0.4
        time.sleep(max(began + pause - time.perf_counter(), 0))
    return None


def _visit(client: Client, page: str, record: _Record) -> None:
    """A main slider every few seconds: the headline, then the other sections until the next move."""
    sliders = [row for row in FORMS[page].parameters.values() if row.group == "Main"]
    query, tab = f"r0={random.uniform(9.5e-6, 10.5e-6)}", {"page": page, "visitor": secrets.token_hex(8)}
    first, fetching = time.perf_counter() + random.uniform(0, _PAUSE_SECONDS), []
    # As on the page, a move does not wait for a section that is still on its way.
    with ThreadPoolExecutor(1) as section_lane:
        for due in first + _PAUSE_SECONDS * np.arange(_MOVES):
            time.sleep(max(due - time.perf_counter(), 0))
            row = random.choice(sliders)
            edits = {row.key: random.choice(stops(row))}
            try:
                reply = _until_answered(
                    client, "headline", due + 2 * _SECONDS, query=query, edits=edits, **tab
                )
                record.main_plots.append(time.perf_counter() - due)
                if reply is None:
                    raise TimeoutError("no main plot")
                query, names = reply["query"], reply.get("sections", []) if "answer" in reply else []
                asked = [{"query": query, "section": name, **tab} for name in names]
                fetching.append(section_lane.submit(_fetch, client, asked, due + _PAUSE_SECONDS, record))
            except (OSError, KeyError) as error:
                record.errors.append(repr(error))
    record.errors += [repr(fault) for each in fetching if (fault := each.exception())]


def _fetch(client: Client, sections: list[dict[str, str]], moves_on: float, record: _Record) -> None:
    parts = [_until_answered(client, "section", moves_on, **request) for request in sections]
    record.errors += [part["error"] for part in parts if part and "error" in part]
    record.whole_pages += None not in parts and time.perf_counter() < moves_on


def _visit_slowly(client: Client, page: str, settings: str, record: _Record) -> None:
    """Asks for one whole page after another, each at a new distance."""
    end, tab = time.perf_counter() + _SECONDS, {"page": page, "visitor": secrets.token_hex(8)}
    while time.perf_counter() < end:
        query = f"{settings}&r0={random.uniform(9.5e-6, 10.5e-6)}"
        with suppress(OSError):
            reply = _until_answered(client, "headline", end, query=query, **tab) or {}
            record.slow_answers += "answer" in reply
            for name in reply.get("sections", []):
                _until_answered(client, "section", end, query=query, section=name, **tab)


def _simulate(client: Client, record: _Record) -> None:
    """Keeps the drug page's default simulation running and polled."""
    end, owner = time.perf_counter() + _SECONDS, secrets.token_hex()
    while time.perf_counter() < end:
        query = f"seed={random.randrange(2**32)}"
        status = client.ask("job", action="start", kind="drug", query=query, owner=owner)
        job = status["id"]
        while time.perf_counter() < end and status.get("state", "queued") in ("queued", "running"):
            time.sleep(0.5)
            status = client.ask("job", action="status", id=job, revision=status.get("revision"))
        if "error" in status or status.get("state") == "failed":
            record.errors.append(str(status))
        record.simulations += status.get("progress", 0.0)
