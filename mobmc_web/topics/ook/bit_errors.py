"""A frame's error rates as estimates, counted or computed: each bit's, the worst and the mean."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_core.simulation import law_error
from mobmc_web.results import Series
from mobmc_web.topics.common.estimates import Analytic, Estimate, LargestShare, Mean, Rate
from mobmc_web.topics.common.points import log_points, some_of
from mobmc_web.topics.common.verdict import Comparison


@dataclass(frozen=True)
class Counted:
    """Errors in simulated frames. The bits lie along the last axis of `wrong`."""

    wrong: Floats
    squares: Floats  # the sum of each frame's errors, squared
    frames: int

    @property
    def each(self) -> Rate:
        return Rate(self.wrong, self.frames)

    @property
    def mean(self) -> Mean:
        """Errors come in bursts, so a sample is a whole frame: the share of its bits that are wrong."""
        mean, unused = self.wrong.mean(axis=-1) / self.frames, np.zeros_like(self.squares)
        second = np.maximum(self.squares / self.frames / self.wrong.shape[-1] ** 2 - mean**2, 0)
        return Mean(mc.Moments(self.frames, mean, second, unused, unused), (unused, unused + 1))

    def score(self, objective: str) -> Estimate:
        return self.mean if objective == "mean" else LargestShare(self.wrong, self.frames)

    def points(self, name: str, role: str) -> list[Series]:
        shown = some_of(self.wrong.size)
        return log_points(name, shown + 1, Rate(self.wrong[shown], self.frames), role)


@dataclass(frozen=True)
class Computed:
    """The analysis. With interference it is itself sampled, and its error is known only from a few replicates."""

    ber: Floats
    error: Floats
    allowance: Floats | float = 0.0  # for the simulators' own p

    @property
    def each(self) -> Analytic:
        return Analytic(self.ber, self._slack)

    @property
    def mean(self) -> Analytic:
        return Analytic(self.ber.mean(axis=-1), self._slack.mean(axis=-1))

    @property
    def _slack(self) -> Floats:
        return 5 * self.error + (0.02 * self.ber if self.error.any() else 0) + self.allowance


def stored_run(run: mc.SimulatedBer) -> Floats:
    """For a tally: these add up over chunks, and `counted` reads them back."""
    return np.r_[run.errors, run.squares or 0, run.count].astype(float)


def counted(stored: Floats) -> Counted:
    """From one run, or from a row of runs that are equally long."""
    return Counted(stored[..., :-2], stored[..., -2], int(stored[..., -1].max()))


def stored_design(design: mc.OokDesign, channel: mc.Channel) -> Floats:
    """The fields of `Computed`."""
    return np.array([design.ber, design.ber_error, law_slack(design, channel)])


def law_slack(design: mc.OokDesign, channel: mc.Channel) -> Floats:
    """How far the error in the simulators' own p may move each bit's BER.

    It moves a count at the threshold ξ by that share of √ξ deviations.
    """
    score, shift = ndtri(design.ber), law_error(channel) * np.sqrt(max(design.threshold, 1.0))
    return ndtr(score + shift) - ndtr(score)


def compared(
    seen: Counted, expected: Counted | Computed, whose: str = "the", *, worst: bool = False
) -> list[Comparison]:
    """The mean shows a change that all bits share, long before one bit does. `worst` asks for that bit too."""
    if seen.wrong.size == 1:
        return [Comparison(f"{whose} BER", seen.each, expected.each)]
    return [
        Comparison(f"{whose} mean BER", seen.mean, expected.mean),
        Comparison(f"{whose} BER of single bits", seen.each, expected.each, needed=worst),
    ]
