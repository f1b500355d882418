"""Tracks from a tracking program's export, or from a plain table."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._validation import Floats, ParameterError, checked_number
from .._cells import BLANKS
from .._column import Column
from .._quantity import parse_quantity
from .._scales import MissingScaleError, titles
from .._table import Cells, Limits, Progress, Source, open_table
from .._text import quoted
from .columns import TrackColumns, find_columns, length_unit, metric, score, time_unit
from .tracks import Integers, Tracks, usual_step

TRACK_LIMITS = Limits(bytes=400_000_000, rows=2_000_000)

_LARGEST = 1e11


def read_tracks(
    path: Source,
    pixel: float | None = None,
    frame_time: float | None = None,
    *,
    progress: Progress | None = None,
) -> Tracks:
    """The particle tracks in a CSV, TSV or xlsx file, in m and s.

    Reads what trackpy, TrackMate (its table of spots) and MOSAIC export, and any table with a row for
    each point and columns for the track, the time or frame, x, y and perhaps z. Rows may be in any
    order, and frames may be missing. A z that never changes is dropped.

    Args:
        path: A path, or a file open in binary mode.
        pixel: The length in m of one unit of the file's positions. It is needed if the header gives
            no unit of length, and replaces the unit if it does.
        frame_time: The time in s from one frame to the next. It is needed if the file gives no times
            with a unit, and replaces them if it does.
        progress: Called now and then with the share of the file that has been read.

    Raises:
        ParameterError: If `pixel` or `frame_time` is needed.
        ValueError: For a bad file, naming the row or the column; and past 400 MB or 2,000,000 rows.

    Examples:
        >>> import io, mobmc_core as mc
        >>> file = io.BytesIO(b"frame,particle,x,y\\n1,7,12.5,3\\n0,7,10,4\\n")
        >>> tracks = mc.read_tracks(file, pixel=0.2e-6, frame_time=0.04)
        >>> len(tracks), tracks.times.tolist(), (tracks.positions[:, 0] * 1e6).round(3).tolist()
        (1, [0.0, 0.04], [2.0, 2.5])
    """
    if pixel is not None:
        pixel = checked_number("pixel", pixel, at_least=1e-12, at_most=1)
    if frame_time is not None:
        frame_time = checked_number("frame_time", frame_time, at_least=1e-12, at_most=1e7)
    columns, cells = _open(path, pixel is not None, progress)
    reading = _Reading(columns, cells, cells.notes)
    lengths = [length_unit(axis) or metric(cells.own_unit(axis)) for axis in columns.axes]
    coordinates = reading.coordinates(lengths)
    track, names = reading.labels()
    kept = reading.kept(track, coordinates)
    clock, tick = reading.clock(kept, frame_time is not None)
    track, coordinates = track[kept], coordinates[kept]
    order = reading.order(track, clock, cells.rows[kept])
    track, clock, coordinates = track[order], clock[order], coordinates[order]
    within = np.diff(track) == 0
    if len(lengths) == 3 and not np.nan_to_num(np.diff(coordinates[:, 2]))[within].any():
        coordinates, lengths = coordinates[:, :2], lengths[:2]
        reading.notes.append(f"{columns.axes[2].label} never changes, so the tracks are two-dimensional.")
    _ask_for_scales(columns, pixel is None and not all(lengths), frame_time is None and not tick)
    times = reading.seconds(clock, tick, np.diff(clock)[within], frame_time)
    return _tracks(track, names, times, coordinates * reading.metres(lengths, pixel), reading)


def _open(path: Source, in_pixels: bool, progress: Progress | None) -> tuple[TrackColumns, Cells]:
    """Apart, so that the file's bytes are freed before the numbers are made."""
    table = open_table(path, TRACK_LIMITS, score)
    columns = find_columns(table.columns, table.header_row, in_pixels=in_pixels)
    numbers = [*columns.axes, *filter(None, (columns.frame, columns.time))]
    return columns, table.read(numbers, list(filter(None, (columns.track, columns.movie))), progress)


def _ask_for_scales(columns: TrackColumns, pixel: bool, frame_time: bool) -> None:
    clock = columns.time or columns.frame
    assert clock
    lacks_length = f"{titles(axis for axis in columns.axes if not length_unit(axis))} give no unit of length"
    lacks_time = f"{clock.label} gives no unit of time"
    if pixel and frame_time:
        reason = f"and frame_time are needed: {lacks_length}, and {lacks_time}"
        raise MissingScaleError("pixel", reason, ("frame_time",))
    if pixel:
        raise MissingScaleError("pixel", f"is needed: {lacks_length}")
    if frame_time:
        raise MissingScaleError("frame_time", f"is needed: {lacks_time}")


def _tracks(
    track: Integers, names: list[str], times: Floats, positions: Floats, reading: "_Reading"
) -> Tracks:
    import pandas as pd

    labels: Any = pd.Categorical.from_codes(track, pd.Index(names, dtype=object))
    try:
        return Tracks(labels, times, positions, notes=tuple(reading.notes), doubts=tuple(reading.doubts))
    except ParameterError as error:
        raise ValueError(f"the {error}. Check the column {reading.clock_column.label}") from None


