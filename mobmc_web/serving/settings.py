"""Settings from the environment. The field `port` is read from MOBMC_PORT, and so on."""

import os
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs, urlsplit

from mobmc_web.work.faults import UsageError
from mobmc_web.work.machine import usable_cores


def _cores() -> int:
    return min(usable_cores(), 4)


def _default_data_dir() -> Path:
    # Unlike Path.home(), expanduser does not raise for a user who has no home.
    return Path(os.path.expanduser("~")) / ".mobmc"


def _number(kind: type, least: float, most: float) -> Callable[[str], Any]:
    def read(text: str) -> Any:
        try:
            if least <= (value := kind(text)) <= most:
                return value
        except ValueError:
            pass
        noun = "a whole number" if kind is int else "a number"
        raise UsageError(f"must be {noun} from {least:g} to {most:g}, not {text!r:.40}")

    return read


def _switch(text: str) -> bool:
    if text.lower() not in ("1", "true", "yes", "on", "0", "false", "no", "off"):
        raise UsageError(f"must be 1 or 0, not {text!r:.40}")
    return text.lower() in ("1", "true", "yes", "on")


def _folder(text: str) -> Path:
    return Path(os.path.expanduser(text)).absolute()


def _path_prefix(text: str) -> str:
    segments = [segment for segment in text.split("/") if segment]
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", segment, re.ASCII) for segment in segments):
        raise UsageError(f"must be a plain path such as /mobmc/, not {text!r:.40}")
    return "/" + "".join(f"{segment}/" for segment in segments)


def _redis_url(text: str) -> str:
    """The messages quote nothing of the value, because it may hold a password."""
    try:
        url = urlsplit(text)
        on_network = url.scheme in ("redis", "rediss") and url.hostname and url.port != 0
        # redis-py would take any other path for database 0, which may be another deployment's.
        well_formed = (
            re.fullmatch("/?[0-9]*/?", url.path) if on_network else url.scheme == "unix" and url.path
        )
    except ValueError:
        well_formed = None
    if not well_formed:
        raise UsageError("must look like redis://host:6379/0, rediss://host:6379/0 or unix:///path")
    _check_redis_options(text)
    return text


@lru_cache(maxsize=4)
def _check_redis_options(text: str) -> None:
    import redis

    try:
        # The parser checks the values that it knows, and a connection the names. Neither opens a socket.
        pool = redis.ConnectionPool.from_url(text)
        pool.make_connection()
        pool.get_encoder().encode("")
    except (ValueError, TypeError, AttributeError, LookupError, redis.RedisError) as error:
        named = [name for name in parse_qs(urlsplit(text).query) if f"'{name}'" in str(error)]
        which = f"“{named[0]:.40}”" if named else "one of them"
        raise UsageError(f"must have only options that redis-py takes, and it refuses {which}") from None
    if pool.connection_kwargs.get("decode_responses"):
        raise UsageError("must not set “decode_responses”, because the queue reads bytes")


@dataclass(frozen=True)
class Settings:
    """What an operator can change. docs/deployment.md describes each field."""

    host: str = "127.0.0.1"
    port: int = 8050
    path_prefix: str = "/"
    debug: bool = False
    data_dir: Path = field(default_factory=_default_data_dir)
    redis_url: str = field(default="", repr=False)
    web_workers: int = 1
    job_workers: int = field(default_factory=_cores)
    worker_nice: int = 10
    worker_timeout_seconds: float = 10.0
    queue_limit: int = 100
    job_minutes: float = 30.0
    result_days: float = 7.0
    results_mb: float = 500.0


_READERS: dict[str, Callable[[str], Any]] = {
    "host": str,
    "port": _number(int, 0, 65535),
    "path_prefix": _path_prefix,
    "debug": _switch,
    "data_dir": _folder,
    "redis_url": _redis_url,
    "web_workers": _number(int, 1, 64),
    "job_workers": _number(int, 0, 256),
    "worker_nice": _number(int, 0, 19),
    "worker_timeout_seconds": _number(float, 1, 3600),
    "queue_limit": _number(int, 1, 1000),
    "job_minutes": _number(float, 0.01, 240),
    "result_days": _number(float, 1e-5, 3650),
    "results_mb": _number(float, 1, 100_000),
}


def variable_of(name: str) -> str:
    return f"MOBMC_{name.upper()}"


def read_setting(name: str, text: str, *, called: str) -> Any:
    """The value of one setting. An error names it as the user did: `called` is a variable or an option."""
    try:
        return _READERS[name](text)
    except UsageError as error:
        raise UsageError(f"{called} {error}") from None


def load_settings(environment: Mapping[str, str] = os.environ) -> Settings:
    """The settings in `environment`. An empty variable counts as unset; a bad one raises UsageError."""
    values = {}
    for setting in fields(Settings):
        variable = variable_of(setting.name)
        if text := environment.get(variable, "").strip():
            values[setting.name] = read_setting(setting.name, text, called=variable)
    return Settings(**values)
