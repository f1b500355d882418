"""The unit or the format that a header gives a column, and what that unit measures."""

import re
from contextlib import suppress
from enum import Enum, auto
from functools import lru_cache

from ..._validation import InputError
from .._column import BRACKETED, Column
from .._quantity import MAX_LENGTH
from .._text import folded, plain
from .._unit_words import table_unit
from .._units import MASS, MASS_RATE, MOLAR_RATE, PLAIN, RATE, SUBSTANCE, TIME, parse_unit
from . import words


class Measure(Enum):
    NONE = auto()  # No unit, or none that is known.
    TIME = auto()
    PER_TIME = auto()  # 1/s: a rate of molecules, or of anything else.
    RATE = auto()  # Molecules, moles or grams in a time.
    AMOUNT = auto()
    PERCENT = auto()
    OTHER = auto()


# pint also knows "u" as a mass and "a" as a time, which no schedule means by them.
_GRAMS = re.compile(r"\b[kmμunpfaz]?g\b|gram")
_TIMES = re.compile(r"[mμun]?s|(?:milli|micro|nano)?sec(?:ond)?s?|min(?:ute)?s?|h(?:ours?)?|d(?:ays?)?|w(?:ee)?ks?"
                    r"|months?|years?|yrs?")  # fmt: skip
_EVENTS = re.compile("bit|sample|check|release")
_PARTS = {
    "d+|tt": 86400,
    "h+|hrs?|hours?|std|uu|[时時]": 3600,
    "m+|mins?|minutes?|分": 60,
    "s+|se[ckg]s?|seconds?|秒": 1,
}
_CLOCK_FORMAT = re.compile(
    r"(?<![a-z])(?:(?:{0})\]?(?::(?:{0}))+|hh?[. h]?mm(?:[. ]?ss)?|mm?[. ]?ss)(?![a-z])".format(
        "|".join(_PARTS)
    )
)
_DATE_FORMAT = re.compile(
    r"(?<![a-z])(([dtjgmya])\2{0,3})[-/. ](([dtm])\4{0,2})[-/. ](([dtjgya])\6{0,3})(?![a-z])"
)
_NAMES = (
    words.TIME,
    words.START,
    words.STOP,
    words.DURATION,
    words.RATE,
    words.TARGET,
    words.DELIVERY,
    words.COUNT,
)


@lru_cache(maxsize=1024)
def measure_of(unit: str) -> Measure:
    """What a spelling from `table_unit` measures."""
    if not unit:
        return Measure.NONE
    dimension = parse_unit(unit).dimension
    counts = bool(re.search("molecule|particle", unit))
    if dimension == TIME and _TIMES.fullmatch(unit.strip(". ")):
        return Measure.TIME
    if dimension == RATE and not _EVENTS.search(unit):
        return Measure.RATE if counts else Measure.PER_TIME
    if dimension == PLAIN and (counts or unit in ("%", "percent")):
        return Measure.AMOUNT if counts else Measure.PERCENT
    if dimension in (SUBSTANCE, MOLAR_RATE) or (dimension in (MASS, MASS_RATE) and _GRAMS.search(unit)):
        return Measure.AMOUNT if dimension in (MASS, SUBSTANCE) else Measure.RATE
    return Measure.OTHER


def kind_of(written: str) -> str:
    """What the unit measures, in words, or "" if they would say nothing."""
    for spelling in (plain(written), table_unit(written)):  # Case first: µM is a concentration.
        with suppress(InputError):
            kind = parse_unit(spelling).kind
            if spelling and not kind.startswith("another") and "mass" not in kind:
                return kind
    return ""


def clock_format(text: str) -> tuple[int, ...]:
    """The seconds in each part of a format such as mm:ss that `text` holds, or ()."""
    if not (found := _CLOCK_FORMAT.search(folded(text).replace("_", " "))):
        return ()
    parts = (
        found[0].replace("]", "").split(":") if ":" in found[0] else re.findall("h+(?=.?m)|m+|s+", found[0])
    )
    sizes = [next(size for part, size in _PARTS.items() if re.fullmatch(part, each)) for each in parts]
    return tuple(sizes) if sizes == sorted(set(sizes), reverse=True) else ()


def date_order(text: str) -> str:
    """ "dmy", "mdy" or "ymd" if `text` holds a format such as dd.mm.yyyy or TT.MM.JJJJ, or ""."""
    found = _DATE_FORMAT.search(folded(text).replace("_", " "))
    if not found or "m" not in (found[2], found[4]):
        return ""
    if found[2] == "m":
        return "mdy"
    return "ymd" if found[2] in "ya" or len(found[1]) == 4 or found[6] in "dt" else "dmy"


def is_format(text: str) -> bool:
    return bool(clock_format(text) or date_order(text))


def is_unit(cell: str) -> bool:
    """Whether a cell under a name gives its unit, even one that is not known."""
    text = plain(cell[:MAX_LENGTH])
    return bool(
        table_unit(text) or is_format(text) or BRACKETED.fullmatch(text) or re.fullmatch(r"\S+/\S+", text)
    )


def split_header(column: Column) -> tuple[str, str]:
    """The words of a column's header, and its unit as written or ""."""
    names = [cell for cell in column.below if not is_unit(cell)]
    whole = Column(column.index, " ".join([column.title, *names]).strip())
    brackets = [text.strip() for text in BRACKETED.findall(plain(whole.title[:MAX_LENGTH]))]
    brackets += [plain(cell).strip("()[] ") for cell in column.below if is_unit(cell)]
    written = next((text for text in brackets[::-1] if table_unit(text) or is_format(text)), "")
    if not written:
        # As in "(total, mg)".
        ends = [re.split("[,;] ", text)[-1] for text in brackets]
        written = next((end for end in ends if table_unit(end)), "") or _unit_in_name(whole.name)
    remarks = [folded(text) for text in brackets if text != written]
    return " ".join([whole.name, *remarks]).strip(), written or (brackets[-1] if brackets else "")


@lru_cache(maxsize=1024)
def _unit_in_name(name: str) -> str:
    """As in time_h, t/h, "rate per s", rate_mg_h or "hours since the start"."""
    if name in ("時間", "시간") or is_format(name):  # These two mean time as well as hours.
        return ""
    for gap in list(re.finditer(r"^(?!t\b)|[ ,:]*/ ?|[ ,:]+|(?<=[a-z]{3})[.-]", name))[-8:]:
        head, tail = name[: gap.start()], name[gap.end() :]
        divides = "/" in gap[0] or (table_unit(tail).startswith("1/") and not tail.startswith("1"))
        if (
            divides
            and table_unit(tail)
            and not any(each.search(re.split("[ /]", head)[-1]) for each in _NAMES)
        ):
            return name  # In "IU per h", the hour is only part of the unit.
        is_rate = "/" in gap[0] and any(
            each.search(head) for each in (words.RATE, words.TARGET, words.DELIVERY)
        )
        is_rate = is_rate and not any(each.search(head) for each in _NAMES[:4])
        for text in ("/" + tail, tail) if is_rate else (tail, tail.replace(" ", "/")):
            measure = measure_of(table_unit(text))
            if is_rate and (measure is Measure.TIME or (measure is Measure.OTHER and text != tail)):
                continue
            if measure not in (Measure.NONE, Measure.OTHER) or (measure is Measure.OTHER and "/" in text):
                return text
    first = name.split(" ")[0]
    if (
        first != "second"
        and len(first) > 1
        and measure_of(table_unit(first)) not in (Measure.NONE, Measure.OTHER)
    ):
        return first
    return "%" if "%" in name else ""
