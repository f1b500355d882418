"""A progress bar on standard error."""

import sys
from typing import Any

_FORMAT = "{desc} {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"


def progress_bar(total: float, description: str) -> Any:
    """Shows once the work has taken a second. A log file gets a few updates, a terminal many."""
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # Its thread would be running when a sweep forks, which can deadlock.
    is_terminal = sys.stderr.isatty()
    return tqdm(
        total=total,
        desc=description,
        bar_format=_FORMAT,
        delay=1,
        mininterval=0.1 if is_terminal else 2,
        miniters=0,
        leave=not is_terminal,
    )
