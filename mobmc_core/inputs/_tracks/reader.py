"""Tracks from a tracking program's export, or from a plain table."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mobmc_core._validation import InputError

from ..._validation import Floats, ParameterError, checked_number
from .._quantity import parse_quantity
from .._roles import Columns, Field, Name, Picked, PickedUnits, columns_of
from .._scales import MissingScaleError
from .._table import Cells, Progress, Source
from .._text import listed, quoted
from . import artefacts
from .labels import track_labels
from .roles import TRACKS, TrackColumns, find_columns, is_in_inches
from .scales import Scales, scales_of
from .tracks import Integers, Tracks, usual_step

_LARGEST = 1e11
_IN_INCHES = (
    "Inches measure a print of the image, not the sample. The pixel size stands for one such inch, "
    "so it must be the camera's pixel times the image's dots per inch"
)


def read_tracks(
    path: Source,
    pixel: float | None = None,
    frame_time: float | None = None,
    *,
    progress: Progress | None = None,
    columns: Picked = None,
    units: PickedUnits = None,
    sheet: Name | None = None,
) -> Tracks:
    """The particle tracks in a CSV, TSV or xlsx file, in m and s.

    Reads what trackpy, TrackMate (its table of spots), MOSAIC, Imaris and CellProfiler export, and any
    table with a row for each point and columns for the track, the time or frame, x, y and perhaps z. Rows
    may be in any order, and frames may be missing. A z that hardly changes is dropped. The result's
    `reading` shows each column's role and unit.

    Args:
        path: A path, or a file open in binary mode.
        pixel: The length in m of one unit of the file's positions. It is needed if the header gives
            no unit of length, and replaces the unit if it does.
        frame_time: The time in s from one frame to the next. It is needed if the file gives no times
            with a unit, and replaces them if it does.
        progress: Called now and then with the share of the file that has been read.
        columns: For a role, its column in place of the guess: a title, a number from 1, or [] for none.
            The roles are track, frame, time, x, y, z, movie and unit. Those in "skip" are left out.
        units: For a role or a column, its unit in place of the header's.
        sheet: The worksheet to read, by name or by number from 1.

    Raises:
        ParameterError: If `pixel` or `frame_time` is needed, or a choice does not fit the table.
        InputError: For a bad file, naming the row or the column; and past 400 MB or 2,000,000 rows.
            If the table could be opened, the error has a `reading` too.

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
    with columns_of(path, TRACKS, columns, units, sheet) as found:
        return _read(found, pixel, frame_time, progress)


def _read(
    columns: Columns, pixel: float | None, frame_time: float | None, progress: Progress | None
) -> Tracks:
    roles = find_columns(columns, in_pixels=pixel is not None)
    numbers = [*roles.axes, *filter(None, (roles.frame, roles.time))]
    texts = [*filter(None, (roles.track, roles.movie))]
    cells = columns.read(numbers, texts, progress, beside=columns.units, in_blocks=not roles.track)
    scales = scales_of(roles, columns, cells, has_frame_time=frame_time is not None)
    steps = _Steps(roles, scales, cells, *columns.notes(cells))
    coordinates = np.column_stack([*map(steps.numbers, roles.axes, scales.lengths)])
    clock = steps.numbers(scales.clock, scales.tick)
    track, names = track_labels(roles, columns, cells, clock, steps.notes, steps.doubts)
    points = steps.points(track, coordinates, clock)
    clock = steps.exact(clock[points], points)
    track, coordinates = track[points], coordinates[points]
    steps.refuse_repeats(track, clock, points)
    within = np.diff(track) == 0
    if steps.is_flat(np.diff(coordinates, axis=0)[within], pixel):
        coordinates = coordinates[:, :2]
    lengths = scales.lengths[: coordinates.shape[1]]
    _ask_for_scales(roles, scales, pixel is None and not all(lengths), frame_time is None and not scales.tick)
    if pixel is not None and is_in_inches(roles.axes[0]):
        steps.doubts.append(f"{_IN_INCHES}.")
    times = steps.seconds(clock, np.diff(clock)[within], frame_time)
    positions = coordinates * steps.metres(lengths, pixel)
    import pandas as pd

    labels: Any = pd.Categorical.from_codes(track, pd.Index(names, dtype=object))
    try:
        notes, doubts = tuple(steps.notes), tuple(steps.doubts)
        return Tracks(labels, times, positions, notes=notes, doubts=doubts, reading=columns.reading())
    except ParameterError as error:
        raise InputError(f"the {error}. Check the column {scales.clock.label}") from None


def _ask_for_scales(roles: TrackColumns, scales: Scales, pixel: bool, frame_time: bool) -> None:
    bare = [axis.label for axis, unit in zip(roles.axes, scales.lengths, strict=True) if not unit]
    lacks_length = f"{listed(bare)} give no unit of length"
    advice = f". {_IN_INCHES}" if is_in_inches(roles.axes[0]) else ""
    lacks_time = f"{(roles.time or scales.clock).label} gives no unit of time"
    if pixel and frame_time:
        reason = f"and frame_time are needed: {lacks_length}, and {lacks_time}{advice}"
        raise MissingScaleError("pixel", reason, ("frame_time",))
    if pixel:
        raise MissingScaleError("pixel", f"is needed: {lacks_length}{advice}")
    if frame_time:
        raise MissingScaleError("frame_time", f"is needed: {lacks_time}")


