"""Gives each call to a child process, by how urgent and how slow it is.

Main plots have children of their own, and all else has children of a lower priority. A call that overruns its
processor time keeps its child, which drops to the lowest priority and is replaced. That child holds what the
call has cached, so its visitors' next calls go there too, until one of their main plots is quick again. A slow
call is stopped when all its visitors have moved on or left. Calls wait in the order in which their settings
were first seen, so a visitor who pauses gets a whole page, and does not queue anew for each part of it.
"""

import threading
import time
from collections import OrderedDict
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import orjson

from mobmc_web.computing.calls import PATIENCE_SECONDS, Call, Data, Pending, Task
from mobmc_web.computing.child import CallFailed, Child

_MOST_WAITING_BYTES = 64_000_000
_MOST_WAITING_CALLS = 1000
_MOST_REMEMBERED_BYTES = 48_000_000
# A request waits for its result before its visitor is told to ask again: one turn, if the work is slow. A full
# server holds it longer, since the asking would take the time that the work needs.
_TURN_SECONDS, _MOST_TURNS = 0.5, 4
_MOST_HELD_REQUESTS = 128


@dataclass(eq=False)
class _Station:
    """A thread that tends one child."""

    lane: str
    wake: threading.Event = field(default_factory=threading.Event)
    task: Task | None = None
    visitors: set[str] = field(default_factory=set)  # Those whose slow work it has done.


