"""A class against the real server, on loopback, beside the last release. Every run is bounded in moves and in time."""

import random
import secrets
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from benchmarks.client import Client
from benchmarks.released import OURS, RELEASE, Code, released
from benchmarks.server import running_app
from benchmarks.visitor import PAGES, first_screens, fresh_query, main_sliders
from mobmc_web.ui.stops import stops

_PAUSE_SECONDS = 5
_MOVES = 12
_SECONDS = _PAUSE_SECONDS * (_MOVES + 1)
_VISITORS = 100
_GOAL_SECONDS, _GOAL_WHOLE = 0.5, 0.9


@dataclass
class _Record:
    main_plots: list[float] = field(default_factory=list)
    whole_screens: int = 0
    simulations: float = 0.0
    errors: list[str] = field(default_factory=list)

    @property
    def slow(self) -> float:
        return float(np.quantile(self.main_plots, 0.95))

    @property
    def whole(self) -> float:
        return self.whole_screens / len(self.main_plots)

    def __str__(self) -> str:
        return (
            f"{len(self.errors)} errors in {len(self.main_plots)} moves; median {np.median(self.main_plots):.2f} s, "
            f"95% within {self.slow:.2f} s; {self.whole:.0%} of screens whole; {self.simulations:.1f} simulations done"
        )


def measure() -> Iterator[tuple[str, str, str, bool]]:
    with released() as old:
        ours, theirs = _hold_class(OURS), _hold_class(old)
    yield (
        f"{_VISITORS} visitors and a simulation",
        f"95% of main plots within {_GOAL_SECONDS} s; {_GOAL_WHOLE:.0%} of screens whole before the next move",
        f"{ours}. {RELEASE}: {theirs}. Ratio of the 95% times: {ours.slow / theirs.slow:.2f}",
        ours.slow <= _GOAL_SECONDS and ours.whole >= _GOAL_WHOLE and not ours.errors and ours.simulations > 0,
    )


def _hold_class(code: Code) -> _Record:
    record, screens = _Record(), first_screens(code)
    with running_app(code) as app, ThreadPoolExecutor(_VISITORS + 1) as pool:
        time.sleep(5)  # The job workers are still loading.
        client = Client(app.address)
        pages = (PAGES[visitor % len(PAGES)] for visitor in range(_VISITORS))
        tasks = [pool.submit(_visit, client, page, screens[page], record) for page in pages]
        for task in [*tasks, pool.submit(_simulate, client, record)]:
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


def _visit(client: Client, page: str, screen: list[str], record: _Record) -> None:
    """A main slider every few seconds: the headline, then the rest of the `screen` until the next move."""
    sliders = main_sliders(page)
    query, tab = fresh_query(), {"page": page, "visitor": secrets.token_hex(8)}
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
                asked = [{"query": query, "section": name, **tab} for name in names if name in screen]
                fetching.append(section_lane.submit(_fetch, client, asked, due + _PAUSE_SECONDS, record))
            except (OSError, KeyError) as error:
                record.errors.append(repr(error))
    record.errors += [repr(fault) for each in fetching if (fault := each.exception())]


def _fetch(client: Client, sections: list[dict[str, str]], moves_on: float, record: _Record) -> None:
    parts = [_until_answered(client, "section", moves_on, **request) for request in sections]
    record.errors += [part["error"] for part in parts if part and "error" in part]
    record.whole_screens += None not in parts and time.perf_counter() < moves_on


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