@dataclass
class _Steps:
    """The steps from cells to tracks, each of which may add to the notes."""

    roles: TrackColumns
    scales: Scales
    cells: Cells
    notes: list[str]
    doubts: list[str]

    def numbers(self, column: Field, unit: str) -> Floats:
        values = self.cells.numbers(column.column, unit, blanks=True, clock=column.clock_format)
        self._refuse(
            np.abs(values) > _LARGEST * (100 if column is self.roles.time else 1), column, "is too large"
        )
        return values

    def points(self, track: Integers, coordinates: Floats, clock: Floats) -> NDArray[np.intp]:
        """The places of the rows that are points of a track, by track and then by time."""
        blank = np.isnan(coordinates)
        unseen = blank[:, :2].all(axis=1)
        kept = (track >= 0) & ~unseen
        for axis, column in enumerate(self.roles.axes):
            if axis < 2 or not blank[:, axis].all():
                self._refuse(kept & blank[:, axis], column, "has no number")
        self._refuse(kept & np.isnan(clock), self.scales.clock, "has no number")
        if self.scales.clock is self.roles.frame:
            self._refuse(kept & (clock != np.rint(clock)), self.scales.clock, "is not a whole number")
        points = np.flatnonzero(kept)
        points = points[np.lexsort((clock[points], track[points]))]
        is_padding = artefacts.placeholders(track[points], coordinates[points, :2])
        for rows, why in (
            (self.cells.rows[track < 0], "belong to no track"),
            (self.cells.rows[unseen & (track >= 0)], "have no position"),
            (self.cells.rows[points[is_padding]], "hold zeros or −1 for a lost particle, far from its track"),
        ):
            if rows.size:
                self.notes.append(f"Rows left out as they {why}: {rows.size:,}, from row {rows.min()}.")
        return points[~is_padding]

    def exact(self, clock: Floats, points: NDArray[np.intp]) -> Floats:
        """The times of these points, without the rounding with which they were saved."""
        time, frame, unit = self.scales.clock, self.roles.frame, self.scales.tick
        if time is frame or not points.size:
            return clock
        frames = self.numbers(frame, "")[points] if frame else None
        if frames is not None and not np.ptp(clock - frames):
            self.doubts.append(
                f"{time.label} only counts the frames, as it does when the film was never calibrated. "
                f"Unless the frames are really 1 {unit} apart, give the frame time."
            )
        if unit and (even := artefacts.unrounded(clock, frames)):
            self.notes.append(
                f"{time.label} is rounded, so the frames are taken as evenly {even[1]:.5g} {unit} apart."
            )
            return even[0]
        return clock

    def refuse_repeats(self, track: Integers, clock: Floats, points: NDArray[np.intp]) -> None:
        within, column, label = np.diff(track) == 0, self.roles.track, self.scales.clock.label
        if not within.any():
            raise InputError(
                f"no two rows share a value of {column.label}, so there are no tracks. Link the points first"
                if column
                else "the table has fewer than two points"
            )
        if (twice := np.flatnonzero(within & (np.diff(clock) == 0))).size:
            pair = twice[np.argmin(points[twice + 1])]
            first, second = self.cells.rows[points[pair : pair + 2]]
            if not column:
                raise InputError(
                    f"row {second}: {label} repeats that of row {first}, and no column "
                    "tells the tracks apart. Link the points first, or pick that column as the track"
                )
            name = self.cells.texts(column.column)[points[pair]]
            raise InputError(
                f"row {second}: track {quoted(name)} already has a point at this {label}, "
                f"in row {first}. Remove repeated rows, and give each branch of a split track its own name"
            )

    def is_flat(self, steps: Floats, pixel: float | None) -> bool:
        if steps.shape[1] < 3:
            return False
        depth, lengths = self.roles.axes[2], self.scales.lengths
        if not np.nan_to_num(steps[:, 2]).any():
            self.notes.append(f"{depth.label} never changes, so the tracks are two-dimensional.")
            return True
        if any(lengths) and not all(lengths) and pixel is None:
            return False
        if artefacts.is_flat(
            steps * [parse_quantity(f"1 {unit}", "m") if unit else pixel or 1 for unit in lengths]
        ):
            self.notes.append(
                f"{depth.label} hardly changes beside x and y, so the tracks are two-dimensional."
            )
            return True
        return False

    def seconds(self, clock: Floats, steps: Floats, frame_time: float | None) -> Floats:
        label, unit = self.scales.clock.label, self.scales.tick
        if frame_time is None:
            self.notes.append(f"Time: {label}, in {unit}.")
            try:
                return clock * parse_quantity(f"1 {unit}", "s")
            except InputError:
                raise InputError(f"the column {label} is in {quoted(unit)}, which is not a time") from None
        step = 1.0 if self.scales.clock is self.roles.frame else usual_step(np.maximum(steps, 1e-100))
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
        axes = listed([axis.label for axis in self.roles.axes[: len(units)]])
        self.notes.append(f"Position: {axes}, in {' and '.join(dict.fromkeys(named))}.")
        return np.array([parse_quantity(f"1 {unit}", "m") if unit else pixel for unit in units])

    def _refuse(self, bad: NDArray[np.bool_], column: Field, why: str) -> None:
        if bad.any():
            raise InputError(f"row {self.cells.rows[bad][0]}: the cell in {column.label} {why}")
