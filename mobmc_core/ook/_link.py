"""An on-off keying link, and the designs that one can ask of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from numpy.typing import ArrayLike

from mobmc_core._validation import (
    Floats,
    ParameterError,
    checked_array,
    checked_choice,
    checked_count,
    checked_number,
)
from mobmc_core.channel import Channel
from mobmc_core.ook import _interference_design, _isolated_design
from mobmc_core.ook._counts import COUNTS
from mobmc_core.ook._design import OokDesign
from mobmc_core.ook._interference import InterferingBits
from mobmc_core.ook._isolated import IsolatedBits
from mobmc_core.ook._slots import Slots, checked_channel, checked_sampling_time

MOST_BITS = 1000
MOST_BITS_SHAPED_WITH_ISI = 300
MOST_MOLECULES = 1e12


@dataclass(frozen=True)
class OokLink:
    """A frame of equally likely bits. A 1 releases α molecules and a 0 none.

    The receiver decides 1 when its count exceeds a threshold. Only the distance at the start of the frame
    is known. The defaults of `counting` and `isi` are the paper's model.

    Attributes:
        channel: the transceivers and the medium.
        duration: the frame's length T, in s.
        bits: the number of bits I in a frame, up to 1000.
        noise: the mean η of the background count in one bit, which is also its variance.
        counting: the law of a count, "gaussian" or "poisson".
        isi: whether molecules of earlier bits are counted too. Error rates are then sampled, from fixed
            random numbers, and carry a standard error.
        sampling_time: when a passive receiver counts, in s after each release; None for the interval's end.
    """

    channel: Channel
    duration: float = 300.0
    bits: int = 30
    noise: float = 1.0
    counting: str = "gaussian"
    isi: bool = False
    sampling_time: float | None = None

    def __post_init__(self) -> None:
        checked_channel(self.channel)
        object.__setattr__(self, "duration", checked_number("duration", self.duration, above=0))
        object.__setattr__(self, "bits", checked_count("bits", self.bits, at_most=MOST_BITS))
        noise = checked_number("noise", self.noise, at_least=1e-12, at_most=MOST_MOLECULES)
        object.__setattr__(self, "noise", noise)
        checked_choice("counting", self.counting, COUNTS)
        if not isinstance(self.isi, bool | np.bool_):
            raise ParameterError("isi", f"must be True or False, not {self.isi!r:.60}")
        sampling_time = checked_sampling_time(self.sampling_time, self.channel, self.interval)
        object.__setattr__(self, "sampling_time", sampling_time)

    @property
    def interval(self) -> float:
        """The bit interval T_b = T / I, in s."""
        return self.duration / self.bits

    @property
    def times(self) -> Floats:
        """The release times (i − 1)·T_b, in s: shape (bits,)."""
        return np.arange(self.bits, dtype=np.float64) * self.interval

    def ber(self, alpha: ArrayLike, threshold: float) -> Floats:
        """Each bit's error rate, ½ Pr(count > ξ | 0) + ½ Pr(count <= ξ | 1): shape (bits,).

        Args:
            alpha: molecules released for a 1; one number for all bits, or one for each.
            threshold: ξ, in molecules.
        """
        return self.evaluate(alpha, threshold).ber.copy()

    def evaluate(self, alpha: ArrayLike, threshold: float) -> OokDesign:
        """Like `ber`, as a design that also holds the standard errors."""
        release = checked_array("alpha", alpha, at_least=0, at_most=MOST_MOLECULES)
        if release.shape not in ((), (1,), (self.bits,)):
            raise ParameterError(
                "alpha",
                f"must be one number or {self.bits}, one a bit, not an array of shape {release.shape}",
            )
        return self._design(np.broadcast_to(release, self.bits), _checked_threshold(threshold))

    def best_threshold(self, molecules: float) -> OokDesign:
        """The threshold with the least worst BER, when the bits share `molecules` equally (Lemma 2)."""
        alpha = np.full(self.bits, _checked_budget(molecules) / self.bits)
        if not self._interferes:
            return self._design(alpha, _isolated_design.best_threshold(self._isolated, alpha[0]))
        return self._design(
            alpha, _interference_design.best_threshold(InterferingBits(self._isolated), alpha)
        )

    def best_release(self, molecules: float, threshold: float) -> OokDesign:
        """The release of `molecules` in all with the least worst BER, for a given threshold (Lemma 3).

        With `isi` it is a local optimum, and the last bit takes the molecules that would do harm elsewhere.
        """
        molecules, threshold = _checked_budget(molecules), _checked_threshold(threshold)
        uniform = np.full(self.bits, molecules / self.bits)
        if self.counting == "poisson" and threshold < 0:
            return self._design(uniform, threshold)  # Every bit is read as 1, whatever is released.
        if threshold < -self.noise:
            raise ParameterError(
                "threshold",
                f"must be at least −noise = {-self.noise:g} to design a release: lower down, "
                "Gaussian counts would make molecules harmful",
            )
        level = self._effective(threshold)
        if self._interferes:
            found = _interference_design.best_release(self._for_shaping(), molecules, level)
            alpha, converged = found.alpha, found.converged
        else:
            alpha, _, converged = _isolated_design.best_release(self._isolated, uniform, level)
        return replace(self._design(alpha, threshold), converged=converged)

    def best_design(self, molecules: float, progress: Callable[[float], object] | None = None) -> OokDesign:
        """The threshold and the release of `molecules` in all, chosen together for the least worst BER.

        With `isi` it is a local optimum, and takes seconds. `progress` is called often with a rough
        fraction of the work done, and may raise to cancel.
        """
        molecules = _checked_budget(molecules)
        report = progress or (lambda fraction: None)
        ticks, typical = count(), 80 * self.bits if self._interferes else 80

        def tick() -> None:
            report(float(-0.99 * np.expm1(-next(ticks) / typical)))

        if self._interferes:
            found = _interference_design.best_design(self._for_shaping(tick), molecules)
            alpha, threshold, converged = found.alpha, found.threshold, found.converged
        else:
            alpha, threshold, converged = _isolated_design.best_design(self._isolated, molecules, tick)
        design = replace(self._design(alpha, threshold, tick), converged=converged)
        report(1.0)
        return design

    @property
    def _interferes(self) -> bool:
        return self.isi and self.bits > 1

    @property
    def _isolated(self) -> IsolatedBits:
        slots = Slots(self.channel, self.bits, self.interval, self.sampling_time or self.interval)
        return IsolatedBits(slots, COUNTS[self.counting], self.noise)

    def _for_shaping(self, tick: Callable[[], None] = lambda: None) -> InterferingBits:
        if self.bits > MOST_BITS_SHAPED_WITH_ISI:
            raise ParameterError(
                "bits",
                f"must be at most {MOST_BITS_SHAPED_WITH_ISI} to design a release under interference, "
                f"not {self.bits}",
            )
        return InterferingBits(self._isolated, keep=True, tick=tick)

    def _effective(self, threshold: float) -> float:
        return float(np.floor(threshold)) if COUNTS[self.counting].whole else threshold

    def _design(self, alpha: Floats, threshold: float, tick: Callable[[], None] = lambda: None) -> OokDesign:
        model, level = self._isolated, self._effective(threshold)
        if self._interferes:
            return OokDesign(alpha, threshold, *InterferingBits(model, tick=tick).ber(alpha, level))
        return OokDesign(alpha, threshold, model.ber(model.slots.spreads, alpha, level), np.zeros(self.bits))


def _checked_budget(molecules: float) -> float:
    return checked_number("molecules", molecules, at_least=1e-12, at_most=MOST_MOLECULES)


def _checked_threshold(threshold: float) -> float:
    return checked_number("threshold", threshold, at_least=-1e15, at_most=1e15)
