"""Single molecules through the medium: their counts in each slot, and the law of one molecule's history."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_core.simulation import Histories, Moments, simulate_sightings
from mobmc_core.simulation._tube import TUBE_BIAS, mixed_time, step_count
from mobmc_core.stream import Slots, medium_of
from mobmc_web.topics.common.estimates import Analytic, Estimate, Mean, Rate
from mobmc_web.topics.common.sampled import Draw, Tally, Totals
from mobmc_web.topics.common.verdict import Comparison
from mobmc_web.topics.stream.links import Fluid, Link, stream_of
from mobmc_web.topics.stream.pulse import shown_lags

# An absorber's later taps are so small that their counts are as good as Poisson. A sensor's molecules linger.
_ABSORBER_LAGS, _MOST_LAGS = 48, 320
# The steps of molecules that go with each bit, and the limits on their number.
_STEPS_PER_BIT, _MOST_PER_BIT, _FEWEST_PER_CHUNK = 1000, 20, 5000
_LARGEST_TAPS = 12


@dataclass(frozen=True, eq=False)
class Particles:
    """The molecules of one link, followed through `lags`. The plot has those that are `shown`."""

    link: Link
    medium: Fluid
    slots: Slots
    lags: NDArray[np.int64]
    shown: NDArray[np.bool_]
    shares: Floats  # By the formula.

    @property
    def times(self) -> Floats:
        return self.slots.count_times(self.lags.astype(float))

    @property
    def leaps_from(self) -> float | None:
        """The time from which a well-mixed tube's molecules leap, if the plot reaches it."""
        if isinstance(self.medium, mc.Tube) and mixed_time(self.medium) < self.times[self.shown][-1]:
            return mixed_time(self.medium)
        return None

    def follow(self, draw: Draw) -> tuple[Tally, Histories]:
        medium, times = self.medium, self.times
        steps = step_count(medium, times) if isinstance(medium, mc.Tube) else times.size
        count = max(round(draw.count * min(_STEPS_PER_BIT / (steps + 1), _MOST_PER_BIT)), _FEWEST_PER_CHUNK)
        tally: Tally = {"molecules": np.array(count)}
        if isinstance(medium, mc.Line) or self.slots.medium.absorbs:
            edges = np.append(self.lags[0] * self.slots.duration, times)
            shares = np.diff(mc.simulate_molecules(medium, edges, count, draw.seed, progress=draw.tick))
            return tally | {"counted": np.rint(count * shares)}, Histories.absorbed(shares)
        seen = simulate_sightings(medium, times, count, draw.seed, draw.tick)
        # The last quarter of the pulse tells how molecules linger in the tail after it.
        late = seen[:, np.searchsorted(np.cumsum(self.shares), 0.75 * self.shares.sum()) :]
        return tally | {
            "counted": seen.sum(axis=0),
            "visits": Moments.of(seen[:, self._largest].sum(axis=1)),
            "lingering": np.array([np.sum(late[:, 1:] & late[:, :-1]), np.sum(late[:, :-1])]),
        }, Histories.sighted(seen)

    def taps(self, totals: Totals) -> Rate:
        counted, count = totals.events("counted"), totals.events("molecules")
        return Rate(counted[self.shown], count, self.link.molecules)

    def comparisons(self, totals: Totals) -> list[Comparison]:
        """Each tap, and a sum of them, which shows an error that they share much sooner."""
        taps, count = self.link.molecules * self.shares, totals.events("molecules")
        slack = 0.0
        if isinstance(self.medium, mc.Tube):
            slack = TUBE_BIAS * taps.max()
        total: Estimate
        if self.slots.medium.absorbs:
            total = Rate(totals.events("counted")[self._largest].sum(), count)
        else:
            parts = [Moments(each["molecules"], *np.array(each["visits"])) for each in totals.chunks]
            total = Mean(Moments.pooled(parts), (np.zeros(()), np.array(self._largest.size)))
        share = self.shares[self._largest].sum()
        summed = Analytic(share, np.sqrt(self._largest.size) * slack / self.link.molecules)
        return [
            Comparison("the taps", self.taps(totals), Analytic(taps[self.shown], slack)),
            Comparison("the largest taps' share of a release", total, summed, needed=False),
        ]

    @property
    def _largest(self) -> NDArray[np.intp]:
        largest = np.argsort(-self.shares)[:_LARGEST_TAPS]
        return largest[self.shares[largest] >= self.shares.max() / 10]


@lru_cache(maxsize=4)
def particles_of(link: Link, medium: Fluid) -> Particles:
    slots, taps = Slots(medium_of(medium), link.bit_duration), stream_of(link).taps
    shown, rise = shown_lags(taps), int(np.argmax(taps > 1e-4 * taps.max()))
    first = max(min(shown[0], rise), taps.argmax() - _MOST_LAGS // 2)
    lags = np.arange(first, first + _MOST_LAGS)
    shares = slots.shares_at(lags.astype(float))
    last = np.flatnonzero(shares >= 1e-4 * shares.max())[-1]
    wanted = lags <= max(shown[-1], first + (min(last, _ABSORBER_LAGS) if slots.medium.absorbs else last))
    return Particles(link, medium, slots, lags[wanted], np.isin(lags[wanted], shown), shares[wanted])
