"""One log line for each event."""

import logging
import traceback
from pathlib import Path


def configure_logging() -> None:
    """Send mobmc's log to standard error, unless the host program has set up logging itself."""
    log = logging.getLogger("mobmc")
    log.setLevel(logging.INFO)
    if not log.hasHandlers():
        handler = logging.StreamHandler()
        # The same shape as gunicorn's lines.
        line = "[%(asctime)s] [%(process)d] [%(levelname)s] %(message)s"
        handler.setFormatter(logging.Formatter(line, "%Y-%m-%d %H:%M:%S %z"))
        log.addHandler(handler)


def describe(error: BaseException) -> str:
    """The error and the last few calls that led to it, on one line."""
    calls = traceback.extract_tb(error.__traceback__)[:-5:-1]
    places = " < ".join(f"{'/'.join(Path(call.filename).parts[-2:])}:{call.lineno}" for call in calls)
    return f"{error!r:.300} at {places}"
