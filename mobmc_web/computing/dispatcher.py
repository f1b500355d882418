"""Gives each call to a child process, by how urgent and how slow it is.

Main plots have children of their own, and all else has children of a lower priority. A call that overruns its
processor time keeps its child, which drops to the lowest priority and is replaced. That child holds what the
call has cached, so its visitors' next calls go there too, until one of their main plots is quick again. A slow
call is stopped when all its visitors have moved on or left. A call takes its place in the queue from when
its settings were first seen, so a visitor does not queue anew for each part of a page.

A child gets a lane, and so calls, only once it has loaded. One more is kept spare, to fill the next vacancy.
Without fork, loading takes seconds, and the spare may not be enough. There a quick call whose lane is short
borrows any idle child, a slow call makes way if none is left, and a call is stopped without ending its child.
"""

import logging
import threading
import time
from collections import OrderedDict
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

import orjson

from mobmc_web.computing.calls import PATIENCE_SECONDS, Call, Data, Pending, Task
from mobmc_web.computing.child import START_METHOD, CallFailed, Child

_MOST_WAITING_BYTES = 64_000_000
_MOST_WAITING_CALLS = 1000
_MOST_REMEMBERED_BYTES = 48_000_000
# A request waits for its result before its visitor is told to ask again: one turn, if the work is slow. A full
# server holds it longer, since the asking would take the time that the work needs.
_TURN_SECONDS, _MOST_TURNS = 0.5, 4
_MOST_HELD_REQUESTS = 128
# An interrupted call that runs on for this long is deep in compiled code.
_GRACE_SECONDS = 0.5
# After so many in a row, only a request starts another child.
_MOST_FAILED_STARTS = 3
# A visitor who has kept the same settings for this long has paused to read.
_PAUSED_SECONDS = 10.0

log = logging.getLogger("mobmc.computing")


