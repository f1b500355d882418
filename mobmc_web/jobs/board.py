"""The board: small records, from one atomic reading of which any process can tell what should happen next.

worker/<worker>                 a Pulse
<job>/ticket                    what a Job is; it is unfinished for as long as this exists
<job>/progress                  how far its merging has got
<job>/stored/<chunk>            the seconds and bytes of a chunk that is stored but not yet merged
<job>/claim/<chunk>/<attempt>   the name of one of huey's locks, which only a fault leaves behind
"""

import re
from collections import Counter
from dataclasses import dataclass, field

from mobmc_web.jobs.store import Store

JOB_ID = re.compile("[0-9a-f]{24}")
# This many jobs take turns, so that one long job does not hold up a class.
JOBS_AT_ONCE = 3


@dataclass
class Pulse:
    """A worker's last sign of life, and what it was doing."""

    seen: float
    job_id: str | None = None
    chunk: int = 0
    fraction: float = 0.0
    seconds: float = 0.0


@dataclass
class Job:
    id: str
    kind: str
    owner_hash: str
    chunks: int
    submitted: float
    release: str
    merged: int = 0  # the unbroken run of finished chunks, which cost `seconds` and take `size` bytes
    seconds: float = 0.0
    size: int = 0
    summarized: int = 0  # chunks in the stored summary
    next_summary: float = 0.0  # no new one before this time
    stored: dict[int, dict[str, float]] = field(default_factory=dict)
    attempts: Counter[int] = field(default_factory=Counter)
    pulses: dict[int, Pulse] = field(default_factory=dict)  # of the live workers, by chunk

    def effort(self) -> tuple[float, float]:
        """The chunks done, in part or whole, and the workers' seconds on them."""
        begun = {chunk: (pulse.fraction, pulse.seconds) for chunk, pulse in self.pulses.items()}
        begun |= {chunk: (1.0, cost["seconds"]) for chunk, cost in self.stored.items()}
        parts = [(self.merged, self.seconds), *(begun[chunk] for chunk in begun if chunk >= self.merged)]
        return sum(done for done, _ in parts), sum(seconds for _, seconds in parts)


class Board:
    """`line` is the order of service, in which everyone's first job comes before anyone's second."""

    def __init__(self, store: Store, worker_timeout: float) -> None:
        self.now, records = store.now(), store.board.read_all()
        self.jobs = {key[:24]: Job(key[:24], **records[key]) for key in records if key.endswith("/ticket")}
        self.workers = 0
        self.stale_keys: list[str] = []
        for key, value in records.items():
            named = JOB_ID.search(key)  # huey puts a prefix before the names of locks and of revoked tasks
            job = self.jobs.get(named[0]) if named else None
            if key.startswith("worker/") and self.now - value["seen"] < worker_timeout:
                self.workers += 1
                if value["job_id"] in self.jobs:
                    self.jobs[value["job_id"]].pulses[value["chunk"]] = Pulse(**value)
            elif job is None:
                self.stale_keys.append(key)
            elif key.endswith("/progress"):
                vars(job).update(value)
            elif "/stored/" in key:
                job.stored[int(key.split("/")[2])] = value
            elif "/claim/" in key:
                job.attempts[int(key.split("/")[2])] += 1
        by_age = sorted(self.jobs.values(), key=lambda job: (job.submitted, job.id))
        owners = [job.owner_hash for job in by_age]
        rank = {job.id: owners[:place].count(job.owner_hash) for place, job in enumerate(by_age)}
        self.line = sorted(by_age, key=lambda job: rank[job.id])
        self.front = {job.id: job for job in self.line[: max(JOBS_AT_ONCE, self.workers)]}

    def free_chunk(self, job: Job) -> int | None:
        """The first chunk that needs a worker.

        Whoever holds the first unmerged chunk does the merging, so that one needs a worker even
        when it is stored. Workers stay close to it, since the job may prove complete there.
        """
        for chunk in range(job.merged, min(job.chunks, job.merged + 2 * self.workers + 2)):
            if chunk not in job.pulses and (chunk == job.merged or chunk not in job.stored):
                return chunk
        return None
