"""A recording, as an instrument or a lab's own script saves one."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._validation import Floats, InputError, ParameterError, checked_number
from .._roles import Columns, Field, Name, Picked, PickedUnits, columns_of, words
from .._roles.header_units import clock_format
from .._roles.moments import Content
from .._table import Cells, Progress, Source
from .._text import listed, quoted
from . import signs
from .bits import bits_in_cell
from .clocks import clock_seconds
from .layout import NO_READING, by_columns
from .roles import BITS, TIME, TRACES, VALUE, likely_time, sensors
from .states import levels_in, lists_bits, states_of
from .times import Preamble, epoch_unit, preamble_of, seconds_per_tick, spread, usual_step
from .trace import Trace

Places = NDArray[np.intp]

_LARGEST = 1e100
_MOST_TRIED = 4  # Columns, to tell a signal from the sender's state where both start with zeros.
_FEWEST_TO_JUDGE = 20  # Samples, to tell that a line is out of keeping with the rest.
_OWN_UNIT = re.compile(r"(?<=\d) ?([^\W\d_]+|%)$")


def read_trace(
    path: Source,
    time_unit: str | None = None,
    sample_time: float | None = None,
    *,
    progress: Progress | None = None,
    columns: Picked = None,
    units: PickedUnits = None,
    sheet: Name | None = None,
) -> Trace:
    """A sensor's signal from a CSV, TSV or xlsx file, or from a serial log.

    The file has a column of times and one of values, or only the values, in a column or a row. Times may
    be numbers, clock times, dates or Unix times; all but plain numbers count from the first sample. An
    empty or NaN value is a gap, which keeps its place in time. A column of the sent bits or of the sender's
    state is read too. The result's `notes` and `reading` say how the file was read.

    Args:
        path: A path, or a file open in binary mode.
        time_unit: Such as "ms", or "mm:ss" for a clock. It is needed if the file gives its times no unit,
            and replaces the unit if it does.
        sample_time: The time in s from one sample to the next. It is needed if the file has no times.
            Without `time_unit`, it rescales those that the file has.
        progress: Called now and then with the share of the file that has been read.
        columns: For a role, its column in place of the guess: a title, a number from 1, or [] for none.
            The roles are time, value and bits. Those in "skip" are left out.
        units: For a role or a column, its unit in place of the header's.
        sheet: The worksheet to read, by name or by number from 1.

    Raises:
        ParameterError: If `time_unit` or `sample_time` is needed, or a choice does not fit the table.
        InputError: For a bad file, naming the row or the column; and past 200 MB or 2,000,000 samples.
            If the table could be opened, the error has a `reading` too.

    Examples:
        >>> import io, mobmc_core as mc
        >>> trace = mc.read_trace(io.BytesIO(b"12:01:02.250 -> 512\\n12:01:02.500 -> 530\\n"))
        >>> trace.times.tolist(), trace.values.tolist()
        ([0.0, 0.25], [512.0, 530.0])
        >>> mc.read_trace(io.BytesIO(b"4,7,NaN,5"), sample_time=2).times.tolist()
        [0.0, 2.0, 6.0]
    """
    if sample_time is not None:
        sample_time = checked_number("sample_time", sample_time, at_least=1e-15, at_most=1e7)
    if time_unit is not None and not (isinstance(time_unit, str) and signs.as_time_unit(time_unit)):
        raise ParameterError(
            "time_unit", f'must be a unit of time such as "s" or "ms", not {time_unit!r:.40}'
        )
    with columns_of(path, TRACES, columns, units, sheet) as found, by_columns(found):
        return _read(found, signs.as_time_unit(time_unit or ""), sample_time, progress)


def _read(columns: Columns, unit: str, sample_time: float | None, progress: Progress | None) -> Trace:
    preamble = preamble_of(columns.table.head)
    bits = columns.take(BITS, columns.guess(BITS)[:1])
    time = columns.take(TIME, likely_time(columns, has_unit=bool(unit) and not sample_time))
    dates = [each for each in columns.free if each.holds is Content.DATES]
    date = columns.give(TIME, dates[0]) if dates and time and time.holds is Content.CLOCKS else None
    others = sensors(columns)
    tried = columns.named(VALUE) if columns.names(VALUE) else _until_a_signal(others)
    if not tried:
        raise InputError('no column is left to hold the signal. Pick the column of its "value"')
    unnamed = [each for each in columns.free if signs.is_binary(each) and not each.column.title]
    unnamed = [] if columns.names(BITS) or bits else unnamed[:_MOST_TRIED]
    label = _label_of_sensors(columns) if time else None
    numeric = [time] if time and not signs.holds_moments(time) and not clock_format(unit) else []
    # Without times, a row that only another sensor fills must still be counted.
    texts = [*filter(None, (time, date, bits, label)), *unnamed, *others[: 0 if time else _MOST_TRIED]]
    cells = columns.read([*numeric, *tried], texts, progress)
    steps = _Steps(columns, cells)
    value, values = steps.signal(tried, others)
    if not time:
        ticks = _row_places(cells)
    elif numeric:
        unit = unit * (not time.given_unit) or signs.time_unit(time)
        ticks = steps.numbers(time, unit)
    else:
        ticks, unit = clock_seconds(cells, time, date, time.clock_format or clock_format(unit)), "s"
    kept = steps.samples(time, ticks, value, values, label)
    times = steps.seconds(time, ticks[kept], unit, sample_time, preamble)
    sent = steps.sent(
        [bits] if bits else [each for each in unnamed if each.column != value.column], ticks, kept
    )
    notes, doubts = columns.notes(cells)
    return Trace(
        times,
        values[kept],
        unit=_unit_of(value),
        notes=(*notes, *steps.notes),
        doubts=(*doubts, *steps.doubts),
        reading=columns.reading(),
        **sent,
    )


def _until_a_signal(fields: list[Field]) -> list[Field]:
    first = next((place for place, each in enumerate(fields) if not signs.is_binary(each)), len(fields))
    return fields[: first + 1][:_MOST_TRIED]


def _label_of_sensors(columns: Columns) -> Field | None:
    """The column that names the sensor of each row, if sensors take turns."""
    for each in columns.free:
        period = len(set(each.sample))
        is_label = each.holds is Content.WORDS or each.stem in ("sensor", "channel", "ch", "id", "sensorid")
        if is_label and 1 < period <= len(each.sample) / 3 and each.sample[period:] == each.sample[:-period]:
            return each
    return None


def _row_places(cells: Cells) -> Floats:
    """Each row's place in time. An empty row is a gap, unless one follows every row. A remark is none."""
    places = cells.rows - np.searchsorted(cells.skipped, cells.rows)
    stride = np.gcd.reduce(np.diff(places)) if places.size > 2 else 1
    return np.asarray((places - places[0]) / stride)


