"""How a command that has failed ends: what it says, and its exit status."""

import sys

from mobmc_web.work.faults import OUR_FAULT

BAD_INPUT, INTERRUPTED = 2, 130
OWN_FAULT = 70  # EX_SOFTWARE in sysexits.h


def refuse(message: str, *notes: str) -> int:
    print("mobmc:", "".join(letter if letter.isprintable() else " " for letter in message), file=sys.stderr)
    for note in notes:
        print(f"\n{note}", file=sys.stderr)
    return BAD_INPUT


def own_fault(*descriptions: str, what: str = "the command") -> int:
    """Of the faults that share a traceback, one is shown."""
    for description in {each.partition("\n")[2]: each for each in descriptions}.values():
        print(description, file=sys.stderr)
    print(f"mobmc: {what} stopped on {OUR_FAULT}. Please report the lines above.", file=sys.stderr)
    return OWN_FAULT
