"""Release curves from a table, as labs keep one."""

import re
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._validation import Floats, ParameterError, checked_choice
from .._cells import BLANKS
from .._column import Column
from .._quantity import convert, parse_quantity
from .._scales import MissingScaleError, titles
from .._table import Cells, Limits, Source, open_table
from .._text import listed, quoted
from .columns import MEAN, Heading, as_time_unit, score, time_unit
from .curve import LATEST_TIME, LEAST_FRACTION, MOST_FRACTION, ReleaseCurve
from .layout import Layout, filled_down, find_layout
from .names import is_generic, name_of, stems

RELEASE_LIMITS = Limits(bytes=5_000_000, rows=100_000, columns=500)
MAX_CURVES = 1000
SCALES = ("percent", "fraction")
POOLING = ("auto", "all", "none")

_PLUS_MINUS = re.compile(r"±|\+/?-")
_MOST_AS_FRACTION, _LEAST_AS_PERCENT = 1.3, 3.0


def read_release(
    path: Source, *, time_unit: str | None = None, scale: str | None = None, replicates: str = "auto"
) -> dict[str, ReleaseCurve]:
    """The cumulative release curves in a CSV, TSV or xlsx file, by name.

    A wide table has a column for each curve. A long one has a column of values, and others that name
    the curve and the replicate. Columns of deviations, absorbances and the like are left out. Each
    curve's `notes` say how the file was read, and where the curve falls or passes 100%.

    Args:
        path: A path, or a file open in binary mode.
        time_unit: Such as "h". It is needed if the header gives none, and replaces the header's.
        scale: "percent" or "fraction". By default the header tells, or else the size of the values.
        replicates: "auto" pools what the titles mark as replicates, such as "gel rep 1" and
            "gel rep 2". "all" pools everything into one curve, and "none" pools nothing.

    Raises:
        ParameterError: If `time_unit` or `scale` is needed.
        ValueError: For a bad file, naming the row or the column; and past 5 MB, 100,000 rows,
            500 columns or 1000 curves.

    Examples:
        >>> import io, mobmc_core as mc
        >>> curves = mc.read_release(io.BytesIO(b"time (h),gel (%),SD\\n1,25,2\\n2,50,3\\n"))
        >>> curves["gel"].times.tolist(), curves["gel"].fractions.tolist()
        ([3600.0, 7200.0], [0.25, 0.5])
    """
    checked_choice("replicates", replicates, POOLING)
    if scale is not None:
        checked_choice("scale", scale, SCALES)
    unit = None if time_unit is None else _checked_time_unit(time_unit)
    table = open_table(path, RELEASE_LIMITS, score)
    layout = find_layout(table)
    numbers = [column for heading, time in layout.values for column in (time, heading.column)]
    cells = table.read(numbers, [*layout.names, *layout.replicates, *filter(None, [layout.time_units])])
    notes, doubts = cells.notes, list[str]()
    clocks = {time: _seconds(cells, time, layout, unit, notes, doubts) for _, time in layout.values[:1]}
    clocks |= {
        time: _seconds(cells, time, layout, unit, [], doubts)
        for _, time in layout.values
        if time not in clocks
    }
    fractions = _fractions(cells, [heading for heading, _ in layout.values], scale, notes, doubts)
    series = _series(cells, layout, clocks, fractions)
    return _curves(_without_means(series, notes), replicates, notes, doubts)


@dataclass(frozen=True)
class _Series:
    """The points of one column that share their labels."""

    heading: Heading
    name: str
    replicate: str
    times: Floats
    fractions: Floats


def _checked_time_unit(text: str) -> str:
    if not isinstance(text, str) or not (unit := as_time_unit(text)):
        raise ParameterError("time_unit", f'must be a unit of time such as "h" or "min", not {text!r:.40}')
    return unit


def _refuse(cells: Cells, bad: NDArray[np.bool_], column: Column, why: str) -> None:
    if bad.any():
        place = int(np.argmax(bad))
        raise ValueError(
            f"row {cells.rows[place]}: {quoted(cells.texts(column)[place])} in {column.label} {why}"
        )


def _seconds(
    cells: Cells, column: Column, layout: Layout, chosen: str | None, notes: list[str], doubts: list[str]
) -> Floats:
    own = cells.own_unit(column)
    unit = chosen or time_unit(column) or as_time_unit(own)
    values = cells.numbers(column, unit or "s", blanks=True)
    if unit:
        factor: Floats | float = parse_quantity(f"1 {unit}", "s")
        notes.append(f"Time: {column.label}, in {unit}.")
    elif layout.time_units and (units := filled_down(cells.texts(layout.time_units)))[0]:
        factors = {unit: parse_quantity(f"1 {as_time_unit(unit)}", "s") for unit in set(units)}
        factor = np.array([factors[unit] for unit in units])
        notes.append(f"Time: {column.label}, in the units of {layout.time_units.label}.")
    else:
        raise MissingScaleError("time_unit", f"is needed: {column.label} gives no unit of time")
    _refuse(cells, values < 0, column, "is negative. Count the time from the start of the assay")
    _refuse(cells, values > LATEST_TIME / factor, column, "is too long a time")
    if ":" in cells.texts(column)[0] and values[0] * np.ravel(factor)[0] > 3 * 3600:
        doubts.append(
            f"{column.label} is read as the time since the start. If it is the time of day, subtract the start."
        )
    return values * factor


