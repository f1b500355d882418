"""The roles of a release assay's columns. Those without signs are told by all their cells, in `layout`."""

from .._column import Column
from .._header import by_score
from .._roles import UNIT, Field, Reader, Role
from .._roles.header_units import clock_format
from .._table import Limits
from .headings import as_time_unit, scale_of, time_rank, time_unit
from .stacking import unstacked
from .turning import turned

RELEASE_LIMITS = Limits(bytes=5_000_000, rows=100_000, columns=500)

TIME = Role(
    "time",
    "Time",
    [time_rank],
    [lambda field: time_rank(field) == 3, lambda field: time_rank(field) == 2],
    ("h", "min", "s", "d", "weeks", "h:mm"),
    lambda unit: as_time_unit(unit) or clock_format(unit),
    many=True,
)
VALUE = Role("value", "Share released", units=("%", "fraction"), accepts=scale_of, many=True)
CURVE = Role("curve", "Name of the curve", many=True)
REPLICATE = Role("replicate", "Replicate", many=True)


def _score(columns: list[Column]) -> int:
    times = [field for column in columns if time_rank(field := Field(column, "", column.unit))]
    return bool(times) + any(map(time_unit, times))


RELEASE = Reader(
    "release",
    (TIME, VALUE, CURVE, REPLICATE, UNIT),
    RELEASE_LIMITS,
    by_score(
        _score, lambda sheet, head: turned(sheet, head, RELEASE_LIMITS) or unstacked(sheet, RELEASE_LIMITS)
    ),
)
