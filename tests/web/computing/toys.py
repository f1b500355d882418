"""Calls whose course a test controls through files."""

import os
import time
from contextlib import suppress
from pathlib import Path


def where(argument):
    return {"pid": os.getpid(), "niceness": os.nice(0)}


def spin(argument):
    """Uses the processor until the file `gate` appears, and notes each start in `log`."""
    with Path(argument["log"]).open("a") as log:
        print(os.getpid(), file=log)
    while not Path(argument["gate"]).exists():
        pass
    return where(argument)


def fail(argument):
    if argument["how"] == "exit":
        os._exit(1)
    from mobmc_core import InputError

    with Path(argument["log"]).open("a") as log:
        print(argument["how"], file=log)
    raise {"refuse": InputError, "break": ValueError}[argument["how"]](argument["words"])


def when(argument):
    return {"time": time.monotonic_ns()}


def stubborn(argument):
    """Like compiled code, it runs on after an interruption."""
    while True:
        with suppress(BaseException):
            return spin(argument)


def misreport(argument):
    """Like a library that turns any exception into one of its own."""
    try:
        return spin(argument)
    except BaseException:
        raise ValueError("not the real cause") from None
