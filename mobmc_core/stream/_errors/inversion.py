"""The best threshold on a whole-numbered statistic, and its error rate, for any number of taps.

Each tail is a contour integral of the generating function, on the circle through its saddle point, by the
trapezoidal rule (Abate and Whitt, 1992; Helstrom, 1986). That keeps the digits of the rarest errors. Where
counts run to millions, only the slow waves are summed, and halving their number shows the error.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfc

from mobmc_core._validation import Floats
from mobmc_core.stream._errors.laws import CountLaw, chernoff_crossing
from mobmc_core.stream._rates import RAREST, Estimate, at_most, exactly

# Terms times nodes, at an effort of 1.
_WORK = 2e6
_AS_GOOD_AS_EXACT = 1e-8
_MOST_POINTS = 200


@dataclass
class _Tail:
    """P(X > ξ) for a positive tilt, and P(X <= ξ) for a negative one, at ξ = origin + offset."""

    law: CountLaw
    tilt: float
    origin: int
    period: int

    def __post_init__(self) -> None:
        self._log_scale = self.law.cgf(np.array([self.tilt]))[0] - self.tilt * (self.origin + 1)
        self._waves: NDArray[np.complex128] = np.zeros(0, dtype=complex)
        self._rounding = 0.0

    def extend(self, nodes: int) -> None:
        z = self.tilt + 2j * np.pi * np.arange(self._waves.size, nodes + 1) / self.period
        cgf = self.law.cgf(z)
        waves = np.exp(cgf - z * (self.origin + 1) - self._log_scale) / -np.expm1(-z) * np.sign(self.tilt)
        self._waves = np.append(self._waves, waves)
        self._rounding += 2e-15 * np.abs(waves) @ (4 + np.abs(cgf) + np.abs(z) * abs(self.origin))

    def _tapered(self) -> NDArray[np.complex128]:
        """The waves, and what the upper half of them adds."""
        nodes = self._waves.size - 1
        # Each wave also stands for its mirror image, unless it is its own.
        waves = self._waves * np.where(np.arange(nodes + 1) % (self.period // 2), 2, 1)
        if 2 * nodes == self.period:
            return np.array([waves, 0 * waves])
        all_of_them, half = (erfc(12 * (np.arange(nodes + 1) / end - 0.55)) / 2 for end in (nodes, nodes / 2))
        return waves * np.array([all_of_them, all_of_them - half])

    def on_grid(self, points: int) -> tuple[Floats, Floats]:
        """Values and errors at the first half of `points` even steps over the period."""
        sums = np.fft.fft(self._tapered(), points)[:, : points // 2]
        return self._scaled(sums, np.arange(points // 2) * (self.period // points))

    def at(self, offsets: NDArray[np.int64]) -> tuple[Floats, Floats]:
        waves = self._tapered()
        phases = np.exp(-2j * np.pi * np.outer(np.arange(waves.shape[1]), offsets / self.period))
        return self._scaled(waves @ phases, offsets)

    def _scaled(self, sums: NDArray[np.complex128], offsets: NDArray[np.int64]) -> tuple[Floats, Floats]:
        scale = np.exp(np.minimum(self._log_scale - self.tilt * offsets, 200.0)) / self.period
        # The error is the envelope of the faster waves, which does not vanish where they cross 0.
        return scale * sums[0].real, scale * (np.abs(sums[1]) + self._rounding)


class ThresholdRates:
    """The error rate of "1 if X > ξ" at each ξ, given the laws of X for a 0 and for a 1."""

    def __init__(self, zero: CountLaw, one: CountLaw, effort: float) -> None:
        crossing = chernoff_crossing(zero, one)
        self.best, self.least = math.floor(crossing.level), at_most(RAREST)
        self._tails: list[_Tail] = []
        if crossing.exponent < -math.log(RAREST):
            self._tails = _tails(zero, one, crossing.level, crossing.tilts)
            typical = one.fixed[:2].sum() + one.repeats @ one.terms[:, :2].sum(axis=1) / 2
            self._sum_waves(typical, max(effort * _WORK / (zero.repeats.size + 16), 128))
            self._find_best()

    def _sum_waves(self, typical_count: float, most: float) -> None:
        period = self._tails[0].period
        # The first waves must already resolve the Poisson noise of a typical slot.
        nodes = min(_power_of_two(min(4 * period / math.sqrt(typical_count + 1), most / 2)), period // 2)
        while True:
            for tail in self._tails:
                tail.extend(nodes)
            points = min(4 * nodes, period)
            (false, false_error), (missed, missed_error) = (tail.on_grid(points) for tail in self._tails)
            self._values, self._errors = (false + missed) / 2, (false_error + missed_error) / 2
            self._stride = period // points
            # Each tail is monotonic, which bounds it where rounding has drowned it.
            lows = np.maximum.accumulate((false - false_error)[::-1])[::-1]
            lows += np.maximum.accumulate(missed - missed_error)
            settled = lows.min() / 2 > (1 - _AS_GOOD_AS_EXACT) * (self._values + self._errors).min()
            if settled or 2 * nodes == period or 2 * nodes > most:
                return
            nodes *= 2

    def _find_best(self) -> None:
        stride, values, errors = self._stride, self._values, self._errors
        offsets = stride * np.arange(values.size)
        while True:
            best = int((values + errors).argmin())
            if stride == 1:
                break
            stride = max(stride // 4, 1)
            offsets = offsets[best] + stride * np.arange(-4, 5)
            values, errors = np.mean([tail.at(offsets) for tail in self._tails], axis=0)
        self.best, self.least = (
            self._tails[0].origin + int(offsets[best]),
            _estimate(values[best], errors[best]),
        )

    def valley(self) -> dict[float, Estimate]:
        """By threshold, around the best, as far as the rates are known to 2% and are better than guessing."""
        if not self._tails:
            return {}
        useful = np.flatnonzero(
            (self._errors < 0.02 * self._values) & (self._values < 0.49 + self.least.value / 50)
        )
        rates: dict[float, Estimate] = {
            self._tails[0].origin + self._stride * index: _estimate(self._values[index], self._errors[index])
            for index in useful[:: useful.size // _MOST_POINTS + 1].tolist()
        }
        return dict(sorted((rates | {self.best: self.least}).items()))


def _tails(zero: CountLaw, one: CountLaw, level: float, tilts: tuple[float, float]) -> list[_Tail]:
    # A tilt near 0 would put the pole on the contour.
    chosen = [
        math.copysign(max(abs(tilt), 2 / max(law.tilted(tilt)[1], 4)), tilt)
        for law, tilt in zip((zero, one), tilts, strict=True)
    ]
    moments = [law.tilted(tilt) for law, tilt in zip((zero, one), chosen, strict=True)]
    reach = max(abs(mean - level) + extent for mean, _, extent in moments)
    period = _power_of_two(2 * reach + 39 / min(map(abs, chosen)))
    origin = math.floor(level) - period // 4
    return [_Tail(law, tilt, origin, period) for law, tilt in zip((zero, one), chosen, strict=True)]


def _power_of_two(least: float) -> int:
    return 2 ** math.ceil(math.log2(max(least, 32)))


def _estimate(value: float, error: float) -> Estimate:
    value, error = min(float(value), 0.5), float(error)
    if error <= _AS_GOOD_AS_EXACT * value:
        return exactly(value)
    if error >= value:
        return at_most(min(max(value, 0.0) + error, 0.5))
    return Estimate(value, (value - error, min(value + error, 0.5)), "approximation")
