"""The pulse, by generalised least squares: a linear spline, in noise that is autoregressive."""

from dataclasses import dataclass, replace

import numpy as np

from ..._validation import Floats
from .filters import (
    AVERAGES,
    Mask,
    convolved,
    criterion,
    delayed,
    inverse,
    past,
    past_term,
    regression,
    with_known_past,
)
from .options import Baseline
from .recording import filled

# Per bit.
PULSE_CELLS = 16
# A longer training adds time, and little else.
MOST_CELLS = 24_000
# Knots are one cell apart at first, and later this share of their time.
_GROWTH = 0.04
_SPACINGS = 1, 2, 3, 5, 8
_PENALTY = 2.5
# Half a period of the fastest wave in a curved baseline.
_BITS_PER_WAVE = 15


@dataclass(frozen=True, eq=False)
class PulseEstimate:
    """`values` are means over cells of `width` s. `modes` times standard normal numbers are their errors.

    Those are too small after a choice of the length and the knots. `bias` is the difference from a fuller choice.
    """

    width: float
    values: Floats
    modes: Floats
    bias: Floats

    @property
    def times(self) -> Floats:
        return (np.arange(self.values.size) + 0.5) * self.width

    @property
    def span(self) -> float:
        return (self.values.size + 0.5) * self.width

    @property
    def _nodes(self) -> Floats:
        return np.concatenate([[0], self.times, [self.span]])

    @property
    def half_width(self) -> float:
        """How long it is above half its height, in s."""
        return self.width * int(np.count_nonzero(self.values > self.height / 2))

    @property
    def errors(self) -> Floats:
        return np.asarray(np.linalg.norm(self.modes, axis=1))

    @property
    def height(self) -> float:
        """The value at the peak, with its sign."""
        return float(self.values[np.abs(self.values).argmax()])

    def at(self, t: Floats, values: Floats | None = None) -> Floats:
        table = np.concatenate([[0], self.values if values is None else values, [0]])
        return np.asarray(np.interp(t, self._nodes, table))

    def margin_at(self, t: Floats) -> Floats:
        """It also allows for the straight lines between cells, and for the foot and the tail that are cut off."""
        bends = np.diff(np.pad(self.values, 1), 2) / 8
        margins = np.linalg.norm([self.errors, self.bias, bends], axis=0)
        first, last = np.hypot(margins[[0, -1]], self.values[[0, -1]] / 2)
        table = np.concatenate([[first], margins, [last]])
        return np.asarray(np.interp(t, self._nodes, table, left=0, right=0))

    def scaled(self, factor: float) -> "PulseEstimate":
        return replace(self, values=factor * self.values, modes=factor * self.modes, bias=factor * self.bias)

    def onset(self, sign: int | None) -> float:
        """Where the rise starts, from where it passes 5% and 25% of the peak."""
        values = np.append(0, self.values * (sign or np.sign(self.height)))
        peak = int((values - np.append(0, self.errors)).argmax())
        if values[peak] <= 0:
            return 0.0
        # From the first hump that is at least half as high.
        is_high = values - np.append(0, 2 * self.errors) > values[peak] / 2
        half = int(is_high[: peak + 1].argmax()) or peak
        foot, low, middle = (
            _crossing(values[: half + 1], share * values[peak]) for share in (0.05, 0.25, 0.5)
        )
        # A long, low foot is more likely an error of the estimate than a part of the pulse.
        return max(foot - (low - foot) / 2, low - 2.4 * (middle - low) - 0.5) * self.width


def _crossing(values: Floats, level: float) -> float:
    below = int(np.flatnonzero(values < level)[-1])
    return float(below + (level - values[below]) / (values[below + 1] - values[below]))