@dataclass(eq=False)
class _Station:
    """A thread that tends one child."""

    lane: str = "loading"  # Then "spare", and from there "urgent", "other" or "slow".
    wake: threading.Event = field(default_factory=threading.Event)
    task: Task | None = None
    interrupted_at: float | None = None
    visitors: set[str] = field(default_factory=set)  # Those whose slow work it has done.

    @property
    def is_stuck(self) -> bool:
        return self.interrupted_at is not None and time.monotonic() > self.interrupted_at + _GRACE_SECONDS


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
        self._new_child = partial(Child, preload, START_METHOD)
        self._starts_cold = START_METHOD == "spawn"
        self._cores, self._most_slow = cores, 2 * cores + 2
        self._allowed_seconds = {True: urgent_seconds, False: other_seconds}
        self._niceness = {"spare": 0, "urgent": 0, "other": round(0.6 * niceness), "slow": niceness}
        self._lock = threading.Lock()
        self._held = threading.Semaphore(_MOST_HELD_REQUESTS)
        self._tasks: dict[bytes, Task] = {}
        self._first_seen: dict[int, float] = {}  # By the hash of a subject, oldest first.
        self._remembered: OrderedDict[bytes, bytes] = OrderedDict()
        self._remembered_bytes = 0
        self._stations: list[_Station] = []
        self._closed = False
        self._failed_starts = 0
        self._started = threading.Event()
        with self._lock:
            self._staff()

    def wait_until_started(self) -> None:
        """Returns once a child can take a call, or none can be started."""
        self._started.wait()

    def ask(self, call: Call, visitor: str) -> Data | Pending:
        """The result, if it is ready soon. An InputError comes back as {"error": its text}.

        Any other exception is logged, raises CallFailed here, and is not remembered.
        """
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
            self._staff()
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
            self._started.set()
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
        self._staff()
        for task in sorted(self._tasks.values(), key=partial(_place_in_queue, now=time.monotonic())):
            self._offer(task)

    def _offer(self, task: Task) -> None:
        if not task.running and (station := self._station_for(task)):
            task.running, station.task = True, task
            station.wake.set()

    def _station_for(self, task: Task) -> _Station | None:
        known = [station for station in self._in("slow") if not station.visitors.isdisjoint(task.asked_at)]
        if own := _first_idle(known):
            return own
        # A spare that is costly to replace is not spent on a guess.
        needs_own = task.slow or (known and not self._starts_cold)
        if (
            needs_own
            and len(self._in("slow")) < self._most_slow
            and (spare := _first_idle(self._in("spare")))
        ):
            spare.lane = "slow"
            self._staff()
            return spare
        if task.slow:
            return _first_idle(self._in("slow"))
        lane = "urgent" if task.call.urgent else "other"
        if self._starts_cold and sum(not _is_held_up(each) for each in self._in(lane)) < self._cores:
            return _first_idle(self._in(lane, "spare", "other", "slow", "urgent"))
        return _first_idle(self._in(lane))

    def _in(self, *lanes: str) -> list[_Station]:
        return [station for lane in lanes for station in self._stations if station.lane == lane]

    def _staff(self) -> None:
        """Fills vacancies with spares, and starts the children that are missing."""
        for lane in ("urgent", "other"):
            for spare in self._in("spare")[: self._cores - len(self._in(lane))]:
                spare.lane = lane
        loading, ready = len(self._in("loading")), len(self._in("spare", "urgent", "other"))
        at_once = self._cores if ready else 1  # The first is ready sooner if it loads alone.
        for _ in range(0 if self._closed else min(2 * self._cores + 1 - ready, at_once) - loading):
            self._stations.append(station := _Station())
            threading.Thread(target=self._tend, args=(station,), name="computing", daemon=True).start()

    def _tend(self, station: _Station) -> None:
        child = None
        with suppress(EOFError, OSError):
            child = self._new_child()
        if child and child.loads(lambda: not self._closed):
            self._admit(station)
            while task := self._next_task(station, child):
                self._finish(station, task, child, *self._run(station, task, child))
        else:
            self._give_up(station)
        if child:
            child.end()

    def _admit(self, station: _Station) -> None:
        with self._lock:
            station.lane, self._failed_starts = "spare", 0
            self._started.set()
            self._dispatch()

    def _give_up(self, station: _Station) -> None:
        with self._lock:
            self._stations.remove(station)
            self._failed_starts += 1
            if self._failed_starts < _MOST_FAILED_STARTS:
                self._staff()
            elif self._stations == self._in("loading"):
                self._started.set()
                for task in list(self._tasks.values()):
                    task.fault = "no process could be started"
                    self._end(task)

    def _run(self, station: _Station, task: Task, child: Child) -> tuple[bytes | None, str]:
        """The result, and the fault."""
        child.lower_priority(self._niceness[station.lane])
        seconds = self._allowed_seconds[task.call.urgent]
        try:
            return child.run(task.call.message, seconds, partial(self._goes_on, station, task, child)), ""
        except CallFailed as error:
            fault = str(error)
        except (EOFError, OSError):
            child.end()
            fault = "its process ended"
        log.error("%s failed: %s", task.call.function.__name__, fault)
        return None, fault.partition("\n")[0]

    def _next_task(self, station: _Station, child: Child) -> Task | None:
        """None once the station has closed: its child has died, or it is a slow one that was left idle."""
        while child.alive:
            woken = station.wake.wait(PATIENCE_SECONDS)
            with self._lock:
                station.wake.clear()
                if station.task and child.alive and not self._closed:
                    return station.task
                # While others load, it may be the only child that can answer.
                is_surplus = station.lane == "slow" and not woken and not self._in("loading")
                if self._closed or is_surplus:
                    self._retire(station)
                    return None
        with self._lock:
            self._retire(station)
        return None

    def _retire(self, station: _Station) -> None:
        if station in self._stations:
            self._stations.remove(station)
            if station.task:  # It has not begun, so another child can take it.
                station.task.running = False
            self._dispatch()

    def _goes_on(self, station: _Station, task: Task, child: Child, overrun: bool) -> bool:
        """Whether the child may live on."""
        with self._lock:
            if overrun and not task.slow:
                task.slow = True
                self._dispatch()  # What waited for this child may now borrow another.
            if (
                task.slow
                and station.lane != "slow"
                and task.wanted
                and len(self._in("slow")) < self._most_slow
            ):
                child.lower_priority(self._niceness["slow"])
                station.lane = "slow"
                self._dispatch()
            if task.slow and station.lane == "slow":
                station.visitors.update(task.asked_at)
            may_run = task.wanted if station.lane == "slow" else not task.slow
            if self._closed or not self._starts_cold:
                return may_run and not self._closed
            if station.interrupted_at is None and (not may_run or self._must_make_way(station)):
                station.interrupted_at = time.monotonic()
                child.interrupt()
            return may_run or not station.is_stuck or bool(self._in("loading"))

    def _must_make_way(self, station: _Station) -> bool:
        """Whether slow calls hold every child, a quick one waits, and this one has the least work to lose."""
        ready = self._in("spare", "urgent", "other", "slow")
        if not all(_is_held_up(each) and (each.interrupted_at is None or each.is_stuck) for each in ready):
            return False
        began = {each: each.task.began for each in ready if each.task and each.interrupted_at is None}
        return began[station] == max(began.values()) and any(
            task.wanted and not (task.running or task.slow) for task in self._tasks.values()
        )

    def _finish(self, station: _Station, task: Task, child: Child, result: bytes | None, fault: str) -> None:
        """A task with neither a result nor a fault was stopped. It waits for a slow station if it is still wanted."""
        with self._lock:
            task.running, task.result, task.fault = False, result, fault
            station.task = station.interrupted_at = None
            if not child.alive:
                self._stations.remove(station)
            if result is not None or fault:
                self._end(task)
            if result is not None:
                self._remember(task.call.key, result)
                if task.call.urgent and not task.slow:
                    for each in self._in("slow"):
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


def _place_in_queue(task: Task, now: float) -> tuple[bool, bool, bool, float]:
    """Main plots, slow calls and visitors who have paused are served in turn. Of the rest, the newest goes first.

    A full server that took those in turn would finish each screen just after its visitor had moved on.
    """
    in_turn = task.call.urgent or task.slow or now - task.rank > _PAUSED_SECONDS
    return task.slow, not task.call.urgent, not in_turn, task.rank if in_turn else -task.rank


def _first_idle(stations: list[_Station]) -> _Station | None:
    return next((station for station in stations if station.task is None), None)


def _is_held_up(station: _Station) -> bool:
    return station.task is not None and station.task.slow


def _hold(task: Task, visitor: str) -> None:
    for _ in range(_MOST_TURNS):
        if task.ended.wait(_TURN_SECONDS) or task.slow or visitor not in task.asked_at:
            return
