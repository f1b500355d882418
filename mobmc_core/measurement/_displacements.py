"""Squared displacements by lag and by track, with drift taken out."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from .._validation import Floats, ParameterError, checked_choice
from ..inputs import Tracks
from ..inputs._tracks import Integers

# Taking each frame's mean out costs one track's worth of data in that frame.
_CHEAP = 0.85  # With this share left, it is always done.
_AFFORDABLE = 0.3  # With this share left, it is done if the tracks do move together.


@dataclass(frozen=True)
class Displacements:
    """All pairs of points of a track that lie a given number of frames apart. Rows are lags."""

    lags: Integers
    times: Floats  # The mean time between a pair's points.
    diffusing_times: Floats  # The same, less the part whose diffusion the fitted velocity absorbs.
    sums: Floats  # Of squared displacements, with a column for each track.
    pairs: Floats  # Likewise.
    free_pairs: Floats  # All tracks' pairs, less the means that were taken out.
    by_axis: Floats  # The mean squared displacement along each axis.
    first_sums: Floats  # Of the squared displacements from each track's first point.
    first_pairs: Floats  # How many those are.

    @property
    def mean(self) -> Floats:
        return self.by_axis.sum(axis=1)


class DriftCorrectedTracks:
    """Tracks, with the drift that they share: a steady velocity, and perhaps a wander about it."""

    def __init__(self, tracks: Tracks, drift: str) -> None:
        if not isinstance(tracks, Tracks):
            raise ParameterError("tracks", f"must come from read_tracks or Tracks, not {tracks!r:.60}")
        remove_drift = checked_choice("drift", drift, ("remove", "keep")) == "remove"
        self.tracks = tracks
        last = np.flatnonzero(np.diff(tracks.track, append=-1))
        first = np.append(0, last[:-1] + 1)
        self.extents = tracks.frames[last] - tracks.frames[first] + 1
        self._keys = tracks.track * (2 * int(tracks.frames.max()) + 1000) + tracks.frames
        self.moments = np.unique(tracks.frames, return_inverse=True)[1]
        self._is_first = np.diff(tracks.track, prepend=-1) != 0
        self.durations = tracks.times[last] - tracks.times[first]
        self.observed_time = float(self.durations.sum())
        self.travelled = tracks.positions[last] - tracks.positions[first]
        self.velocity = self.travelled.sum(axis=0) / self.observed_time * remove_drift
        self.axes = np.ascontiguousarray(tracks.positions.T)
        self.removes_drift = remove_drift
        self._rows: dict[int, tuple | None] = {}
        self.by_frame = remove_drift and self._should_follow_frames()

    def displacements(self, lags: Sequence[int]) -> Displacements:
        """For those of the `lags` that have pairs."""
        self._rows |= {lag: self._at_lag(lag) for lag in lags if lag not in self._rows}
        rows = [row for lag in lags if (row := self._rows[lag])]
        return Displacements(*(np.array([row[field] for row in rows]) for field in range(9)))

    def is_well_sampled(self, lag: int) -> bool:
        return lag <= 2 or np.maximum(self.extents - lag, 0).sum() >= 8 * lag

    def pairs(self, lag: int) -> tuple[Integers, Floats, list[Floats]]:
        """Each pair's first point, its duration, and its displacement along each axis."""
        later = np.minimum(np.searchsorted(self._keys, self._keys + lag), self._keys.size - 1)
        start = np.flatnonzero(self._keys[later] == self._keys + lag)
        end = later[start]
        elapsed = self.tracks.times[end] - self.tracks.times[start]
        moves = zip(self.axes, self.velocity, strict=True)
        return start, elapsed, [axis[end] - axis[start] - speed * elapsed for axis, speed in moves]

    def _at_lag(self, lag: int) -> tuple | None:
        start, elapsed, steps = self.pairs(lag)
        weight: Floats = np.ones(start.size)
        free = start.size
        if self.by_frame:
            moment = self.moments[start]
            present = np.bincount(moment)
            company = present[moment]
            # Deviations from a mean of n fall short by (n − 1)/n, whatever the drift was.
            scale = np.sqrt(company / np.maximum(company - 1, 1))
            steps = [(step - np.bincount(moment, step)[moment] / company) * scale for step in steps]
            weight, free = (company > 1).astype(float), start.size - int(np.count_nonzero(present))
        if not free:
            return None
        squares, track, count = [step * step for step in steps], self.tracks.track[start], len(self.tracks)
        time = float(elapsed @ weight / weight.sum())
        absorbed = time / self.observed_time if self.removes_drift and not self.by_frame else 0
        first = np.flatnonzero(self._is_first[start])
        return (
            lag,
            time,
            time * (1 - absorbed),
            np.bincount(track, sum(squares), count),
            np.bincount(track, weight, count),
            float(free),
            [square.sum() / weight.sum() for square in squares],
            sum(square[first].sum() for square in squares),
            weight[first].sum(),
        )

    def _should_follow_frames(self) -> bool:
        for lag in (1, 4, 12):
            start, _, steps = self.pairs(lag)
            present = np.bincount(moment := self.moments[start])
            groups = np.count_nonzero(present)
            left = 1 - groups / max(start.size, 1)
            if lag == 1 and left >= _CHEAP:
                return True
            if left < _AFFORDABLE or groups < 2:
                return False
            # An analysis of variance between frames. Pairs overlap, so about one in `lag` counts.
            between = sum((np.bincount(moment, step) ** 2 / np.maximum(present, 1)).sum() for step in steps)
            total = sum(step @ step for step in steps)
            degrees = np.array([groups, start.size - groups]) * len(steps) / lag
            if total and special.betainc(*degrees / 2, min(between / total, 1)) > 0.99:
                return True
        return False