def _numbers(cells: Cells, column: Column, unit: str) -> Floats:
    """As `Cells.numbers`, but a cell such as "12 ± 3" gives its mean."""
    texts = cells.texts(column)
    if not any(map(_PLUS_MINUS.search, texts)):
        return cells.numbers(column, unit, blanks=True)
    values = []
    for row, text in zip(cells.rows, texts, strict=True):
        try:
            mean = _PLUS_MINUS.split(text)[0]
            values.append(np.nan if text.lower() in BLANKS else convert(*cells.split(mean.strip()), unit))
        except ValueError as error:
            raise ValueError(f"row {row}: {quoted(text)} in {column.label} {error}") from None
    return np.array(values)


def _fractions(
    cells: Cells, headings: list[Heading], chosen: str | None, notes: list[str], doubts: list[str]
) -> list[Floats]:
    def stated(heading: Heading) -> str:
        in_cells = any(text.endswith("%") for text in cells.texts(heading.column)[:100])
        return chosen or ("percent" if in_cells else heading.scale)

    scales = [stated(heading) for heading in headings]
    units = ["%" if scale == "percent" else "" for scale in scales]
    values = [_numbers(cells, heading.column, unit) for heading, unit in zip(headings, units, strict=True)]
    peaks = [float(np.nan_to_num(column).max()) for column in values]
    if unmarked := [place for place, scale in enumerate(scales) if not scale]:
        columns = titles(headings[place].column for place in unmarked) or "the columns"
        guess = _guess_scale(columns, [peaks[place] for place in unmarked], notes, doubts)
        scales = [scale or guess for scale in scales]
    elif set(scales) == {"percent"} and max(peaks) <= _MOST_AS_FRACTION and not chosen:
        doubts.append(f"No value passes {max(peaks):.2g}%. If they are fractions after all, set the scale.")
    words = {"percent": "per cent", "fraction": "fractions"}
    described = " and ".join(words[scale] for scale in dict.fromkeys(scales))
    notes.append(f"Release: {listed([heading.column.label for heading in headings])}, as {described}.")
    fractions = [
        column / (100 if scale == "percent" else 1) for column, scale in zip(values, scales, strict=True)
    ]
    for heading, column, scale in zip(headings, fractions, scales, strict=True):
        why = f"is too far outside 0 to {'100%' if scale == 'percent' else '1'} for a share of the load"
        _refuse(cells, (column < LEAST_FRACTION) | (column > MOST_FRACTION), heading.column, why)
    return fractions


def _guess_scale(columns: str, peaks: list[float], notes: list[str], doubts: list[str]) -> str:
    if max(peaks) <= _MOST_AS_FRACTION:
        notes.append(
            f"No scale is given for {columns}. The values end near 1 or below, so they are fractions."
        )
        return "fraction"
    if max(peaks) < _LEAST_AS_PERCENT:
        raise MissingScaleError(
            "scale", f"is needed: values up to {max(peaks):.3g} in {columns} may be per cent or fractions"
        )
    sure = min(peaks) > _MOST_AS_FRACTION and max(peaks) > 20
    (notes if sure else doubts).append(
        f"No scale is given for {columns}, so values up to {max(peaks):.3g} are read as per cent. "
        "If they are amounts, divide them by the load."
    )
    return "percent"


def _series(
    cells: Cells, layout: Layout, clocks: dict[Column, Floats], fractions: list[Floats]
) -> list[_Series]:
    groups = _groups(cells, layout)
    if len(groups) * len(layout.values) > 12 * MAX_CURVES:
        raise ValueError(f"the table has more than {MAX_CURVES:,} curves, which is the limit")
    series = []
    for (heading, time), values in zip(layout.values, fractions, strict=True):
        seen = ~np.isnan(values)
        if _numbers_the_replicates(layout, clocks, fractions, cells):
            seen[0] = False
        if (untimed := seen & np.isnan(clocks[time])).any():
            raise ValueError(f"row {cells.rows[untimed][0]}: the cell in {time.label} has no time")
        title = name_of(heading)
        for (label, replicate), rows in groups.items():
            if (rows := rows[seen[rows]]).size:
                shown = "" if label and (len(layout.values) == 1 or is_generic(title)) else title
                name = " ".join(filter(None, (label, shown)))
                series.append(_Series(heading, name, replicate, clocks[time][rows], values[rows]))
    if not series:
        raise ValueError(f"the column {layout.values[0][0].column.label} has no numbers")
    return series


def _numbers_the_replicates(
    layout: Layout, clocks: dict[Column, Floats], fractions: list[Floats], cells: Cells
) -> bool:
    """Whether the first row is the last of the header: no time, and 1, 2, 3 under merged titles."""
    if len(fractions) < 2 or not all(np.isnan(clock[0]) for clock in clocks.values()):
        return False
    first = [cells.texts(heading.column)[0] for heading, _ in layout.values[:2]]
    return first == ["1", "2"]


