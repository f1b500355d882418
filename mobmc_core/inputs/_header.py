"""Which columns of a table hold the time and the rate, and in which units."""

import re
from contextlib import suppress
from dataclasses import dataclass
from itertools import zip_longest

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
_BRACKETED = re.compile(r"[(\[](.*)[)\]]")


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


def find_header(head: list[Row]) -> Header | None:
    """The header among a table's first rows. Its units may stand in a row of their own."""
    named_only = None
    for position, (number, cells) in enumerate(head):
        readings = [(position, cells)]
        if position + 1 < len(head) and not any(map(starts_like_number, head[position + 1][1])):
            pairs = zip_longest(cells, head[position + 1][1], fillvalue="")
            titles = [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in pairs]
            readings.append((position + 1, titles))
        for last, titles in readings:
            times, rates = _columns(titles, TIME), _columns(titles, RATE)
            if not times or not rates or times[0].index == rates[0].index:
                continue
            header = Header(number, last, titles, _only(times, "time", number), _only(rates, "rate", number))
            if header.time.unit and header.rate.unit:
                return header
            if last == position:
                named_only = header
    return named_only


def starts_like_number(cell: str) -> bool:
    return bool(re.match(r"[-+−]?[.,]?[0-9]", cell)) and not re.match(r"1 ?/ ?[^\W\d]", cell)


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
        words = re.sub(r"(?<!M)Hz|[^M]|M(?!Hz)", lambda m: m[0].lower(), plain(title))
        words = (
            re.sub(r"(?<=\w) ?\(t\)", "", words).replace("Mhz", "megahertz").replace("_", " ").strip("#% '")
        )
        named = bool(_NAMES[dimension].search(words))
        if not named and any(name.search(words) for name in _NAMES.values()):
            continue
        unit = _unit(words, dimension, named)
        if named or unit:
            ranked.setdefault((bool(unit), named), []).append(Column(index, title, unit))
    return ranked[max(ranked)] if ranked else []


def _unit(words: str, dimension: Dimension, named: bool) -> str:
    """The unit in a title, if it has this dimension. It is all of the bracket, or all after the name."""
    bracketed = _BRACKETED.search(words)
    text = (bracketed[1] if bracketed else _NAME_WORDS.sub("", words)).strip().removeprefix("in ")
    if dimension == TIME and re.fullmatch("h+:mm(:ss)?", text):
        return "h"
    # "t/h" is the time divided by hours, and "rate/h" a rate per hour.
    for spelling in (text, text.removeprefix("/").strip()) if named else (text,):
        with suppress(ValueError):
            if spelling and parse_unit(spelling).dimension == dimension:
                return "1" + spelling if spelling.startswith("/") else spelling
    return ""
