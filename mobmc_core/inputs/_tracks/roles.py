"""The roles of the columns in a table of tracks, and the signs of each."""

import math
import re
from dataclasses import dataclass

from mobmc_core._validation import InputError

from .._column import Column
from .._header import by_score
from .._quantity import parse_quantity
from .._roles import UNIT, Columns, Field, Reader, Role, named, words
from .._roles.header_units import Measure, clock_format, measure_of
from .._roles.role import candidates
from .._scales import titles
from .._table import Limits
from .._text import folded
from .._unit_words import table_unit

EXAMPLE = 'such as "track, time (s), x (µm), y (µm)"'
TRACK_LIMITS = Limits(bytes=400_000_000, rows=2_000_000)


def metric(unit: str) -> str:
    """The unit if it is a metre or a decimal part of one. Uncalibrated images claim px, inches or "au"."""
    try:
        power = math.log10(parse_quantity(f"1 {unit}", "m")) if unit else 1
    except InputError:
        return ""
    return unit if -10.5 < power <= 0 and math.isclose(power, round(power), abs_tol=1e-9) else ""


def is_counted(unit: str) -> bool:
    """Whether it is pixels or frames."""
    return bool(words.COUNTED.fullmatch(folded(unit)))


def is_in_inches(field: Field) -> bool:
    """ImageJ measures so in an image that carries a print resolution. A unit from the user settles it."""
    return not field.given_unit and folded(field.column.unit) in ("in", "inch", "inches")


def length_unit(field: Field) -> str:
    return "" if is_counted(field.given_unit) else metric(field.unit_of("m"))


def time_unit(field: Field) -> str:
    if field.clock_format:
        return field.unit or "s"
    return "" if is_counted(field.given_unit or field.column.unit) else field.unit_of("s")


def _is_length(unit: str) -> bool:
    return is_counted(unit) or bool(metric(table_unit(unit)))


def _is_time(unit: str) -> bool:
    return is_counted(unit) or measure_of(table_unit(unit)) is Measure.TIME or bool(clock_format(unit))


TRACK = Role("track", "Track", named(*words.TRACK_TITLES))
FRAME = Role("frame", "Frame", named(*words.FRAME_TITLES))
TIME = Role(
    "time", "Time", named(*words.TIME_TITLES), [time_unit], ("s", "ms", "min", "h", "frames"), _is_time
)
AXES = [
    Role(axis, axis, named(*patterns), units=("µm", "nm", "mm", "px"), accepts=_is_length)
    for axis, patterns in words.AXIS_TITLES.items()
]
MOVIE = Role("movie", "Movie", named(*words.MOVIE_TITLES))
_ROLES = (TRACK, FRAME, TIME, *AXES, MOVIE)


def _score(columns: list[Column]) -> int:
    fields = [Field(column, "", "") for column in columns]
    found = {role.name: best for role in _ROLES if (best := candidates("tracks", role, fields, fields))}
    return 2 * len(found) + any(map(length_unit, found.get("x", []))) if len(found) > 1 else 0


TRACKS = Reader("tracks", (*_ROLES, UNIT), TRACK_LIMITS, by_score(_score))


@dataclass(frozen=True)
class TrackColumns:
    axes: list[Field]
    track: Field | None
    frame: Field | None
    time: Field | None
    movie: Field | None


def find_columns(columns: Columns, *, in_pixels: bool) -> TrackColumns:
    """Where positions stand twice, `in_pixels` prefers those without a unit of length."""
    axes = []
    for role in AXES:
        found = columns.guess(role)
        axes.append(
            columns.take(role, [each for each in found if bool(length_unit(each)) != in_pixels] or found)
        )
    times = columns.guess(TIME)
    time = columns.take(TIME, times[:1] if times and time_unit(times[0]) else times)
    track, frame, movie = (
        columns.take(TRACK),
        columns.take(FRAME),
        columns.take(MOVIE, columns.guess(MOVIE)[:1]),
    )
    lacking = [name for name, axis in zip("xy", axes, strict=False) if not axis]
    lacking += [] if frame or time else ["the time or frame"]
    if lacking and not columns.header_row:
        raise InputError(f"row 1: the numbers have no header. Add one, {EXAMPLE}, or pick the columns")
    if lacking:
        every = [each.column for each in columns.fields]
        raise InputError(
            f"row {columns.header_row}: no column holds {' or '.join(lacking)}, among {titles(every)}. {_advice(every)}"
        )
    return TrackColumns([*filter(None, axes)], track, frame, time, movie)


def _advice(columns: list[Column]) -> str:
    names = {column.name for column in columns}
    if names & {"track duration", "number spots", "spot source id", "source spot id", "edge time"}:
        return "This is TrackMate's table of tracks or edges: export its table of spots"
    if sum(bool(re.fullmatch(r"[xy] ?\d+|.*\d ?[xy]", name)) for name in names) > 2:
        return f"The tracks stand side by side: put them one below another, under a header {EXAMPLE}"
    return f"Pick the columns. Tracks need one row for each point, under a header {EXAMPLE}"
