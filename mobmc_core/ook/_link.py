"""An on-off keying link, and the designs that one can ask of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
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
from mobmc_core.ook._design import OokDesign
from mobmc_core.ook._designs import interference, isolated, isolated_mean
from mobmc_core.ook._designs.objective import OBJECTIVES
from mobmc_core.ook._designs.shapes import shapes_of
from mobmc_core.ook._errors.counts import COUNTS
from mobmc_core.ook._errors.detectors import DETECTORS, Detector
from mobmc_core.ook._errors.interference import InterferingBits
from mobmc_core.ook._errors.isolated import IsolatedBits
from mobmc_core.ook._errors.overdispersion import added_errors
from mobmc_core.ook._taps import receiver_path
from mobmc_core.ook._taps.of_channel import taps_of
from mobmc_core.ook._taps.slots import Slots, checked_channel, checked_sampling_time

MOST_BITS = 1000
MOST_MOLECULES = 1e12
_LEAST_GAUSSIAN_NOISE = 1e-12
_MOST_THRESHOLDS = 1000


@dataclass(frozen=True)
class OokLink:
    """A frame of equally likely bits b_i. A 1 releases α_i molecules at t_i = (i − 1)·T_b, and a 0 none.

    Given the bits and the carrier's path, the count of bit i has the mean

        η + Σ_j b_j·α_j·p_(i−j)(r(t_j)),

    where p_k(r) is the share of a release from distance r that is counted k bits later. Only the distance at
    the start of the frame is known, or with a `start_spread` only its law. The defaults are the paper's model.

    Attributes:
        channel: the transceivers and the medium.
        duration: the frame's length T, in s.
        bits: the number of bits I in a frame, up to 1000.
        noise: the mean η of the background count in one bit, which is also its variance. It may be 0 with
            Poisson counts.
        counting: the law of a count: "poisson", or "gaussian" with the variance η + Σ b·α·p·(1 − p).
        isi: whether molecules of earlier bits are counted too. Without, the sum holds only j = i, and
            `detector` and `memory` change nothing.
        sampling_time: when a passive receiver counts, in s after each release; None for the interval's end.
        detector: "fixed" decides 1 when the count exceeds the threshold ξ. "feedback" first subtracts
            Σ_(j<i) b̂_j·α_j·E[p_(i−j)(r(t_j))], where the b̂ are its own decisions, wrong ones included.
        memory: how many earlier bits interfere; None for all of the frame's.
        objective: what the `best_` methods make small: the "worst" bit's error rate, or the "mean".

    Examples:
        >>> import mobmc_core as mc
        >>> link = mc.OokLink(mc.Channel(d_rx=1e-13), counting="poisson", isi=True)
        >>> print(f"{link.best_design(1e4).max_ber:.3f}")
        0.023
    """

    channel: Channel
    duration: float = 300.0
    bits: int = 30
    noise: float = 1.0
    counting: str = "gaussian"
    isi: bool = False
    sampling_time: float | None = None
    detector: str = "fixed"
    memory: int | None = None
    objective: str = "worst"

    def __post_init__(self) -> None:
        checked_channel(self.channel)
        object.__setattr__(self, "duration", checked_number("duration", self.duration, above=0))
        object.__setattr__(self, "bits", checked_count("bits", self.bits, at_most=MOST_BITS))
        noise = checked_number("noise", self.noise, at_least=0, at_most=MOST_MOLECULES)
        object.__setattr__(self, "noise", noise)
        checked_choice("counting", self.counting, COUNTS)
        if self.counting == "gaussian" and noise < _LEAST_GAUSSIAN_NOISE:
            raise ParameterError(
                "noise", f"of {noise:g} needs Poisson counts: a Gaussian count of nothing has no spread"
            )
        if not isinstance(self.isi, bool | np.bool_):
            raise ParameterError("isi", f"must be True or False, not {self.isi!r:.60}")
        sampling_time = checked_sampling_time(self.sampling_time, self.channel, self.interval)
        object.__setattr__(self, "sampling_time", sampling_time)
        checked_choice("detector", self.detector, DETECTORS)
        if self.memory is not None:
            object.__setattr__(self, "memory", checked_count("memory", self.memory, at_least=0))
        checked_choice("objective", self.objective, OBJECTIVES)

    @property
    def interval(self) -> float:
        """The bit interval T_b = T / I, in s."""
        return self.duration / self.bits

    @property
    def times(self) -> Floats:
        """The release times (i − 1)·T_b, in s: shape (bits,)."""
        return np.arange(self.bits, dtype=np.float64) * self.interval

    @property
    def taps(self) -> Floats:
        """E[p_k(r(t_j))]: the mean share of release j (row) that is counted k bits later (column).

        The lags run from 0 to `memory`, or to the frame's length. For an absorbing receiver
        p_k(r) = p(r, (k + 1)·T_b) − p(r, k·T_b), and for a passive one p(r, k·T_b + `sampling_time`).

        Examples:
            >>> import mobmc_core as mc
            >>> mc.OokLink(mc.Channel(), memory=2).taps[0].round(4)
            array([0.0822, 0.0052, 0.0023])
        """
        return taps_of(self._slots).mean

    def ber(self, alpha: ArrayLike, threshold: float) -> Floats:
        """Each bit's error rate, ½ Pr(1 is decided | 0) + ½ Pr(0 is decided | 1): shape (bits,).

        Args:
            alpha: molecules released for a 1; one number for all bits, or one for each.
            threshold: ξ, in molecules.

        Examples:
            >>> import mobmc_core as mc
            >>> mc.OokLink(mc.Channel(d_rx=1e-13), bits=3).ber(100, 3).round(3)
            array([0.015, 0.031, 0.046])
        """
        return self.evaluate(alpha, threshold).ber.copy()

    def evaluate(self, alpha: ArrayLike, threshold: float) -> OokDesign:
        """Like `ber`, as a design that also holds the standard errors.

        With interference the rates are exact on a fixed link with a short memory, and otherwise sampled
        from fixed random numbers.

        Examples:
            >>> import mobmc_core as mc
            >>> fixed = mc.Channel(d_tx=0, d_x=79.4e-12, a_rx=5e-6)
            >>> link = mc.OokLink(fixed, 20, 100, noise=0, counting="poisson", isi=True, memory=5)
            >>> print(f"{link.evaluate(200, 30).mean_ber:.7f}")
            0.0582346
        """
        return self._design(self._checked_release(alpha), _checked_threshold(threshold))

    def error_chances(self, alpha: ArrayLike, thresholds: ArrayLike) -> tuple[Floats, Floats]:
        """Pr(1 is decided | 0) and Pr(0 is decided | 1), each with the shape (len(thresholds), bits).

        Their mean is `ber`. The histories are drawn once for all the thresholds, of which there may be 1000.

        Examples:
            >>> import mobmc_core as mc
            >>> link = mc.OokLink(mc.Channel(), bits=1, noise=0, counting="poisson")
            >>> false_alarms, misses = link.error_chances(20, [0, 1])
            >>> false_alarms.ravel(), misses.ravel().round(3)
            (array([0., 0.]), array([0.145, 0.424]))
        """
        release = self._checked_release(alpha)
        levels = np.atleast_1d(checked_array("thresholds", thresholds, at_least=-1e15, at_most=1e15))
        if levels.ndim > 1 or not 0 < levels.size <= _MOST_THRESHOLDS:
            raise ParameterError("thresholds", f"must be a flat list of 1 to {_MOST_THRESHOLDS} numbers")
        model = self._isolated
        errors = (
            self._interfering().receive(release).errors
            if self._interferes
            else lambda level: model.errors(model.every_bit, release, level)
        )
        alarms, misses = np.stack([errors(self._effective(level)) for level in levels.tolist()], axis=1)
        return alarms, misses

    def variance_ratio(self, alpha: float) -> float:
        """About how many times the binomial variance the count of a release from r0 has.

        The analysis takes molecules as independent. But a receiver that wanders towards a cloud catches more
        of all of it, which gives the ratio 1 + α·p·v, where v is the relative variance of p over the
        receiver's paths. It is 1 for an anchored receiver.

        Examples:
            >>> import mobmc_core as mc
            >>> round(mc.OokLink(mc.Channel(d_rx=1e-11)).variance_ratio(1000), 1)
            6.8
        """
        alpha = checked_number("alpha", alpha, at_least=0, at_most=MOST_MOLECULES)
        return receiver_path.variance_ratio(self._slots, alpha)

    def shared_path_ber(self, alpha: ArrayLike, threshold: float) -> Floats:
        """`ber` for molecules that all meet the same path of the receiver: shape (bits,).

        Each count is negative binomial, with the added variance of `variance_ratio`, whatever the link's
        `counting`. That is an approximation, which `simulate_link(counting="particles")` can test.

        Examples:
            >>> import mobmc_core as mc
            >>> link = mc.OokLink(mc.Channel(d_rx=1e-11), duration=10, bits=1, counting="poisson")
            >>> link.ber(1000, 60).round(3), link.shared_path_ber(1000, 60).round(3)
            (array([0.002]), array([0.073]))
        """
        link = replace(self, counting="poisson", memory=self.memory if self.isi else 0)
        ber = link.ber(alpha, threshold)
        if self.channel.d_rx == 0:
            return ber
        added = added_errors(
            link._interfering(),
            shapes_of(self.bits).representative,
            self._checked_release(alpha),
            threshold,
            partial(receiver_path.own_deviation, link._slots),
            receiver_path.late_deviation(link._slots),
        )
        return np.clip(ber + added, ber / 2, 1.0)

    def best_threshold(self, molecules: float) -> OokDesign:
        """The best threshold ξ when the bits share `molecules` equally, α_i = A / I (Lemma 2).

        Examples:
            >>> import mobmc_core as mc
            >>> print(f"{mc.OokLink(mc.Channel(d_rx=1e-13)).best_threshold(1e4).threshold:.3f}")
            3.704
        """
        alpha = np.full(self.bits, _checked_budget(molecules) / self.bits)
        if self._interferes:
            model = self._interfering()
            reception = model.receive(alpha)
            threshold = interference.best_threshold(model, self.objective, alpha, reception)
            return OokDesign(alpha, threshold, *reception.ber(threshold))
        if self.objective == "mean":
            return self._design(alpha, isolated_mean.best_threshold(self._isolated, alpha))
        return self._design(alpha, isolated.best_threshold(self._isolated, alpha[0]))

    def best_release(self, molecules: float, threshold: float) -> OokDesign:
        """The best α with Σ α_i = `molecules`, for a given threshold (Lemma 3).

        With `isi`, or for the mean, it is a local optimum. With `isi` the last bit takes the molecules that
        would do harm elsewhere.

        Examples:
            >>> import mobmc_core as mc
            >>> mc.OokLink(mc.Channel(d_rx=1e-13), 30, 3).best_release(1000, 4).molecules
            array([279, 337, 384])
        """
        molecules, threshold = _checked_budget(molecules), _checked_threshold(threshold)
        uniform, level = np.full(self.bits, molecules / self.bits), self._effective(threshold)
        if self._whole and threshold < 0:
            return self._design(uniform, threshold)  # Every bit is read as 1, whatever is released.
        if threshold < -self.noise and not self._detector.may_overshoot:
            raise ParameterError(
                "threshold",
                f"must be at least −noise = {-self.noise:g} to design a release: lower down, "
                "Gaussian counts would make molecules harmful",
            )
        if self._interferes or self.objective == "mean":
            alpha, _, converged = self._descend(molecules, level)
        else:
            alpha, _, converged = isolated.best_release(self._isolated, uniform, level)
        return replace(self._design(alpha, threshold), converged=converged)

    def best_design(self, molecules: float, progress: Callable[[float], object] | None = None) -> OokDesign:
        """The threshold ξ and the α with Σ α_i = `molecules`, chosen together.

        With `isi`, or for the mean, it is a local optimum. `progress` is called often with a rough fraction
        of the work done, and may raise to cancel.

        Examples:
            >>> import mobmc_core as mc
            >>> print(f"{mc.OokLink(mc.Channel(d_rx=1e-13)).best_design(1e4).max_ber:.2g}")
            0.0026
        """
        molecules = _checked_budget(molecules)
        report = progress or (lambda fraction: None)
        ticks, typical = count(), 80 + (self.bits * self._detector.work if self._interferes else 0)

        def tick() -> None:
            report(float(-0.99 * np.expm1(-next(ticks) / typical)))

        if self._interferes or self.objective == "mean":
            alpha, threshold, converged = self._descend(molecules, None, tick)
        else:
            alpha, threshold, converged = isolated.best_design(self._isolated, molecules, tick)
        design = replace(self._design(alpha, threshold, tick), converged=converged)
        report(1.0)
        return design

    @property
    def _memory(self) -> int:
        return self.bits - 1 if self.memory is None else min(self.memory, self.bits - 1)

    @property
    def _interferes(self) -> bool:
        return self.isi and self._memory > 0

    @property
    def _detector(self) -> Detector:
        """Without interference there is nothing to subtract, and all detectors are the same."""
        return DETECTORS[self.detector if self._interferes else "fixed"]

    @property
    def _whole(self) -> bool:
        return self._detector.whole(COUNTS[self.counting])

    @property
    def _slots(self) -> Slots:
        return Slots(
            self.channel, self.bits, self.interval, self.sampling_time or self.interval, self._memory
        )

    @property
    def _isolated(self) -> IsolatedBits:
        return IsolatedBits(taps_of(self._slots), COUNTS[self.counting], self.noise)

    def _interfering(self, tick: Callable[[], None] = lambda: None) -> InterferingBits:
        return InterferingBits(self._isolated, self._detector, tick)

    def _descend(
        self, molecules: float, threshold: float | None, tick: Callable[[], None] = lambda: None
    ) -> tuple[Floats, float, bool]:
        if self._interferes:
            return interference.best_design(self._interfering(tick), self.objective, molecules, threshold)
        return isolated_mean.best_design(self._isolated, molecules, threshold, tick)

    def _effective(self, threshold: float) -> float:
        return float(np.floor(threshold)) if self._whole else threshold

    def _checked_release(self, alpha: ArrayLike) -> Floats:
        release = checked_array("alpha", alpha, at_least=0, at_most=MOST_MOLECULES)
        if release.shape not in ((), (1,), (self.bits,)):
            raise ParameterError(
                "alpha",
                f"must be one number or {self.bits}, one per bit, not an array of shape {release.shape}",
            )
        return np.broadcast_to(release, self.bits)

    def _design(self, alpha: Floats, threshold: float, tick: Callable[[], None] = lambda: None) -> OokDesign:
        model, level = self._isolated, self._effective(threshold)
        if self._interferes:
            return OokDesign(alpha, threshold, *self._interfering(tick).receive(alpha).ber(level))
        return OokDesign(alpha, threshold, model.ber(model.every_bit, alpha, level), np.zeros(self.bits))


def _checked_budget(molecules: float) -> float:
    return checked_number("molecules", molecules, at_least=1e-12, at_most=MOST_MOLECULES)


def _checked_threshold(threshold: float) -> float:
    return checked_number("threshold", threshold, at_least=-1e15, at_most=1e15)
