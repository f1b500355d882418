"""The board: the small records from which any process can tell what should happen next.

    worker/<worker>                  a Pulse
    <job>/ticket                     a Ticket; the job is unfinished for as long as it exists
    <job>/progress                   a Progress
    <job>/claim/<chunk>/<attempt>    the worker that took the chunk; left behind only by a fault
    <job>/stored/<chunk>             the cost of a chunk that is stored but not yet merged

Decisions come from one atomic reading of the board, never from a process's memory, so any process
may die at any point.
"""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

from mobmc_web.jobs.store import Store

# This many jobs take turns, so that one long job does not hold up a class.
JOBS_AT_ONCE = 3


@dataclass(frozen=True)
class Ticket:
    kind: str
    owner_hash: str
    chunks: int
    submitted: float
    release: str


@dataclass(frozen=True)
class Progress:
    """The unbroken run of finished chunks 0 to `merged` - 1, and what it cost."""

    merged: int = 0
    seconds: float = 0.0
    size: int = 0
    summarized: int = 0  # chunks in the stored summary
    next_summary: float = 0.0  # no new one before this time


@dataclass(frozen=True)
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
    ticket: Ticket
    progress: Progress = field(default_factory=Progress)
    claims: dict[int, dict[int, str]] = field(default_factory=dict)  # chunk, attempt, worker
    stored: dict[int, dict[str, float]] = field(default_factory=dict)


class Board:
    """The board at one moment."""

    def __init__(self, store: Store, worker_timeout: float) -> None:
        self.now = store.now()
        records = store.board.read_all()
        self.jobs = {
            key.partition("/")[0]: Job(key.partition("/")[0], Ticket(**value))
            for key, value in records.items()
            if key.endswith("/ticket")
        }
        self.workers: dict[str, Pulse] = {}
        self.stale_keys: list[str] = []
        for key, value in records.items():
            match key.split("/"):
                case ["worker", worker] if self.now - value["seen"] < worker_timeout:
                    self.workers[worker] = Pulse(**value)
                case [job_id, _, *_] if job_id not in self.jobs:
                    self.stale_keys.append(key)
                case [job_id, "progress"]:
                    self.jobs[job_id].progress = Progress(**value)
                case [job_id, "claim", chunk, attempt]:
                    self.jobs[job_id].claims.setdefault(int(chunk), {})[int(attempt)] = value
                case [job_id, "stored", chunk]:
                    self.jobs[job_id].stored[int(chunk)] = value

    @cached_property
    def line(self) -> list[Job]:
        """Jobs in the order of service: everyone's first job comes before anyone's second."""
        earlier: Counter[str] = Counter()
        rank = {}
        by_age = sorted(self.jobs.values(), key=lambda job: (job.ticket.submitted, job.id))
        for job in by_age:
            rank[job.id] = earlier[job.ticket.owner_hash]
            earlier[job.ticket.owner_hash] += 1
        return sorted(by_age, key=lambda job: rank[job.id])

    @cached_property
    def front(self) -> list[Job]:
        """The jobs that share the workers now."""
        return self.line[: max(JOBS_AT_ONCE, len(self.workers))]

    def pulses_on(self, job: Job) -> list[Pulse]:
        """The live workers that hold a chunk of the job."""
        return [
            pulse
            for worker, pulse in self.workers.items()
            if pulse.job_id == job.id and worker in job.claims.get(pulse.chunk, {}).values()
        ]

    def free_chunk(self, job: Job) -> int | None:
        """The first chunk that needs a worker.

        Whoever holds the first unmerged chunk does the merging, so that one needs a worker even
        when it is stored. Workers stay close to it, since the job may prove complete there.
        """
        first = job.progress.merged
        held = {pulse.chunk for pulse in self.pulses_on(job)}
        for chunk in range(first, min(job.ticket.chunks, first + 2 * len(self.workers) + 2)):
            if chunk not in held and (chunk == first or chunk not in job.stored):
                return chunk
        return None

    def seconds_spent(self, job: Job) -> float:
        """Worker time on the job so far."""
        return job.progress.seconds + sum(seconds for _, seconds in self._unmerged(job))

    def chunks_done(self, job: Job) -> float:
        return job.progress.merged + sum(fraction for fraction, _ in self._unmerged(job))

    def _unmerged(self, job: Job) -> list[tuple[float, float]]:
        """The fraction done and the seconds spent, for each chunk begun but not merged."""
        begun = {pulse.chunk: (pulse.fraction, pulse.seconds) for pulse in self.pulses_on(job)}
        begun |= {chunk: (1.0, cost["seconds"]) for chunk, cost in job.stored.items()}
        return [work for chunk, work in begun.items() if chunk >= job.progress.merged]
