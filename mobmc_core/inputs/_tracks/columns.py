"""Which columns of a table hold the track, the time and the position."""

import math
import re
from dataclasses import dataclass

from .._column import Column
from .._quantity import parse_quantity
from .._scales import PLAIN_LETTERS, TIME_WORDS, titles
from .._text import folded

EXAMPLE = 'such as "track, time (s), x (µm), y (µm)"'

_NUMBER = "(?:id|ids|index|idx|no|n|nr|num|number|nummer|numero|label|name)?"
_PLACE = (
    "(?:pos|position|posicion|posizione|posicao|coord|coordinate|koordinate|centroid|center|centre|location)"
)
_TRACK = "tracks?|trajectory|traj|trajektorie|trajectoire|trayectoria|traiettoria|spur|piste|轨迹|軌跡|трек"
_PARTICLE = "particle|partikel|teilchen|particule|particula|particella|deeltje|粒子|частица"
_FRAME = "frames?|slice|image|bild|einzelbild|cuadro|fotogramma|fotograma|quadro|帧|フレーム|кадр"
# For each role, the names without spaces, the surest first.
_NAMES = {
    "track": [
        f"{_NUMBER}(?:{_TRACK}){_NUMBER}|tid",
        f"{_NUMBER}(?:{_PARTICLE}){_NUMBER}",
        f"(?:bead|cell|object|molecule|carrier|vesicle|trace|path|zelle|cellule){_NUMBER}",
        "id",
        "label|name",
    ],
    "frame": [f"{_NUMBER}(?:{_FRAME}){_NUMBER}", "timeindex|timepoint|timestep|step"],
    "time": [
        f"(?:elapsed)?(?:{TIME_WORDS.replace('|tid', '')})(?:stamp|elapsed)?|{_PLACE}?t|elapsed",
        "seconds?|secs?|ms|milliseconds|minutes",
    ],
    **{axis: [f"{_PLACE}?{axis}|{axis}{_PLACE}", f"{axis}[cm0]"] for axis in "xyz"},
    "movie": [f"(?:movie|video|file|fov|field|well|experiment|condition|sample){_NUMBER}"],
}
_PATTERNS = {role: [re.compile(name) for name in names] for role, names in _NAMES.items()}
_COUNTED = re.compile(r"px|pxl|pix|pixels?|pixeles|voxels?|frames?|像素")
_UNIT_TAIL = re.compile(
    rf"(?:[ ,/:.]+(?:in |en )?(?:{_COUNTED.pattern}|[numμc]?m|microns?|(?:micro|nano|milli)?met(?:er|re)s?"
    r"|[muμ]?s|m?secs?|(?:milli)?seconds?|min|minutes?|h|hours?))$"
)


@dataclass(frozen=True)
class TrackColumns:
    axes: list[Column]
    track: Column | None
    frame: Column | None
    time: Column | None
    movie: Column | None


def score(columns: list[Column]) -> int:
    found = {role: best for role in _NAMES if (best := _candidates(columns, role))}
    return 2 * len(found) + any(length_unit(column) for column in found.get("x", [])) if len(found) > 1 else 0


def find_columns(columns: list[Column], row: int, *, in_pixels: bool) -> TrackColumns:
    """Where positions stand twice, `in_pixels` prefers those without a unit of length."""
    if not row:
        raise ValueError(f"row 1: the numbers have no header. Add one, {EXAMPLE}")

    def only(role: str) -> Column | None:
        found = _candidates(columns, role)
        if role in "xyz":
            found = [column for column in found if bool(length_unit(column)) != in_pixels] or found
        elif role == "time":
            found = [column for column in found if time_unit(column)][:1] or found
        # pandas writes a frame index again as a column.
        if len(found) > 1 and role != "movie" and not (role == "frame" and found[0].title == found[1].title):
            raise ValueError(
                f"row {row}: columns {found[0].index + 1} and {found[1].index + 1}, {found[0].label} and "
                f"{found[1].label}, could both be the {role}. Keep one, and give each point a row of its own"
            )
        return found[0] if found else None

    found = {role: only(role) for role in _NAMES}
    lacking = [axis for axis in "xy" if not found[axis]]
    lacking += [] if found["frame"] or found["time"] else ["the time or frame"]
    if lacking:
        raise ValueError(
            f"row {row}: no column holds {' or '.join(lacking)}, among {titles(columns)}. {_advice(columns)}"
        )
    axes = [column for axis in "xyz" if (column := found[axis])]
    return TrackColumns(axes, found["track"], found["frame"], found["time"], found["movie"])


def length_unit(column: Column) -> str:
    return metric(column.unit_of("m"))


def metric(unit: str) -> str:
    """The unit if it is a metre or a decimal part of one. Uncalibrated images claim px, inches or "au"."""
    try:
        power = math.log10(parse_quantity(f"1 {unit}", "m")) if unit else 1
    except ValueError:
        return ""
    return unit if -10.5 < power <= 0 and math.isclose(power, round(power), abs_tol=1e-9) else ""


def time_unit(column: Column) -> str:
    return "" if _COUNTED.fullmatch(folded(column.unit)) else column.unit_of("s")


def _candidates(columns: list[Column], role: str) -> list[Column]:
    names = [PLAIN_LETTERS.sub("", _UNIT_TAIL.sub("", column.name)) for column in columns]
    for pattern in _PATTERNS[role]:
        if found := [column for column, name in zip(columns, names, strict=True) if pattern.fullmatch(name)]:
            return found
    return []


def _advice(columns: list[Column]) -> str:
    names = {column.name for column in columns}
    if names & {"track duration", "number spots", "spot source id", "source spot id", "edge time"}:
        return "This is TrackMate's table of tracks or edges: export its table of spots"
    if sum(bool(re.fullmatch(r"[xy] ?\d+|.*\d ?[xy]", name)) for name in names) > 2:
        return f"The tracks stand side by side: put them one below another, under a header {EXAMPLE}"
    return f"Tracks need one row for each point, under a header {EXAMPLE}"
