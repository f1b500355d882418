"""huey's queue and key-value storage, on SQLite or Redis, holding nothing but JSON."""

import json
import os
import sqlite3
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import redis
from huey import Huey
from huey.constants import EmptyData
from huey.registry import Message
from huey.serializer import Serializer
from huey.storage import RedisStorage, SqliteStorage

from mobmc_web.jobs.errors import QueueUnavailable
from mobmc_web.serving.settings import Settings

DATABASE_NAME = "jobs.sqlite3"
REDIS_TIMEOUT_SECONDS = 1.0
# After a time-out, fail at once for this long, or polling visitors would tie up every web thread.
REST_SECONDS = 2.0


def encode(value: Any) -> bytes:
    # The standard library keeps infinities and NaN, which faster encoders turn into null.
    return json.dumps(value, separators=(",", ":")).encode()


class JsonSerializer(Serializer):
    """Task messages as JSON, in place of huey's pickles."""

    def _serialize(self, data: Message) -> bytes:
        return encode({"id": data.id, "name": data.name, "args": data.args})

    def _deserialize(self, data: bytes) -> Message:
        message = json.loads(data)
        return Message(id=message["id"], name=message["name"], args=tuple(message["args"]), kwargs={})


class _SqliteBackend:
    def __init__(self, settings: Settings) -> None:
        self._path = settings.data_dir / DATABASE_NAME
        self._opened: dict[str, SqliteStorage] = {}
        self._inode: int | None = None
        self._lock = threading.Lock()

    def storage(self, name: str) -> SqliteStorage:
        with self._lock:
            # An open connection would go on using a deleted file, unseen by newer processes.
            if self._inode != self._current_inode():
                self._opened.clear()
            if name not in self._opened:
                self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
                self._opened[name] = SqliteStorage(name, filename=str(self._path), cache_mb=1)
                self._inode = self._current_inode()
            return self._opened[name]

    def _current_inode(self) -> int | None:
        with suppress(FileNotFoundError):
            return self._path.stat().st_ino
        return None

    def keys(self, name: str) -> list[str]:
        rows = self.storage(name).sql("select key from kv where queue = ?", (name,), results=True)
        return [key for (key,) in rows]

    def now(self) -> float:
        return time.time()

    def recover(self, error: Exception) -> str:
        """Get ready for another try, and say what is wrong."""
        with self._lock:
            for storage in self._opened.values():
                # A failed commit can leave its transaction open.
                with storage.lock, suppress(sqlite3.Error):
                    storage.conn.rollback()
            if "readonly" in str(error):
                self._opened.clear()
        cause = error.strerror if isinstance(error, OSError) else error
        return f"the server's data folder is full, read-only or damaged ({cause})"


class _RedisBackend:
    def __init__(self, settings: Settings) -> None:
        self._client = redis.Redis.from_url(
            settings.redis_url,
            socket_timeout=REDIS_TIMEOUT_SECONDS,
            socket_connect_timeout=REDIS_TIMEOUT_SECONDS,
        )
        self._opened: dict[str, RedisStorage] = {}

    def storage(self, name: str) -> RedisStorage:
        if name not in self._opened:
            pool = self._client.connection_pool
            self._opened[name] = RedisStorage(name, blocking=False, connection_pool=pool)
        return self._opened[name]

    def keys(self, name: str) -> list[str]:
        storage = self.storage(name)
        return [key.decode() for key in storage.conn.hkeys(storage.result_key)]

    def now(self) -> float:
        # One clock for all machines, whatever their own say.
        clock: Any = self._client.time()
        return clock[0] + clock[1] / 1e6

    def recover(self, error: Exception) -> str:
        """Say what is wrong, without the server's address. The pool reconnects by itself."""
        if isinstance(error, redis.AuthenticationError):
            return "Redis refused the password"
        if isinstance(error, redis.ResponseError):
            return "Redis is full, read-only or refusing commands"
        return "Redis does not answer"


class Store:
    """Four tables and a message queue. Connects on first use; every fault raises QueueUnavailable."""

    def __init__(self, settings: Settings) -> None:
        self._backend = _RedisBackend(settings) if settings.redis_url else _SqliteBackend(settings)
        self._resting_until = 0.0
        self._fault = ""
        self.board = Table(self, "mobmc_board")  # small records of unfinished jobs and of workers
        self.scratch = Table(self, "mobmc_scratch")  # their chunks and summaries so far
        self.results = Table(self, "mobmc_results")  # requests and outcomes
        self.expiries = Table(self, "mobmc_expiries")  # the size and the end of each job in `results`

    @contextmanager
    def guarded(self) -> Iterator[_SqliteBackend | _RedisBackend]:
        began = time.monotonic()
        if began < self._resting_until:
            raise QueueUnavailable(self._fault)
        try:
            yield self._backend
        except (sqlite3.Error, redis.RedisError, OSError) as error:
            self._fault = f"The job queue is unavailable: {self._backend.recover(error)}."
            if time.monotonic() - began > REDIS_TIMEOUT_SECONDS / 2:
                self._resting_until = time.monotonic() + REST_SECONDS
            raise QueueUnavailable(self._fault) from error

    def now(self) -> float:
        """Seconds since 1970, by the clock that all users of the store share."""
        with self.guarded() as backend:
            return backend.now()

    def check_writable(self) -> None:
        # A new value each time: SQLite skips a write that changes nothing.
        self.board.put("probe", os.urandom(8).hex())

    def task_queue(self) -> Huey:
        """A huey whose messages go through this store."""
        storage = _GuardedStorage(self, "mobmc_turns")
        return Huey("mobmc", results=False, serializer=JsonSerializer(), storage_class=lambda _: storage)


class _GuardedStorage:
    """Stands for a huey storage, which it opens when a method is called."""

    def __init__(self, store: Store, name: str) -> None:
        self._store = store
        self._name = name

    def __getattr__(self, method: str) -> Callable[..., Any]:
        def call(*args: Any) -> Any:
            with self._store.guarded() as backend:
                return getattr(backend.storage(self._name), method)(*args)

        return call


class Table:
    """JSON values by key. Each method is one atomic step."""

    def __init__(self, store: Store, name: str) -> None:
        self._store = store
        self._name = name
        self._storage = _GuardedStorage(store, name)

    def get(self, key: str) -> Any:
        """The value, or None."""
        data = self._storage.peek_data(key)
        return None if data is EmptyData else json.loads(data)

    def has(self, key: str) -> bool:
        return bool(self._storage.has_data_for_key(key))

    def put(self, key: str, value: Any) -> int:
        """Store the value and return its size in bytes."""
        data = encode(value)
        self._storage.put_data(key, data)
        return len(data)

    def put_if_absent(self, key: str, value: Any) -> bool:
        return bool(self._storage.put_if_empty(key, encode(value)))

    def delete(self, key: str) -> None:
        self._storage.delete_data(key)

    def read_all(self) -> dict[str, Any]:
        return {key: json.loads(data) for key, data in self._storage.result_items().items()}

    def list_keys(self) -> list[str]:
        # huey can list a table only along with its values, which may be large.
        with self._store.guarded() as backend:
            return backend.keys(self._name)
