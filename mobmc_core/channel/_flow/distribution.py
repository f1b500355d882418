"""The laws of h and p in a flow."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from mobmc_core._validation import Floats
from mobmc_core.channel._distributions import Distribution, ResponseDistribution, normal_score
from mobmc_core.channel._flow.lattice import QuantileCurve, coarse_log_quantiles
from mobmc_core.channel._flow.moments import Cases
from mobmc_core.channel._flow.motion import MotionInFlow
from mobmc_core.channel._flow.passive import PassiveInFlow
from mobmc_core.channel._flow.places import Point, places_of
from mobmc_core.channel._flow.receiver import ReceiverInFlow
from mobmc_core.channel._quadrature import ROWS_AT_ONCE
from mobmc_core.channel._responses import Cir
from mobmc_core.channel._special import TINY

_SCAN = np.linspace(0, 1, 17)


def response_distribution(
    receiver: ReceiverInFlow, motion: MotionInFlow, t: Floats, delay: Floats, *, share: bool
) -> Distribution:
    """Of h, or of p for `share`. The two arrays have one shape."""
    centre = receiver.seen(motion.centre(t), delay)
    if isinstance(receiver, PassiveInFlow):
        return ResponseDistribution(motion.radial(centre), motion.spread(t), Cir(receiver.still, delay))
    return _AbsorberDistribution(motion, Cases(receiver, share, delay, centre, motion.spread(t)))


class _AbsorberDistribution(Distribution):
    """From inside the receiver, h has an atom at 0 and p one at 1."""

    def __init__(self, motion: MotionInFlow, cases: Cases) -> None:
        super().__init__(motion.radial(cases.centre), cases.spread)
        self._cases = Cases(cases.receiver, cases.share, cases.delay, cases.centre, self._spread)
        self._curves: dict[int, QuantileCurve] = {}

    def _value(self, point: Point) -> Floats:
        cases = self._cases
        return np.exp(cases.receiver.log_value(point.places, cases.delay, share=cases.share))

    @cached_property
    def _at_rest(self) -> Floats:
        return self._value(self._cases.centre)

    def _sample(self, spread: Floats, generator: np.random.Generator) -> Floats:
        (along, outward, sideways), centre = (
            spread * generator.standard_normal((3, *spread.shape)),
            self._cases.centre,
        )
        return self._value(Point(centre.along + along, np.hypot(centre.across + outward, sideways)))

    @cached_property
    def _column(self) -> Cases:
        cases = self._cases
        delay, along, across, spread = (
            np.reshape(each, (-1, 1)) for each in (cases.delay, *cases.centre, cases.spread)
        )
        return Cases(cases.receiver, cases.share, delay, Point(along, across), spread)

    def _by_batch(self, function: Callable[[slice], Floats]) -> Floats:
        result = np.empty((self._spread.size, 1))
        for start in range(0, len(result), ROWS_AT_ONCE):
            result[start : start + ROWS_AT_ONCE] = function(slice(start, start + ROWS_AT_ONCE))
        return result

    @cached_property
    def _log_mean(self) -> Floats:
        return self._by_batch(lambda rows: self._column.rows(rows).log_moment(1))

    def _mean(self) -> Floats:
        return np.exp(np.minimum(self._log_mean, 0.0 if self._cases.share else np.inf)).reshape(
            self._spread.shape
        )

    @cached_property
    def _log_variance(self) -> Floats:
        return self._by_batch(lambda rows: self._column.rows(rows).log_variance(self._log_mean[rows]))

    def _std(self) -> Floats:
        return np.exp(self._log_variance / 2).reshape(self._spread.shape)

    @cached_property
    def _log_largest(self) -> Floats:
        """h is greatest straight upstream."""
        receiver, delay = self._cases.receiver, self._column.delay
        if self._cases.share:
            return np.zeros(delay.shape)
        low, high = np.zeros(delay.shape), receiver.carried(delay) + 3 * receiver.stray(delay)
        for _ in range(8):
            gaps = low + (high - low) * _SCAN
            logs = receiver.log_value(places_of(receiver.radius + gaps, -1.0), delay, share=False)
            best = logs.argmax(axis=1, keepdims=True)
            low, high = (
                np.take_along_axis(gaps, np.clip(best + side, 0, _SCAN.size - 1), 1) for side in (-1, 1)
            )
        return np.asarray(logs.max(axis=1, keepdims=True))

    def _largest(self) -> Floats:
        return np.exp(self._log_largest).reshape(self._spread.shape)

    def _by_curve(self, function: Callable[[QuantileCurve, Floats], Floats], values: Floats) -> Floats:
        """`values` have the shape of the distribution and its argument together. Each case has its own curve."""
        owners = np.broadcast_to(np.arange(self._spread.size).reshape(self._spread.shape), values.shape)
        result = np.zeros(values.shape)
        for row in np.flatnonzero(self._moves).tolist():
            if row not in self._curves:
                self._curves[row] = QuantileCurve(
                    self._column.rows((row, 0)), float(self._log_largest[row, 0])
                )
            result[owners == row] = function(self._curves[row], values[owners == row])
        return result

    @cached_property
    def _atoms(self) -> tuple[Floats, Floats, Floats]:
        """The chances of 0, of a value from outside the receiver, and of 1."""
        inside = np.exp(self._cases.log_chance_inside)
        outside = self._motion.sf(self._cases.receiver.inner, self._spread)
        return inside * (not self._cases.share), outside, inside * self._cases.share

    def _pdf(self, x: Floats) -> Floats:
        positive = np.maximum(x, TINY)
        density = self._by_curve(QuantileCurve.density, np.log(positive))
        with np.errstate(over="ignore"):
            return np.where((x > 0) & (x < self._largest()), self._atoms[1] * density / positive, 0.0)

    def _tails(self, x: Floats) -> tuple[Floats, Floats]:
        scores = np.where(x > 0, self._by_curve(QuantileCurve.score, np.log(np.maximum(x, TINY))), -np.inf)
        (at_zero, outside, at_one), beyond = self._atoms, [x < 0, (x >= self._largest()) & (x > 0)]
        below, above = (
            np.minimum(at_zero + outside * ndtr(scores), 1.0),
            np.minimum(at_one + outside * ndtr(-scores), 1.0),
        )
        return np.select(beyond, [0.0, 1.0], below), np.select(beyond, [1.0, 0.0], above)

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        at_zero, outside, at_one = self._atoms
        lower, upper = (
            np.clip(chance, 0.0, outside) / (outside + TINY) for chance in (below - at_zero, above - at_one)
        )
        values = np.exp(self._by_curve(QuantileCurve.log_value, normal_score(lower, upper)))
        return np.select([below <= at_zero, above <= at_one], [0.0, self._largest()], values)

    def _rough_quantiles(self, levels: Floats) -> Floats:
        at_zero, outside, _ = (np.reshape(each, (-1, 1)) for each in self._atoms)
        given = (levels - at_zero) / (outside + TINY)
        values = np.select(
            [given <= 0, given >= 1], [0.0, 1.0], np.exp(coarse_log_quantiles(self._column, given))
        )
        return self._either(values.T.reshape(levels.size, *self._spread.shape), self._at_rest)
