"""huey's storage, on SQLite or Redis. It holds nothing but JSON, and its faults are told in words."""

import json
import os
import sqlite3
import sys
import time
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import redis
from huey import Huey
from huey.registry import Message
from huey.storage import PriorityRedisStorage, SqliteStorage

DATABASE_NAME = "jobs.sqlite3"
REDIS_SECONDS = 1.0
# For each process. A web server has more threads, which wait their turn.
REDIS_CONNECTIONS = 100
# After a time-out, fail at once for this long, or polling visitors would tie up every web thread.
REST_SECONDS = 2.0
# A full Redis refuses to store, except in a script whose first write takes no memory.
_EVEN_IF_FULL = "redis.call('hdel', KEYS[1], ''); return redis.call(ARGV[1], KEYS[1], ARGV[2], ARGV[3])"


class QueueUnavailable(RuntimeError):
    """The store cannot be used just now. The text is written for the visitor."""


class Json:
    """In place of huey's pickles. The standard library keeps infinities and NaN, unlike faster encoders."""

    def serialize(self, data: Any) -> bytes:
        data = {"huey.Message": data._asdict()} if isinstance(data, Message) else data
        return json.dumps(data, separators=(",", ":")).encode()

    def deserialize(self, text: bytes) -> Any:
        data = json.loads(text)
        return Message(**data["huey.Message"]) if isinstance(data, dict) and "huey.Message" in data else data


class _Sqlite(SqliteStorage):
    now = staticmethod(time.time)
    put_ending, put_first_ending = SqliteStorage.put_data, SqliteStorage.put_if_empty

    def list_keys(self) -> list[str]:
        return [key for (key,) in self.sql("select key from kv where queue = ?", (self.name,), results=True)]

    def roll_back(self) -> None:
        with self.lock, suppress(sqlite3.Error):
            self.conn.rollback()

    def shrink(self) -> None:
        if self.sql("pragma auto_vacuum", results=True) == [(0,)]:
            self.sql("pragma auto_vacuum = full")
            self.sql("vacuum")  # once: from now on, each commit gives its free pages back
        self.sql("pragma wal_checkpoint(truncate)", results=True)


class _Redis(PriorityRedisStorage):
    roll_back = shrink = staticmethod(lambda: None)

    def now(self) -> float:
        seconds, microseconds = self.conn.time()
        return seconds + microseconds / 1e6

    def put_ending(self, key: str, value: bytes) -> None:
        self.conn.eval(_EVEN_IF_FULL, 1, self.result_key, "hset", key, value)

    def put_first_ending(self, key: str, value: bytes) -> bool:
        return bool(self.conn.eval(_EVEN_IF_FULL, 1, self.result_key, "hsetnx", key, value))

    def list_keys(self) -> list[str]:
        return [key.decode() for key in self.conn.hkeys(self.result_key)]


class Store:
    """Four tables, each a Huey. Connects on first use; every fault raises QueueUnavailable."""

    def __init__(self, data_dir: Path, redis_url: str) -> None:
        self._path = data_dir / DATABASE_NAME
        timeouts: Any = {"socket_timeout": REDIS_SECONDS, "socket_connect_timeout": REDIS_SECONDS}
        self._pool = redis_url and redis.BlockingConnectionPool.from_url(
            redis_url, max_connections=REDIS_CONNECTIONS, timeout=5 * REDIS_SECONDS, **timeouts
        )
        self._opened: dict[tuple[str, tuple[int, int]], Any] = {}
        self._resting_until, self._fault = 0.0, ""
        self.board = Table("mobmc_board", self)  # huey's queue, and the records that board.py describes
        self.scratch = Table("mobmc_scratch", self)  # the chunks and summaries of unfinished jobs
        self.results = Table("mobmc_results", self)  # this and the next: see archive.py
        self.expiries = Table("mobmc_expiries", self)

    def now(self) -> float:
        """Seconds since 1970, by one clock for all machines."""
        return self.board.storage.now()

    def write_fault(self) -> str:
        """Why nothing can be stored just now, if that is so."""
        try:
            self.board.put("probe", os.urandom(8).hex())  # SQLite would skip a write that changes nothing
        except QueueUnavailable as error:
            return str(error)
        return ""

    def call(self, table: str, method: str, *arguments: Any) -> Any:
        began = time.monotonic()
        if began < self._resting_until:
            raise QueueUnavailable(self._fault)
        try:
            return getattr(self._storage(table), method)(*arguments)
        except (sqlite3.Error, redis.RedisError, OSError) as error:
            for storage in list(self._opened.values()):
                storage.roll_back()  # a failed commit can leave its transaction open
            if "readonly" in str(error):
                self._opened = {}
            self._fault = f"The job queue is unavailable: {_in_words(error)}."
            if time.monotonic() - began > REDIS_SECONDS / 2:
                self._resting_until = time.monotonic() + REST_SECONDS
            raise QueueUnavailable(self._fault) from error

    def _storage(self, table: str) -> Any:
        # An SQLite connection must not cross a fork, nor go on using a file that has been deleted.
        with suppress(FileNotFoundError, KeyError):
            return self._opened[table, self._place()]
        if self._pool:
            storage = _Redis(table, blocking=False, connection_pool=self._pool)
        else:
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            storage = _Sqlite(table, filename=str(self._path), cache_mb=1)
            storage.sql("pragma synchronous = normal")  # a power cut can undo commits, but damages nothing
        self._opened = {key: each for key, each in self._opened.copy().items() if key[1] == self._place()}
        return self._opened.setdefault((table, self._place()), storage)

    def _place(self) -> tuple[int, int]:
        # Windows lets nobody delete an open database, and opens the file anew for each look at it.
        stays = self._pool or sys.platform == "win32"
        return os.getpid(), 0 if stays else self._path.stat().st_ino


def _in_words(error: Exception) -> str:
    """Without the server's address or the folder's path."""
    if isinstance(error, redis.AuthenticationError):
        return "Redis refused the password"
    if isinstance(error, redis.ResponseError):
        return "Redis is full, read-only or refusing commands"
    if isinstance(error, redis.RedisError):
        return "Redis does not answer"
    return f"the server's data folder is full, read-only or damaged ({getattr(error, 'strerror', error)})"


class _Guarded:
    """Stands for a huey storage, and passes each call through the store."""

    def __init__(self, name: str, store: Store) -> None:
        self._call, self.blocking = partial(store.call, name), False

    def __getattr__(self, method: str) -> Any:
        return partial(self._call, method)


class Table(Huey):
    def __init__(self, name: str, store: Store) -> None:
        super().__init__(name, results=False, serializer=Json(), storage_class=_Guarded, store=store)

    def read(self, key: str) -> Any:
        return self.get(key, peek=True)

    def read_all(self) -> dict[str, Any]:
        return {key: json.loads(data) for key, data in self.all_results().items()}