class Dispatcher:
    def __init__(
        self,
        preload: str,
        cores: int,
        niceness: int,
        *,
        urgent_seconds: float = 0.35,
        other_seconds: float = 2.5,
    ) -> None:
        self._preload, self._most_slow = preload, 2 * cores + 2
        self._allowed_seconds = {True: urgent_seconds, False: other_seconds}
        self._niceness = {"urgent": 0, "other": round(0.6 * niceness), "slow": niceness}
        self._lock = threading.Lock()
        self._held = threading.Semaphore(_MOST_HELD_REQUESTS)
        self._tasks: dict[bytes, Task] = {}
        self._first_seen: dict[int, float] = {}  # By the hash of a subject, oldest first.
        self._remembered: OrderedDict[bytes, bytes] = OrderedDict()
        self._remembered_bytes = 0
        self._stations: list[_Station] = []
        self._closed = False
        with self._lock:
            for lane in ("urgent", "other") * cores:
                self._open_station(lane)

    def ask(self, call: Call, visitor: str) -> Data | Pending:
        """The result, if it is ready soon. A ValueError comes back as {"error": its text}."""
        key = call.key
        with self._lock:
            if call.urgent:
                self._move_on(visitor, call.subject)
            if (result := self._remembered.get(key)) is not None:
                self._remembered.move_to_end(key)
                return orjson.loads(result)
            if key not in self._tasks and self._is_full():
                return Pending(0.0, "waiting")
            task = self._tasks.setdefault(key, Task(call, self._rank(call.subject)))
            task.asked_at[visitor] = time.monotonic()
            self._offer(task)
        # Threads are few, and a main plot must always find one.
        if call.urgent:
            _hold(task, visitor)
        elif self._held.acquire(blocking=False):
            _hold(task, visitor)
            self._held.release()
        if task.fault:
            raise CallFailed(task.fault)
        return task.pending if task.result is None else orjson.loads(task.result)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for station in self._stations:
                station.wake.set()

    def _move_on(self, visitor: str, subject: str | None) -> None:
        for task in self._tasks.values():
            if task.call.subject not in (None, subject):
                task.asked_at.pop(visitor, None)

    def _rank(self, subject: str | None) -> float:
        if subject is None:
            return time.monotonic()
        if len(self._first_seen) > _MOST_WAITING_CALLS:
            del self._first_seen[next(iter(self._first_seen))]
        return self._first_seen.setdefault(hash(subject), time.monotonic())

    def _is_full(self) -> bool:
        self._drop_unwanted()
        waiting_bytes = sum(len(task.call.message) for task in self._tasks.values())
        return len(self._tasks) >= _MOST_WAITING_CALLS or waiting_bytes > _MOST_WAITING_BYTES

    def _drop_unwanted(self) -> None:
        for task in [task for task in self._tasks.values() if not task.running and not task.wanted]:
            self._end(task)

    def _dispatch(self) -> None:
        self._drop_unwanted()
        for task in sorted(self._tasks.values(), key=lambda task: task.rank):
            self._offer(task)

    def _offer(self, task: Task) -> None:
        if not task.running and (station := self._station_for(task)):
            task.running, station.task = True, task
            station.wake.set()

    def _station_for(self, task: Task) -> _Station | None:
        idle = [station for station in self._stations if station.task is None]
        known = [
            station for station in self._slow_stations() if not station.visitors.isdisjoint(task.asked_at)
        ]
        if task.slow or known:
            if own := [station for station in known if station in idle]:
                return own[0]
            if len(self._slow_stations()) < self._most_slow:
                return self._open_station("slow")
        lane = "slow" if task.slow else "urgent" if task.call.urgent else "other"
        return next((station for station in idle if station.lane == lane), None)

    def _slow_stations(self) -> list[_Station]:
        return [station for station in self._stations if station.lane == "slow"]

    def _open_station(self, lane: str) -> _Station:
        self._stations.append(station := _Station(lane))
        threading.Thread(target=self._tend, args=(station,), name=f"computing {lane}", daemon=True).start()
        return station

    def _tend(self, station: _Station) -> None:
        child = None
        while True:
            child = self._living(child, station)  # Ahead of the call, so that no visitor waits for it.
            if (task := self._next_task(station)) is None:
                break
            child = self._living(child, station)
            self._finish(station, task, *self._run(station, task, child))
        if child:
            child.end()

    def _living(self, child: Child | None, station: _Station) -> Child | None:
        if child and child.alive:
            return child
        with suppress(EOFError, OSError):
            return Child(self._preload, self._niceness[station.lane])
        return None

    def _run(self, station: _Station, task: Task, child: Child | None) -> tuple[bytes | None, str]:
        """The result, and the fault."""
        if child is None:
            return None, "no process could be started"
        seconds = self._allowed_seconds[task.call.urgent]
        try:
            return child.run(task.call.message, seconds, partial(self._goes_on, station, task, child)), ""
        except CallFailed as error:
            return None, str(error)
        except (EOFError, OSError):
            child.end()
            return None, "its process ended"

    def _next_task(self, station: _Station) -> Task | None:
        """None once the station has closed, as a slow one does when it is left idle."""
        while True:
            woken = station.wake.wait(PATIENCE_SECONDS if station.lane == "slow" else None)
            with self._lock:
                station.wake.clear()
                if self._closed or not (woken or station.task):
                    self._stations.remove(station)
                    return None
                if station.task:
                    return station.task

    def _goes_on(self, station: _Station, task: Task, child: Child, overrun: bool) -> bool:
        with self._lock:
            task.slow |= overrun
            if task.slow and station.lane != "slow":
                if not task.wanted or len(self._slow_stations()) >= self._most_slow:
                    return False
                child.lower_priority(self._niceness["slow"])
                vacant, station.lane = station.lane, "slow"
                self._open_station(vacant)
                self._dispatch()
            if task.slow:
                station.visitors.update(task.asked_at)
            return not self._closed and (task.wanted or station.lane != "slow")

    def _finish(self, station: _Station, task: Task, result: bytes | None, fault: str) -> None:
        """A task with neither a result nor a fault was stopped. It waits for a slow station if it is still wanted."""
        with self._lock:
            task.running, task.result, task.fault, station.task = False, result, fault, None
            if result is not None or fault:
                self._end(task)
            if result is not None:
                self._remember(task.call.key, result)
                if task.call.urgent and not task.slow:
                    for each in self._slow_stations():
                        each.visitors.difference_update(task.asked_at)
            self._dispatch()

    def _end(self, task: Task) -> None:
        del self._tasks[task.call.key]
        task.ended.set()

    def _remember(self, key: bytes, result: bytes) -> None:
        self._remembered[key] = result
        self._remembered_bytes += len(result)
        while self._remembered_bytes > _MOST_REMEMBERED_BYTES and len(self._remembered) > 1:
            self._remembered_bytes -= len(self._remembered.popitem(last=False)[1])


def _hold(task: Task, visitor: str) -> None:
    for _ in range(_MOST_TURNS):
        if task.ended.wait(_TURN_SECONDS) or task.slow or visitor not in task.asked_at:
            return
