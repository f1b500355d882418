"""Folding finished chunks into a job's result, always in order, so that timing cannot change it."""

import time
from collections.abc import Collection
from dataclasses import replace

from mobmc_web.jobs.board import Job
from mobmc_web.jobs.job_queue import JobQueue
from mobmc_web.work.kind import Data

MAX_CHUNK_BYTES_PER_JOB = 100_000_000
SUMMARY_INTERVAL_SECONDS = 0.5
# Summaries so far may take a tenth of the time; the rest is for the chunks.
WORK_PER_SUMMARY = 10


class Merger:
    def __init__(self, queue: JobQueue) -> None:
        self._queue = queue
        self._loaded: dict[str, list[Data]] = {}

    def keep_only(self, job_ids: Collection[str]) -> None:
        self._loaded = {job_id: chunks for job_id, chunks in self._loaded.items() if job_id in job_ids}

    def merge(self, job: Job, request: str) -> None:
        """Extend the run of merged chunks as far as it goes, and end the job if that completes it."""
        kind, store = self._queue.kinds[job.ticket.kind], self._queue.store
        progress = job.progress
        while cost := job.stored.get(progress.merged):
            progress = replace(
                progress,
                merged=progress.merged + 1,
                seconds=progress.seconds + cost["seconds"],
                size=progress.size + int(cost["size"]),
            )
            if progress.size > MAX_CHUNK_BYTES_PER_JOB:
                raise ValueError(
                    f"The job passed the limit of {MAX_CHUNK_BYTES_PER_JOB / 1e6:g} MB of working data. "
                    "Ask for fewer samples."
                )
            chunks = self._first_chunks(job.id, progress.merged)
            if progress.merged == job.ticket.chunks or kind.is_complete(request, chunks):
                self._queue.end(job, "done", summary=kind.summarize(request, chunks))
                return
        if store.now() >= progress.next_summary:
            chunks = self._first_chunks(job.id, progress.merged)
            began = time.monotonic()
            store.scratch.put(f"{job.id}/summary", kind.summarize(request, chunks))
            # The first summary also pays for set-up that the kind then keeps.
            cost_seconds = time.monotonic() - began if progress.summarized else 0.0
            pause = max(SUMMARY_INTERVAL_SECONDS, WORK_PER_SUMMARY * cost_seconds)
            progress = replace(progress, summarized=progress.merged, next_summary=store.now() + pause)
        store.board.put(f"{job.id}/progress", vars(progress))
        for chunk in job.stored:
            if chunk < progress.merged:
                store.board.delete(f"{job.id}/stored/{chunk}")

    def _first_chunks(self, job_id: str, count: int) -> list[Data]:
        chunks = self._loaded.setdefault(job_id, [])
        while len(chunks) < count:
            chunk = self._queue.store.scratch.get(f"{job_id}/chunk/{len(chunks)}")
            if chunk is None:
                raise ValueError("Part of the job's work was lost from the server's storage.")
            chunks.append(chunk)
        return chunks[:count]
