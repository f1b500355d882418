"""Surrogates for a search to descend on: quick, smooth error rates of some bits, with their gradients."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import lru_cache
from typing import Protocol

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._designs.shapes import Shapes, shapes_of
from mobmc_core.ook._errors.counts import NEGLIGIBLE, Real
from mobmc_core.ook._errors.detectors import Detector
from mobmc_core.ook._errors.interference import InterferingBits
from mobmc_core.ook._errors.isolated import IsolatedBits
from mobmc_core.ook._errors.tails import poisson_tail, smooth_poisson_tail
from mobmc_core.ook._taps.base import Singles, Taps
from mobmc_core.ook._taps.histories import Histories, sample_histories

# Large counts make each sample's chance of error almost a step, so their mean needs more samples to be smooth.
_FEW_SAMPLES, _MANY_SAMPLES, _LARGE_COUNT = 512, 1024, 500
_TABLE_SIZE = 256
_SIGNS = np.array([1.0, -1.0])[:, None, None]

_Loads = tuple[Singles, Singles | None, Singles | None]


class Surrogate(Protocol):
    """`floor` is the least error rate that it can tell."""

    shapes: Shapes
    noise: float
    floor: float

    def errors(self, coefficients: Floats, threshold: float) -> Floats:
        """The chances of a false alarm and of a miss: shape (2, representative bits)."""

    def slopes(self, coefficients: Floats, threshold: float) -> Floats:
        """The derivatives of their mean by the log of each coefficient: shape (representative bits, coefficients)."""


class IsolatedSurrogate:
    """Without interference, the error rates themselves are quick enough."""

    floor = 10 * NEGLIGIBLE

    def __init__(self, model: IsolatedBits, tick: Callable[[], None]) -> None:
        self.shapes, self.noise = shapes_of(model.taps.bits), model.noise
        self._model, self._tick = model, tick
        self._bits = self.shapes.representative
        self._basis = self.shapes.basis[self._bits]

    def errors(self, coefficients: Floats, threshold: float) -> Floats:
        self._tick()
        return self._model.errors(self._bits, self._basis @ coefficients, threshold)

    def slopes(self, coefficients: Floats, threshold: float) -> Floats:
        alpha = self._basis @ coefficients
        slope = self._model.miss(self._bits, alpha, threshold, slope=True)[1]
        return (slope / (2 * alpha))[:, None] * self._basis * coefficients


@lru_cache(maxsize=2)
def _loads(taps: Taps, scatter: bool, detector: Detector, samples: int) -> tuple[_Loads, Histories]:
    """What each coefficient adds to each sample's mean, variance and subtraction; and the samples themselves.

    The shapes are (2, bits, coefficients, samples). None stands for a part that the model lacks.
    """
    shapes = shapes_of(taps.bits)
    histories = sample_histories(taps, shapes.representative, samples)
    arrivals = histories.loads(shapes.basis, scatter=scatter)
    subtracted = detector.subtracted(histories, shapes.basis.T)
    if subtracted is not None:
        subtracted = np.ascontiguousarray(subtracted.transpose(1, 2, 0, 3))
    return (arrivals[0], arrivals[1] if scatter else None, subtracted), histories


class InterferingSurrogate(ABC):
    """From few samples, and with any feedback genie-aided. `match` scales it to accurate rates at one point.

    Each sampled count is linear in the coefficients, so the samples are drawn and summed once.
    """

    def __init__(self, model: InterferingBits, molecules: float) -> None:
        isolated = model.isolated
        count = molecules / isolated.taps.bits * isolated.taps.mean[0, 0]
        samples = _FEW_SAMPLES if count < _LARGE_COUNT else _MANY_SAMPLES
        self.shapes, self.noise = shapes_of(isolated.taps.bits), isolated.noise
        self.floor = 10 * NEGLIGIBLE + isolated.taps.unreached(samples)
        self._model, self._counts = model, isolated.counts
        self._loads, self._histories = _loads(
            isolated.taps, not isolated.counts.whole, model.detector, samples
        )
        self._factors = np.ones((2, self.shapes.representative.size))
        self._coefficients, self._threshold = np.zeros(0), np.nan

    @staticmethod
    def of(model: InterferingBits, molecules: float) -> "InterferingSurrogate":
        return (_TabledSurrogate if model.whole else _FormulaSurrogate)(model, molecules)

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


class _TabledSurrogate(InterferingSurrogate):
    """Poisson counts against one threshold."""

    def _release(self, coefficients: Singles) -> None:
        self._mean = coefficients @ self._loads[0]
        self._mean += np.float32(self.noise + 1e-20)
        self._log_mean = np.log(self._mean)

    def _decide(self) -> Floats:
        self._tails = [
            poisson_tail(self._threshold, self.noise, not value, _TABLE_SIZE)(*logs)
            for value, logs in enumerate(zip(self._log_mean, self._histories.log_weights, strict=True))
        ]
        return np.array([tail.largest * tail.share.sum(axis=1) for tail in self._tails])

    def _gradient(self) -> Floats:
        total = np.zeros(())
        for value, tail in enumerate(self._tails):
            pull = tail.share * tail.log_slope / self._mean[value]
            pull *= np.abs(pull) > 1e-20  # Subnormal numbers would slow the product down.
            total = total + (self._factors[value] * tail.largest)[:, None] * np.matvec(
                self._loads[0][value], pull
            )
        return total


class _FormulaSurrogate(InterferingSurrogate):
    """Gaussian counts, or a threshold that feedback moves from sample to sample."""

    def _release(self, coefficients: Singles) -> None:
        mean, variance, self._subtracted = (
            np.zeros((2, 1, 1)) if loads is None else (coefficients @ loads).astype(float)
            for loads in self._loads
        )
        self._mean, self._variance = self.noise + mean, self.noise + variance

    def _decide(self) -> Floats:
        self._tails = [self._tail(value) for value in (0, 1)]
        return np.vecdot([tail[0] for tail in self._tails], self._histories.weights)

    def _gradient(self) -> Floats:
        # Relative to each bit's error rate, single precision has the range for them.
        unit = (self._factors * self._errors).sum(axis=0)[:, None] + NEGLIGIBLE
        scale = _SIGNS * self._histories.weights * (self._factors[:, :, None] / unit)
        total = np.zeros((unit.size, self._coefficients.size))
        for loads, slope in zip(self._loads, self._tail_slopes(), strict=True):
            if loads is not None:
                pull = np.clip(scale * slope, -1e18, 1e18)
                pull[np.abs(pull) < 1e-18] = 0.0  # Subnormal numbers would slow the product down.
                total += (loads @ pull.astype(np.float32)[..., None]).sum(axis=(0, -1))
        return total * unit

    def _tail(self, value: int) -> tuple[Floats, ...]:
        """The chance of error for each sample, and whatever comes with it that the slopes can use."""
        level = self._threshold + self._subtracted[value]
        if self._counts.whole:
            return smooth_poisson_tail(level, self._mean[value], above=not value)
        return (self._counts.tail(level, self._mean[value], self._variance[value], above=not value),)

    def _tail_slopes(self) -> tuple[Floats, Real, Floats]:
        """The derivatives of Pr(a 1 is decided) by the mean, by the variance and by what is subtracted."""
        parts = [np.array(part) for part in zip(*self._tails, strict=True)]
        if self._counts.whole:
            return parts[1], 0.0, parts[2]
        by_mean, by_variance = self._counts.slopes(
            self._threshold + self._subtracted, self._mean, self._variance
        )
        return by_mean, by_variance, -by_mean