def _own_unit(field: Field) -> str:
    """The unit that most cells carry themselves."""
    found = Counter(unit[1] if (unit := _OWN_UNIT.search(cell)) else "" for cell in field.sample)
    return found.most_common(1)[0][0] if found else ""


def _unit_of(field: Field) -> str:
    below = "".join(field.column.below[:1])
    unit = field.given_unit or field.column.unit or _own_unit(field) or below * (len(below) < 12)
    return quoted(unit)[1:-1]


@dataclass
class _Steps:
    """The steps from cells to a trace, each of which may add to the notes."""

    columns: Columns
    cells: Cells
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def numbers(self, column: Field, unit: str = "") -> Floats:
        own, cells = _own_unit(column), self.cells
        marks = {"".join(re.findall("[.,]", cell)) for cell in column.sample}
        # Thousands would not be marked in every cell of a signal, as decimals are.
        if marks in ({"."}, {","}) and len(column.sample) >= _FEWEST_TO_JUDGE and not signs.rises(column):
            cells = replace(cells, known_mark=marks.pop())
        if own:
            cells = cells.without(column.column, re.compile(rf"(?<=\d) ?{re.escape(own)} *(?![^\0])"))
        try:
            numbers = cells.numbers(column.column, unit or own.lower(), blanks=True)
        except InputError:  # Few files have these, and the search takes long.
            cells = cells.without(column.column, NO_READING)
            numbers = cells.numbers(column.column, unit or own.lower(), blanks=True)
        self._refuse(np.flatnonzero(np.abs(numbers) > _LARGEST), f"the cell in {column.label} is too large")
        return numbers

    def signal(self, tried: list[Field], sensors: list[Field]) -> tuple[Field, Floats]:
        """The first of the `tried` columns that has more than two levels, and its values."""
        read = [(each, self.numbers(each)) for each in tried]
        value, values = next((pair for pair in read if (pair[1] % 1).any() or (pair[1] > 1).any()), read[0])
        rivals = [
            each for each in sensors if each != value and not (signs.is_binary(each) or signs.is_steady(each))
        ]
        if (labels := [each.label for each in rivals if each.sample]) and not value.is_named:
            self.notes.append(
                f"The signal is {value.label}. To take another sensor, pick it: {listed(labels)}."
            )
            if len(labels) + 1 == len(self.columns.fields) and not value.column.title:
                self.doubts.append(
                    "Each row is read as one sample of several sensors. If commas mark decimals, or the values "
                    "run on from row to row, give one value in each row, with a decimal point."
                )
        return self.columns.give(VALUE, value), values

    def samples(
        self, time: Field | None, ticks: Floats, value: Field, values: Floats, label: Field | None
    ) -> Places:
        """The places of the rows that are samples, in the order of time."""
        is_kept = np.ones(len(self.cells), bool)
        if label:
            is_kept = np.array([text == label.sample[0] for text in self.cells.texts(label.column)])
            self.doubts.append(
                f"Sensors take turns in {label.label}, and only {quoted(label.sample[0])} is read. "
                "To choose, give each sensor a column."
            )
        if (gaps := self.cells.rows[is_kept & np.isnan(values)]).size:
            self.notes.append(f"Gaps, where {value.label} has no number: {gaps.size:,}, from row {gaps[0]}.")
        kept = np.flatnonzero(is_kept & ~np.isnan(values))
        if time:
            self._refuse(kept[np.isnan(ticks[kept])], f"the cell in {time.label} has no time")
        if kept.size >= _FEWEST_TO_JUDGE:
            if 10 * (np.diff(ticks[kept]) > 0).sum() < (np.diff(ticks[kept]) < 0).sum():
                kept = kept[::-1]
                self.notes.append("The newest sample stands first, so the rows are read from the bottom.")
            kept = self._without_cut_lines(
                kept, ticks if time else None, values, has_titles=bool(value.column.title)
            )
        if kept.size < 2:
            raise InputError(f"{value.label} has fewer than two numbers, so there is no signal")
        if time:
            falls = kept[1:][np.diff(ticks[kept]) < 0]
            self._refuse(
                falls,
                f"the time in {time.label} goes back. If a new recording starts here, give it its own file",
            )
        return kept

    def _without_cut_lines(
        self, kept: Places, ticks: Floats | None, values: Floats, *, has_titles: bool
    ) -> Places:
        """A log may start and stop within a line, and so within a number."""
        inner = values[kept[1:-1]]
        jump = 2 * np.abs(np.diff(inner)).max()
        first, last = (0 < jump < max(inner.min() - end, end - inner.max()) for end in values[kept[[0, -1]]])
        if ticks is not None:
            step, span = ticks[kept[1]] - ticks[kept[0]], ticks[kept[-1]] - ticks[kept[1]]
            first |= step < 0 or (step > 100 * span / kept.size and 0 <= 2 * ticks[kept[0]] < ticks[kept[1]])
        first = first and not has_titles
        if rows := self.cells.rows[kept[[0, -1]]][[first, last]].tolist():
            self.notes.append(
                f"Rows left out as cut off, being far from all others: {listed([*map(str, rows)])}."
            )
        return kept[int(first) : kept.size - int(last)]

    def seconds(
        self, time: Field | None, ticks: Floats, unit: str, step: float | None, stated: Preamble
    ) -> Floats:
        if time and ticks[0] == ticks[-1]:
            raise InputError(
                f"the time in {time.label} never changes. Pick another, or none and give the sample time"
            )
        if (repeats := int((np.diff(ticks) == 0).sum())) and time:
            ticks = spread(ticks)
            self.notes.append(
                f"{repeats:,} samples repeat the time before them, so the times are spread evenly."
            )
        if not (np.diff(ticks) > 0).all():
            raise InputError("the times have too few digits to tell the samples apart")
        counts = not time or signs.is_counter(time)
        if not counts and (epoch := epoch_unit(ticks)) and unit in ("", epoch):
            ticks, unit = ticks - ticks[0], epoch
            self.notes.append("The times are taken as Unix times, and count from the first sample.")
        unit = unit or stated.unit * (not counts)
        if not (step or (unit and time)) and stated.sample_time:
            step = stated.sample_time
            self.notes.append("The sample time is that of the file's preamble.")
        size = seconds_per_tick(time, ticks, unit, step)
        if time and unit and step and not counts:
            own = seconds_per_tick(time, ticks, unit, None)
            if abs(size / own - 1) < 0.01:
                size = own
            else:
                self.doubts.append(
                    f"The sample time replaces the file's own, {own * usual_step(ticks):.4g} s."
                )
        if time:
            self.columns.show_unit(time, unit if not (step and counts) else "samples")
        times = ticks * size
        source = f"{time.label}{f', in {unit}' * bool(unit)}" if time else "the order of the values"
        self.notes.append(
            f"Time: {source}. Samples are {usual_step(times):.4g} s apart, over {np.ptp(times):.6g} s."
        )
        return times

    def sent(self, candidates: list[Field], ticks: Floats, kept: Places) -> dict[str, Any]:
        """The `bits` or the `states` of the trace, from the first of these columns that holds both 0 and 1."""
        for column in candidates:
            if len(column.sample) == 1 and re.match("(?=.*1)([01]{4}|[01][ ,]+[01][ ,])", column.sample[0]):
                return self._listed(column, bits_in_cell(self.cells, column))
            try:
                levels = levels_in(self.cells, column)
            except InputError as error:
                if column.is_named or column.says(words.BITS):
                    raise
                if column.column.title:
                    self.notes.append(f"{column.label} is not taken for the bits: {error}.")
                levels = np.zeros(1)
            if not (levels == 1).any():
                self.columns.withdraw(column)
                continue
            order = slice(None, None, 1 if kept[0] < kept[-1] else -1)
            levels = levels[order]
            if lists_bits(levels, ticks[order], beside_signal=True):
                return self._listed(column, levels[~np.isnan(levels)])
            self.columns.give(BITS, column)
            self.notes.append(f"{column.label} gives the sender's state over time.")
            return {"states": states_of(levels)[order][kept]}
        return {}

    def _listed(self, column: Field, bits: NDArray[Any]) -> dict[str, Any]:
        self.columns.give(BITS, column)
        self.notes.append(f"{column.label} lists the {bits.size:,} bits that were sent.")
        return {"bits": bits}

    def _refuse(self, places: Places, why: str) -> None:
        if places.size:
            raise InputError(f"row {self.cells.rows[places[0]]}: {why}")
