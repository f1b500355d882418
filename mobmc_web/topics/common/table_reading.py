"""How a table was read: the options that correct it, and its place in a refusal and in a command's output."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict
from typing import Any

import mobmc_core as mc

# By the reader's argument. Their `dest` differs, since --columns is the width of a figure.
FLAGS = {"columns": "--column", "units": "--unit", "sheet": "--sheet"}


def add_options(parser: Any) -> None:
    parser.add_argument(
        "--column",
        dest="picked_columns",
        metavar="ROLE=COLUMN",
        action="append",
        help="a column's role, in place of the guess. COLUMN is a title, a number from 1, or nothing for none. "
        "May be given again. The role skip leaves a column out",
    )
    parser.add_argument(
        "--unit",
        dest="picked_units",
        metavar="COLUMN=UNIT",
        action="append",
        help="the unit of a column or a role, in place of the header's. May be given again",
    )
    parser.add_argument("--sheet", metavar="NAME", help="the worksheet to read, by name or by number from 1")


def picks_in(options: argparse.Namespace) -> dict[str, Any]:
    """The reader's arguments, for those options that were given."""
    columns: dict[str, list[str]] = {}
    # A title may hold "=", but no role or unit does.
    for text in options.picked_columns or ():
        role, equals, column = map(str.strip, text.partition("="))
        if not (role and equals):
            raise mc.InputError("write --column ROLE=COLUMN, as in --column time=2")
        columns.setdefault(role.lower().replace("-", "_"), []).extend([column] if column else [])
    units = {}
    for text in options.picked_units or ():
        column, _, unit = map(str.strip, text.rpartition("="))
        if not (column and unit):
            raise mc.InputError("write --unit COLUMN=UNIT, as in --unit time=min")
        units[column] = unit
    picks = {"columns": columns or None, "units": units or None, "sheet": options.sheet}
    return {name: value for name, value in picks.items() if value is not None}


def reading_of(error: mc.InputError) -> mc.TableReading | None:
    return getattr(error, "reading", None)


@contextmanager
def refusals_with(reading: mc.TableReading | None) -> Iterator[None]:
    """A wrong role may come to light only after the reading, so later refusals carry it too."""
    try:
        yield
    except mc.InputError as error:
        vars(error).setdefault("reading", reading)
        raise


def refusal(message: str, cause: mc.InputError) -> mc.InputError:
    """The `cause` in a command's words. Its notes, which the command prints, say how the file was read."""
    error = mc.InputError(message)
    if reading := reading_of(cause):
        roles = ", ".join(role.name for role in reading.roles)
        hints = [
            f"--column ROLE=COLUMN gives a column its role ({roles} or skip)",
            "--unit COLUMN=UNIT its unit",
        ]
        hints += ["--sheet NAME picks another sheet"] * (len(reading.sheets) > 1)
        error.add_note(as_text(reading))
        error.add_note("; ".join(hints) + ".")
    return error


def as_text(reading: mc.TableReading | None) -> str:
    return printable(str(reading or ""))


def as_data(reading: mc.TableReading | None) -> dict[str, Any] | None:
    return asdict(reading) if reading else None


def printable(text: str) -> str:
    """A file's own text must not steer the terminal."""
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in text)
