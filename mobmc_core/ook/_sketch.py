"""Quick, smooth error rates of the watched bits, with their gradients, for a search to descend on."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import lru_cache
from typing import Protocol

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._counts import NEGLIGIBLE
from mobmc_core.ook._draws import Singles
from mobmc_core.ook._histories import sample_histories
from mobmc_core.ook._interference import InterferingBits
from mobmc_core.ook._isolated import IsolatedBits
from mobmc_core.ook._sampled import unreached
from mobmc_core.ook._shapes import Shapes, shapes_of
from mobmc_core.ook._slots import Slots
from mobmc_core.ook._tails import poisson_tail, smooth_poisson_tail

_SAMPLES = 1024
_TABLE_SIZE = 1024
_SIGNS = np.array([1.0, -1.0])[:, None, None]


class Sketch(Protocol):
    """`floor` is the least error rate that it can tell."""

    shapes: Shapes
    noise: float
    floor: float

    def errors(self, coefficients: Floats, threshold: float) -> Floats:
        """The chances of a false alarm and of a miss: shape (2, watched bits)."""

    def slopes(self, coefficients: Floats, threshold: float) -> Floats:
        """The derivatives of their mean by the log of each coefficient: shape (watched bits, coefficients)."""


class IsolatedSketch:
    """Without interference, the error rates themselves are quick enough."""

    floor = 10 * NEGLIGIBLE

    def __init__(self, model: IsolatedBits, tick: Callable[[], None]) -> None:
        self.shapes, self.noise = shapes_of(model.slots.bits), model.noise
        self._model, self._tick = model, tick
        self._basis, self._spreads = (
            rows[self.shapes.watched] for rows in (self.shapes.basis, model.slots.spreads)
        )

    def errors(self, coefficients: Floats, threshold: float) -> Floats:
        self._tick()
        return self._model.errors(self._spreads, self._basis @ coefficients, threshold)

    def slopes(self, coefficients: Floats, threshold: float) -> Floats:
        alpha = self._basis @ coefficients
        slope = self._model.miss(self._spreads, alpha, threshold, slope=True)[1]
        return (slope / (2 * alpha))[:, None] * self._basis * coefficients


@lru_cache(maxsize=2)
def _loads(slots: Slots, scatter: bool, expected: bool) -> tuple[Singles, Floats]:
    shapes = shapes_of(slots.bits)
    histories = sample_histories(slots, shapes.watched, _SAMPLES)
    return histories.loads(shapes.basis, scatter=scatter, expected=expected), histories.weights


class InterferingSketch(ABC):
    """From few samples, and with right earlier decisions. `match` scales it to the full answer at one point.

    Each sampled count is linear in the coefficients, so the samples are drawn and summed once.
    """

    def __init__(self, model: InterferingBits) -> None:
        isolated = model.isolated
        self.shapes, self.noise = shapes_of(isolated.slots.bits), isolated.noise
        self.floor = 10 * NEGLIGIBLE + unreached(isolated.slots, _SAMPLES)
        self._model, self._counts = model, isolated.counts
        self._loads, self._weights = _loads(isolated.slots, not isolated.counts.whole, model.feedback)
        self._factors = np.ones((2, self.shapes.watched.size))
        self._coefficients, self._threshold = np.zeros(0), np.nan

    @staticmethod
    def of(model: InterferingBits) -> "InterferingSketch":
        return _TabledSketch(model) if model.whole else _FormulaSketch(model)

    def errors(self, coefficients: Floats, threshold: float) -> Floats:
        self._move_to(coefficients, threshold)
        return self._factors * self._errors

    def slopes(self, coefficients: Floats, threshold: float) -> Floats:
        self._move_to(coefficients, threshold)
        return self._gradient() * coefficients / 2

    def match(self, coefficients: Floats, threshold: float, errors: Floats) -> None:
        self._move_to(coefficients, threshold)
        # An error rate that is a small part of its bit's is too poorly known to be scaled alone.
        ours, theirs = (part + 0.01 * part.sum(axis=0) + self.floor for part in (self._errors, errors))
        self._factors = theirs / ours
        self._factors *= (errors.sum(axis=0) + self.floor) / (
            (self._factors * self._errors).sum(axis=0) + self.floor
        )

    def highest_mean(self, coefficients: Floats) -> float:
        return float((coefficients.astype(np.float32) @ self._loads[0]).max())

    def _move_to(self, coefficients: Floats, threshold: float) -> None:
        if not np.array_equal(coefficients, self._coefficients):
            self._release(coefficients.astype(np.float32))
            self._coefficients, self._threshold = coefficients.copy(), np.nan
        if threshold != self._threshold:
            self._model.tick()
            self._threshold = threshold
            self._errors = self._decide()

    @abstractmethod
    def _release(self, coefficients: Singles) -> None:
        """Work out each sample's count."""

    @abstractmethod
    def _decide(self) -> Floats:
        """The false alarms and misses of those counts, before `match`."""

    @abstractmethod
    def _gradient(self) -> Floats:
        """Of their matched sum, by each coefficient."""