@dataclass
class _Reading:
    """The steps from cells to tracks, each of which may add to the notes."""

    columns: TrackColumns
    cells: Cells
    notes: list[str]
    doubts: list[str] = field(default_factory=list)
    clock_column: Column = field(init=False)

    def coordinates(self, units: list[str]) -> Floats:
        axes = zip(self.columns.axes, units, strict=True)
        return np.column_stack([self._numbers(axis, unit) for axis, unit in axes])

    def labels(self) -> tuple[Integers, list[str]]:
        """Each row's place among the names of the tracks, or −1 if it belongs to none."""
        column, movie = self.columns.track, self.columns.movie
        labels = self.cells.texts(column) if column else ["1"] * len(self.cells)
        if not column and self.cells.unused:
            self.doubts.append(
                'No column is named "track" or "particle", so all rows are read as one track. '
                "If they are several, rename the column that tells them apart."
            )
        if movie and len(set(movies := self.cells.texts(movie))) > 1:
            # Each film numbers its tracks afresh.
            pairs = zip(movies, labels, strict=True)
            labels = ["" if label.lower() in BLANKS else f"{film}: {label}" for film, label in pairs]
            self.doubts.append(
                f"The tracks come from {len(set(movies)):,} values of {movie.label}, and are pooled. "
                "If their particles or their drift differ, give each a file of its own."
            )
        names = [name for name in dict.fromkeys(labels) if name.lower() not in BLANKS]
        place = {name: index for index, name in enumerate(names)}
        return np.array([place.get(label, -1) for label in labels]), names

    def kept(self, track: Integers, coordinates: Floats) -> NDArray[np.bool_]:
        """The rows that are points of a track."""
        blank = np.isnan(coordinates)
        unseen = blank[:, :2].all(axis=1)
        kept = (track >= 0) & ~unseen
        for axis, column in enumerate(self.columns.axes):
            if axis < 2 or not blank[:, axis].all():
                self._refuse(kept & blank[:, axis], column, "has no number")
        for left_out, why in ((track < 0, "belong to no track"), (unseen & (track >= 0), "have no position")):
            if left_out.any():
                first = self.cells.rows[left_out][0]
                self.notes.append(f"Rows left out as they {why}: {left_out.sum():,}, from row {first}.")
        return kept

    def clock(self, kept: NDArray[np.bool_], in_frames: bool) -> tuple[Floats, str]:
        """The times of the rows that are kept, and their unit if they have one."""
        time, frame = self.columns.time, self.columns.frame
        unit = (time_unit(time) or self.cells.own_unit(time)) if time else ""
        column = frame if frame and (in_frames or not unit) else time
        assert column
        self.clock_column, unit = column, unit if column is time else ""
        values = self._numbers(column, unit)
        self._refuse(kept & np.isnan(values), column, "has no number")
        if column is frame:
            self._refuse(kept & (values != np.rint(values)), column, "is not a whole number")
        elif frame and not np.ptp((values - self._numbers(frame, ""))[kept] if kept.any() else [1, 0]):
            self.doubts.append(
                f"{column.label} only counts the frames, as it does when the film was never calibrated. "
                f"Unless the frames are really 1 {unit} apart, give the frame time."
            )
        return values[kept], unit

    def order(self, track: Integers, clock: Floats, rows: Integers) -> NDArray[np.intp]:
        order = np.lexsort((clock, track))
        within = np.diff(track[order]) == 0
        column = self.columns.track
        if not within.any():
            raise ValueError(
                f"no two rows share a value of {column.label}, so there are no tracks. Link the points first"
                if column
                else "the table has fewer than two points"
            )
        if (twice := np.flatnonzero(within & (np.diff(clock[order]) == 0))).size:
            pair = twice[np.argmin(rows[order[twice + 1]])]
            first, second = rows[order[pair : pair + 2]]
            if not column:
                raise ValueError(
                    f"row {second}: {self.clock_column.label} repeats that of row {first}, and no column "
                    'tells the tracks apart. Link the points first, or name that column "track"'
                )
            name = self.cells.texts(column)[int(np.searchsorted(self.cells.rows, first))]
            raise ValueError(
                f"row {second}: track {quoted(name)} already has a point at this {self.clock_column.label}, "
                f"in row {first}. Remove repeated rows, and give each branch of a split track its own name"
            )
        return order

    def seconds(self, clock: Floats, unit: str, steps: Floats, frame_time: float | None) -> Floats:
        label = self.clock_column.label
        if frame_time is None:
            self.notes.append(f"Time: {label}, in {unit}.")
            try:
                return clock * parse_quantity(f"1 {unit}", "s")
            except ValueError:
                raise ValueError(f"the column {label} is in {quoted(unit)}, which is not a time") from None
        step = 1.0 if self.clock_column is self.columns.frame else usual_step(np.maximum(steps, 1e-100))
        self.notes.append(f"Time: {label}, with a step of {step:g} taken as a frame of {frame_time:g} s.")
        return clock * (frame_time / step)

    def metres(self, units: list[str], pixel: float | None) -> Floats:
        """The length of one unit along each axis."""
        if all(units) and pixel is not None:
            if len(set(units)) > 1:
                raise ParameterError("pixel", f"cannot replace several units at once: {', '.join(units)}")
            self.notes.append(f"The pixel size replaces the file's own unit, {units[0]}.")
            units = [""] * len(units)
        if len(units) == 3 and not units[2]:
            self.notes.append("z is scaled by the pixel size too. If slices are further apart, rescale it.")
        named = [unit or f"units of {(pixel or 0) * 1e6:g} µm" for unit in units]
        axes = titles(self.columns.axes[: len(units)])
        self.notes.append(f"Position: {axes}, in {' and '.join(dict.fromkeys(named))}.")
        return np.array([parse_quantity(f"1 {unit}", "m") if unit else pixel for unit in units])

    def _numbers(self, column: Column, unit: str) -> Floats:
        values = self.cells.numbers(column, unit, blanks=True)
        self._refuse(
            np.abs(values) > _LARGEST * (100 if column is self.columns.time else 1), column, "is too large"
        )
        return values

    def _refuse(self, bad: NDArray[np.bool_], column: Column, why: str) -> None:
        if bad.any():
            raise ValueError(f"row {self.cells.rows[bad][0]}: the cell in {column.label} {why}")
