"""Which columns of a table hold the time and the rate, and in which units."""

import re
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import zip_longest

from ._number import starts_like_number
from ._quantity import MAX_LENGTH
from ._sheets import Row
from ._text import plain, quoted
from ._units import RATE, TIME, Dimension, parse_unit

EXAMPLE = 'such as "time (h)" and "rate (1/s)"'

_NAMES = {
    TIME: re.compile(r"\b(?:time|t|elapsed)\b"),
    RATE: re.compile(r"\b(?:rate|theta|θ|target|dose)\b"),
}
_NAME_WORDS = re.compile(
    r"^(?:(?:time|t|elapsed|start|rate|theta|θ|target|dose|dosing|absorption|required|in)\b[ ,:-]*)+"
)
_BRACKETED = re.compile(r"[(\[]((?:[^()\[\]]|\([^()]*\))*)[)\]]")
_FACTOR = re.compile(r"10 ?\^|[×x*/] ?10|\b1e-?[0-9]|000|thousand|million")


@dataclass(frozen=True)
class Column:
    index: int
    title: str
    unit: str  # "" if the header gives none, so that each cell must.


@dataclass(frozen=True)
class Header:
    row: int
    position: int  # Of the header's last row, among the rows that are not empty.
    titles: list[str]
    time: Column
    rate: Column

    @property
    def has_units(self) -> bool:
        return bool(self.time.unit and self.rate.unit)


def find_header(head: list[Row]) -> Header | None:
    """The header among a table's first rows. Its units may stand in a row of their own."""
    without_units = None
    for position, (number, cells) in enumerate(head):
        header = _header(number, position, cells)
        below = head[position + 1][1] if position + 1 < len(head) else []
        if below and not any(starts_like_number(cell) or _has_name(cell.lower()) for cell in below):
            pairs = zip_longest(cells, below, fillvalue="")
            titles = [_with_unit(name, unit) for name, unit in pairs]
            joined = _header(number, position + 1, titles)
            if joined and joined.has_units and (not header or _agree(header, joined)):
                return joined
        if header and header.has_units:
            return header
        without_units = header or without_units
    return without_units


def _header(row: int, position: int, titles: list[str]) -> Header | None:
    times = _columns(titles, TIME)
    rates = times and _columns(titles, RATE)
    if not rates or times[0].index == rates[0].index:
        return None
    return Header(row, position, titles, _only(times, "time", row), _only(rates, "rate", row))


def _with_unit(name: str, unit: str) -> str:
    unit = unit.strip("-–—")  # A dash stands for no unit.
    return f"{name} {unit}".strip() if not unit or _BRACKETED.search(unit) else f"{name} ({unit})"


def _has_name(words: str) -> bool:
    return any(name.search(words) for name in _NAMES.values())


def _agree(first: Header, second: Header) -> bool:
    pairs = ((first.time.unit, second.time.unit), (first.rate.unit, second.rate.unit))
    return all(not one or parse_unit(one) == parse_unit(other) for one, other in pairs)


def _only(columns: list[Column], role: str, row: int) -> Column:
    if len(columns) > 1:
        titles = " and ".join(quoted(column.title) for column in columns[:2])
        raise ValueError(f"row {row}: both {titles} could be the {role}. Keep one of these columns")
    return columns[0]


def _columns(titles: list[str], dimension: Dimension) -> list[Column]:
    """The best candidates for the column of this dimension. A fitting unit counts for more than a name."""
    ranked: dict[tuple[bool, bool], list[Column]] = {}
    for index, title in enumerate(titles):
        if not title or len(title) > MAX_LENGTH or starts_like_number(title):
            continue
        # Lower case throughout, so that "TIME (MS)" is not in megasiemens.
        words = plain(title).lower().replace("_", " ").strip("#% '")
        words = re.sub(r"(?<=\w) ?\(t\)", "", words)
        named = bool(_NAMES[dimension].search(words))
        if not named and _has_name(words):
            continue
        unit = _unit(words, dimension, named)
        if named or unit:
            ranked.setdefault((bool(unit), named), []).append(Column(index, title, unit))
    return ranked[max(ranked)] if ranked else []


@lru_cache(maxsize=512)
def _unit(words: str, dimension: Dimension, named: bool) -> str:
    """The unit in a title, if it has this dimension. It is all of the last bracket, or all after the name."""
    if _FACTOR.search(words):
        return ""  # In "rate × 1000 (1/s)" the bracket is only part of the unit.
    brackets = _BRACKETED.findall(words)
    text = (brackets[-1] if brackets else _NAME_WORDS.sub("", words)).strip().removeprefix("in ")
    if dimension == TIME and re.fullmatch("h+:mm(:ss)?", text):
        return "h"
    # "t/h" is the time divided by hours, and "rate/h" a rate per hour.
    for spelling in (text, text.removeprefix("/").strip()) if named else (text,):
        with suppress(ValueError):
            if spelling and parse_unit(spelling).dimension == dimension:
                return "1" + spelling if spelling.startswith("/") else spelling
    return ""