class _TabledSketch(InterferingSketch):
    """Poisson counts against one threshold."""

    def __init__(self, model: InterferingBits) -> None:
        super().__init__(model)
        self._log_weights = np.log(np.maximum(self._weights, 1e-300)).astype(np.float32)

    def _release(self, coefficients: Singles) -> None:
        self._mean = coefficients @ self._loads[0]
        self._mean += np.float32(self.noise + 1e-20)
        self._log_mean = np.log(self._mean)

    def _decide(self) -> Floats:
        self._tails = [
            poisson_tail(self._threshold, self.noise, not value, _TABLE_SIZE).roughly(*logs)
            for value, logs in enumerate(zip(self._log_mean, self._log_weights, strict=True))
        ]
        return np.array([tail.largest * tail.share.sum(axis=1) for tail in self._tails])

    def _gradient(self) -> Floats:
        total = np.zeros(())
        for value, tail in enumerate(self._tails):
            pull = tail.share * tail.log_slope / self._mean[value]
            pull *= np.abs(pull) > 1e-20  # Subnormal numbers would slow the product down.
            total = total + (self._factors[value] * tail.largest)[:, None] * np.matvec(
                self._loads[0, value], pull
            )
        return total


class _FormulaSketch(InterferingSketch):
    """Gaussian counts, or a threshold that feedback moves from sample to sample."""

    def _release(self, coefficients: Singles) -> None:
        mean, variance, expected = (
            (coefficients @ loads).astype(float) if used else np.zeros(())
            for loads, used in zip(
                self._loads, (True, not self._counts.whole, self._model.feedback), strict=True
            )
        )
        self._mean, self._variance, self._expected = self.noise + mean, self.noise + variance, expected

    def _decide(self) -> Floats:
        self._tails = [self._tail(value) for value in (0, 1)]
        return np.vecdot([tail[0] for tail in self._tails], self._weights)

    def _gradient(self) -> Floats:
        # Relative to each bit's error rate, single precision has the range for them.
        unit = (self._factors * self._errors).sum(axis=0)[:, None] + NEGLIGIBLE
        scale = _SIGNS * self._weights * (self._factors[:, :, None] / unit)
        total = np.zeros((unit.size, self._coefficients.size))
        for loads, slope in zip(self._loads, self._tail_slopes(), strict=True):
            if slope is not None:
                pull = np.clip(scale * slope, -1e18, 1e18)
                pull[np.abs(pull) < 1e-18] = 0.0  # Subnormal numbers would slow the product down.
                total += (loads @ pull.astype(np.float32)[..., None]).sum(axis=(0, -1))
        return total * unit

    def _tail(self, value: int) -> tuple[Floats, ...]:
        """The chance of error for each sample, and whatever comes with it that the slopes can use."""
        level = self._threshold + (self._expected[value] if self._model.feedback else 0.0)
        if self._counts.whole:
            return smooth_poisson_tail(level, self._mean[value], above=not value)
        return (self._counts.tail(level, self._mean[value], self._variance[value], above=not value),)

    def _tail_slopes(self) -> tuple[Floats, Floats | None, Floats | None]:
        """The derivatives of Pr(a 1 is decided) by the mean, by the variance and by what is subtracted."""
        parts = [np.array(part) for part in zip(*self._tails, strict=True)]
        if self._counts.whole:
            return parts[1], None, parts[2]
        by_mean, by_variance = self._counts.slopes(
            self._threshold + self._expected, self._mean, self._variance
        )
        return by_mean, np.asarray(by_variance), -by_mean if self._model.feedback else None