def estimate_pulse(
    cells: Floats,
    releases: Floats,
    width: float,
    per_bit: float,
    longest: int,
    baseline: Baseline,
    early: int = 0,
    starts_long: bool = False,
) -> PulseEstimate:
    """The pulse that follows each of `releases`, over at most `longest` cells. It may take `early` cells to start.

    Its length and its knots' spacing are chosen by Akaike's criterion. The noise's filter is found from the
    residuals, and the fit is then repeated (Cochrane and Orcutt, 1949). After a few releases a long tail could
    pass for slow noise, unless the first fit `starts_long`.
    """
    knots = _knots(longest, 1, early)
    fine = _hats(np.arange(longest, dtype=float), knots)
    trend = _trend(cells.size, per_bit, baseline)
    columns = np.column_stack([convolved(releases, fine), trend, filled(cells)])
    lags = int(min(max(per_bit, 2), 4, cells.size // 40))
    usable = with_known_past(cells, lags)
    if usable.sum() < 0.5 * (~np.isnan(cells)).sum():
        lags = 0
        usable = ~np.isnan(cells)
    lengths = np.unique(np.geomspace(min(early + 1, longest), longest, 18).round().astype(int))
    shapes = {
        (length, spacing): _hats(knots[:-1], _knots(length, spacing, early))
        for length in lengths.tolist()
        for spacing in _SPACINGS
        if spacing == 1 or 3 * spacing < length
    }
    white = (columns - 0.8 * delayed(columns, 1))[usable]
    for turn in range(3):
        gram = white.T @ white
        tried = [key for key in shapes if turn or not starts_long or key[0] == longest]
        fits = {key: _Fit.of(gram, shapes[key], len(white)) for key in tried}
        length, spacing = min(fits, key=lambda key: fits[key].score)
        if turn < 2:
            white = _whitened(columns, fits[length, spacing].weights, usable, lags, per_bit)[usable]
    values, modes = fits[length, spacing].pulse(fine, AVERAGES + lags)
    fuller_shape = _hats(knots[:-1], _knots(min(2 * length, longest), max(spacing // 2, 1), early))
    fuller, _ = _Fit.of(gram, fuller_shape, len(white)).pulse(fine, AVERAGES + lags)
    end = int(np.flatnonzero((fine @ shapes[length, spacing]).any(axis=1))[-1]) + 1
    return PulseEstimate(width, values[:end], modes[:end], (values - fuller)[:end])


@dataclass(frozen=True, eq=False)
class _Fit:
    """Of a spline whose `shape` takes its knots to the finest ones. `weights` are those of all the columns."""

    shape: Floats
    weights: Floats
    spread: Floats
    squares: float
    rows: int

    @classmethod
    def of(cls, gram: Floats, shape: Floats, rows: int) -> "_Fit":
        """The columns of `gram` are the finest knots, the baseline's terms, and last the cells."""
        fine, coarse = shape.shape
        extra = len(gram) - 1 - fine
        basis = np.zeros((fine + extra, coarse + extra))
        basis[:fine, :coarse] = shape
        basis[fine:, coarse:] = np.eye(extra)
        spread = inverse(basis.T @ gram[:-1, :-1] @ basis)
        moments = basis.T @ gram[:-1, -1]
        weights = spread @ moments
        return cls(shape, basis @ weights, spread, float(gram[-1, -1] - weights @ moments), rows)

    @property
    def score(self) -> float:
        return criterion(self.squares, self.rows, len(self.spread), _PENALTY)

    def pulse(self, fine: Floats, noise_terms: int) -> tuple[Floats, Floats]:
        """Its values in each cell, and the modes of their errors."""
        free = max(self.rows - len(self.spread) - noise_terms, 1)
        variance = max(self.squares, 1e-12 * self.rows) / free
        size = self.shape.shape[1]
        scales, axes = np.linalg.eigh(variance * self.spread[:size, :size])
        return fine @ self.weights[: fine.shape[1]], fine @ self.shape @ (axes * np.sqrt(scales.clip(0)))


def _trend(size: int, per_bit: float, baseline: Baseline) -> Floats:
    """The baseline's columns."""
    along = np.linspace(0, 1, size)
    if baseline != "curved":
        return np.vander(2 * along - 1, ("zero", "constant", "wandering").index(baseline))
    waves = np.arange(1 + min(size / per_bit // _BITS_PER_WAVE, 60))
    return np.column_stack([2 * along - 1, np.cos(np.pi * np.outer(along, waves))])


def _knots(length: int, spacing: int, early: int) -> Floats:
    """In cells. The pulse is 0 at the last."""
    knots = [0]
    while knots[-1] < length:
        knots.append(knots[-1] + max(spacing, int(spacing * _GROWTH * (knots[-1] - early))))
    return np.minimum(np.array(knots, dtype=float), length)


def _hats(at: Floats, knots: Floats) -> Floats:
    """A column for each knot but the last."""
    return np.column_stack([np.interp(at, knots, unit) for unit in np.eye(knots.size)[:-1]])


def _whitened(columns: Floats, fitted: Floats, usable: Mask, lags: int, per_bit: float) -> Floats:
    """Less what their past predicts, by the filter that best predicts the residual, if any is clearly of use."""
    residual = columns @ np.append(-fitted, 1)
    target = residual[usable]
    earlier = np.column_stack(past(residual, lags, per_bit))[usable]
    latest = list(range(AVERAGES, AVERAGES + lags))
    options = []
    for chosen in ([], latest[:1], latest, [1, *latest], [0, 1, 2, *latest]):
        weights = regression(earlier[:, chosen], target) if chosen else np.zeros(0)
        squares = float(np.square(target - earlier[:, chosen] @ weights).sum())
        options.append((criterion(squares, target.size, len(chosen), 4.0), chosen, weights))
    _, chosen, weights = min(options, key=lambda option: option[0])
    return columns - sum(
        weight * past_term(columns, index, per_bit) for index, weight in zip(chosen, weights, strict=True)
    )
