"""An unexpected error, for one line of a log."""

import traceback
from pathlib import Path


def describe(error: BaseException) -> str:
    """The error and the last few calls that led to it, on one line."""
    calls = traceback.extract_tb(error.__traceback__)[:-5:-1]
    places = " < ".join(f"{'/'.join(Path(call.filename).parts[-2:])}:{call.lineno}" for call in calls)
    return f"{error!r:.300} at {places}"
