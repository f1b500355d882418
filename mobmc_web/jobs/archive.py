"""Requests and outcomes: the stored format that every later release must open.

    results   <job>/request   the request's text
    results   <job>/outcome   {"format": 1, and the fields of Outcome}; written once
    expiries  <job>           {"expires": seconds since 1970, "size": bytes}

To change it, raise FORMAT and have `Archive.outcome` convert the older ones.
"""

from dataclasses import dataclass, fields
from typing import Literal

from mobmc_web.jobs.store import Json, Store
from mobmc_web.work.kind import Data

FORMAT = 1
MAX_RESULTS = 5000
Ending = Literal["done", "failed", "cancelled"]


@dataclass(frozen=True)
class Outcome:
    kind: str
    state: Ending
    message: str
    summary: Data | None
    expires: float
    release: str


class Archive:
    def __init__(self, store: Store) -> None:
        self._results, self._expiries = store.results, store.expiries

    def add_request(self, job_id: str, request: str, expires: float) -> None:
        self._expiries.put(job_id, {"expires": expires, "size": len(request)})  # first: nothing may lack one
        self._results.put(f"{job_id}/request", request)

    def request(self, job_id: str) -> str | None:
        return self._results.read(f"{job_id}/request")

    def add_outcome(self, job_id: str, outcome: Outcome) -> bool:
        """Record how the job ended. False if it had ended already: the first outcome stands."""
        record = Json().serialize({"format": FORMAT, **vars(outcome)})
        if not self._results.storage.put_first_ending(f"{job_id}/outcome", record):
            return False
        expiry = {"expires": outcome.expires, "size": len(self.request(job_id) or "") + len(record)}
        self._expiries.storage.put_ending(job_id, Json().serialize(expiry))
        return True

    def outcome(self, job_id: str) -> Outcome | None:
        if (record := self._results.read(f"{job_id}/outcome")) is None:
            return None
        if record["format"] > FORMAT:
            message = "This result was saved by a newer release of mobmc, and this one cannot open it."
            return Outcome(record["kind"], "failed", message, None, record["expires"], record["release"])
        return Outcome(**{field.name: record[field.name] for field in fields(Outcome)})

    def remove(self, job_id: str) -> None:
        self._results.delete(f"{job_id}/outcome")
        self._results.delete(f"{job_id}/request")
        self._expiries.delete(job_id)

    def trim(self, now: float, max_bytes: float, unfinished: set[str]) -> None:
        """Remove what has expired, and then the oldest results until the rest fit."""
        entries = self._expiries.read_all()
        newest_first = sorted(entries.keys() - unfinished, key=lambda job_id: -entries[job_id]["expires"])
        size = 0
        for count, job_id in enumerate(newest_first):
            size += entries[job_id]["size"]
            if entries[job_id]["expires"] <= now or (count and size > max_bytes) or count >= MAX_RESULTS:
                self.remove(job_id)