def _groups(cells: Cells, layout: Layout) -> dict[tuple[str, str], NDArray[np.intp]]:
    """The rows of each curve and replicate."""

    def joined(columns: list[Column]) -> list[str]:
        labels = [
            [_labelled(column, text) for text in filled_down(cells.texts(column))] for column in columns
        ]
        return [", ".join(row) for row in zip(*labels, strict=True)] or [""] * len(cells)

    varying = [column for column in layout.names if len(set(cells.texts(column)) - {""}) > 1]
    groups = defaultdict(list)
    for place, key in enumerate(
        zip(joined(varying or layout.names[:1]), joined(layout.replicates), strict=True)
    ):
        groups[key].append(place)
    return {key: np.array(rows) for key, rows in groups.items()}


def _labelled(column: Column, text: str) -> str:
    """A bare 7.4 says little without its title, "pH"."""
    is_setting = re.fullmatch(r"[\d.,]+", text) and not Heading(column, (column.title,)).names_curves
    return f"{column.title} {text}".strip() if is_setting else text


def _without_means(series: list[_Series], notes: list[str]) -> list[_Series]:
    """Leaves out each mean whose replicates stand to its left, and makes those one curve."""
    kept: list[_Series] = []
    for one in series:
        count = _averaged(kept, one) if MEAN.search(one.heading.words) else 0
        if not count:
            kept.append(one)
            continue
        members = kept[-count:]
        shared = set(stems([member.name for member in members]).values())
        name = shared.pop() if len(shared) == 1 else one.name
        kept[-count:] = [_Series(m.heading, name, m.name, m.times, m.fractions) for m in members]
        notes.append(f"{one.heading.column.label} is the mean of {count} columns, which are used instead.")
    return kept


def _averaged(before: list[_Series], mean: _Series) -> int:
    """How many of the last series this one is the mean of, to its rounding."""
    total = np.zeros(mean.times.size)
    for count, one in enumerate(reversed(before[-24:]), 1):
        if not np.array_equal(one.times, mean.times) or MEAN.search(one.heading.words):
            break
        total += one.fractions
        if count > 1 and np.abs(total / count - mean.fractions).max() <= 0.006 * mean.fractions.max():
            matched = count
            rest = before[:-count]
            # Close replicates let two of three pass for all.
            while (
                rest
                and np.array_equal(rest[-1].times, mean.times)
                and not MEAN.search(rest[-1].heading.words)
            ):
                total += rest.pop().fractions
                count += 1
                if np.abs(total / count - mean.fractions).max() <= 0.006 * mean.fractions.max():
                    matched = count
            return matched
    return 0


def _curves(
    series: list[_Series], pooling: str, notes: list[str], doubts: list[str]
) -> dict[str, ReleaseCurve]:
    stem_of = stems(list(dict.fromkeys(one.name for one in series)))
    pools: defaultdict[str, list[_Series]] = defaultdict(list)
    for one in series:
        name = {"auto": stem_of[one.name], "all": "", "none": f"{one.name} {one.replicate}".strip()}[pooling]
        if pooling == "none" and (name or "release") in pools:
            name = f"{name} (column {one.heading.column.index + 1})".strip()
        pools[name or "release"].append(one)
    if len(pools) > MAX_CURVES:
        raise ValueError(f"the table has more than {MAX_CURVES:,} curves, which is the limit")
    return {name: _curve(name, members, notes, doubts) for name, members in pools.items()}


def _curve(name: str, members: list[_Series], notes: list[str], doubts: list[str]) -> ReleaseCurve:
    if any(not MEAN.search(one.heading.words) for one in members):
        members = [
            one for one in members if not MEAN.search(f"{one.heading.words} {one.replicate.lower()}")
        ] or members
    sizes = [float(np.abs(one.fractions).mean()) for one in members]
    for one, size in zip(members, sizes, strict=True):
        column = one.heading.column
        if not (column.title or any(column.below)) and size < 0.4 * max(sizes):
            raise ValueError(
                f"{column.label} has no title, and is too unlike its neighbour to be a replicate. "
                'Title it, as "SD" if it is a deviation'
            )
    times = np.concatenate([one.times for one in members])
    own_notes, own_doubts = [], []
    if len(members) > 1:
        own_notes.append(f"{quoted(name)} pools {len(members)} replicates.")
        if min(sizes) < 0.5 * max(sizes):
            own_doubts.append(
                "The replicates differ more than twofold. If they are different samples, unpool them."
            )
    elif np.unique(times).size < 0.7 * times.size:
        own_notes.append("Times repeat, and their rows are taken as replicates.")
    return ReleaseCurve(
        times,
        np.concatenate([one.fractions for one in members]),
        np.repeat(np.arange(len(members)), [one.times.size for one in members]),
        notes=(*notes, *own_notes),
        doubts=(*doubts, *own_doubts),
    )
