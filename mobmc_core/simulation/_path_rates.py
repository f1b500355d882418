"""The absorption rate g(t) = Σ α_i·h(r_i, t − t_i) for given places at the releases.

At a few times the sum is taken term by term. At many, the times are halved again and again. Releases
long before a span of times add a smooth function to it, which is summed at Chebyshev nodes and
interpolated, as in a treecode. The cost for I releases and as many times is then I·log(I) rather than I².
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from mobmc_core._validation import Floats
from mobmc_core.channel import Places
from mobmc_core.simulation._surfaces.base import Surface

_NODES = chebpts1(8)
_VALUES_TO_SERIES = np.linalg.inv(chebvander(_NODES, _NODES.size - 1))
# Terms summed at once: few enough to stay in the processor's cache.
_BLOCK_TERMS = 50_000
_RECENT_STEPS = 12  # From this age on, a short steady release acts as a pulse at its middle, to 0.1%.


class PathRates:
    """g(t) on several paths. `places` has shape (releases, paths), and so may `alpha`."""

    def __init__(
        self,
        surface: Surface,
        release_times: Floats,
        alpha: Floats,
        places: Places,
        pulse: Callable[[], None],
        least_age: float = 0.0,
    ) -> None:
        """Releases younger than `least_age` are left out."""
        self._release_times, self._pulse, self._least_age = release_times, pulse, least_age
        self._degradation, self._smooth_after = surface.channel.degradation, surface.smooth_after
        self._paths, self._memory = places.shape[1], surface.memory(places)
        self._rates = surface.rates(places, alpha.reshape(len(alpha), -1))

    def at(self, times: Floats) -> Floats:
        """Rates in 1/s at ascending, distinct `times`, shape (len(times), paths)."""
        rates = np.zeros((times.size, self._paths))
        self._add_releases(0, times, rates)
        return np.maximum(rates, 0, out=rates)

    def _add_releases(self, first: int, times: Floats, rates: Floats) -> None:
        """Add to `rates` what the releases from index `first` on deliver at `times`."""
        if times.size <= _NODES.size:
            for time, row in zip(times, rates, strict=True):
                row += self._sum(first, self.released_before(time - self._least_age), time, time)
            return
        start, width = times[0], times[-1] - times[0]
        smooth_after = max(self._smooth_after(width), self._least_age)
        recent = max(first, self.released_before(start - smooth_after))
        if recent > first:
            at_nodes = [self._sum(first, recent, node, start) for node in start + width * (_NODES + 1) / 2]
            spread = chebvander(2 * (times - start) / width - 1, _NODES.size - 1) @ _VALUES_TO_SERIES
            rates += (spread * np.exp(-self._degradation * (times - start))[:, None]) @ at_nodes
        half = times.size // 2
        self._add_releases(recent, times[:half], rates[:half])
        self._add_releases(recent, times[half:], rates[half:])

    def released_before(self, time: float) -> int:
        # A check time that falls on a release must not count it because of rounding.
        return int(np.searchsorted(self._release_times, time * (1 - 1e-13)))

    def _sum(self, first: int, stop: int, time: float, degraded_until: float) -> Floats:
        self._pulse()
        total = np.zeros(self._paths)
        if self._memory < time and (newest := self.released_before(degraded_until - self._least_age)):
            first = max(first, self.released_before(self._release_times[newest - 1] - self._memory))
        rows = max(_BLOCK_TERMS // total.size, 1)
        for begin in range(first, stop, rows):
            block = slice(begin, min(begin + rows, stop))
            released = self._release_times[block]
            surviving = np.exp(-self._degradation * (degraded_until - released))
            total += self._rates(block, time - released, surviving)
        return total


def steady_rates(
    surface: Surface,
    middles: Floats,
    step: float,
    alpha: Floats,
    places: Places,
    times: Floats,
    pulse: Callable[[], None],
) -> Floats:
    """As `PathRates.at`, when each α leaves evenly during a `step` around its time in `middles`."""
    least_age = _RECENT_STEPS * step
    older = PathRates(surface, middles, alpha, places, pulse, least_age)
    rates = older.at(times)
    for time, row in zip(times.tolist(), rates, strict=True):
        recent = slice(older.released_before(time - least_age), older.released_before(time + step / 2))
        since_end = (time - middles[recent] - step / 2)[:, None]
        since_end[np.abs(since_end) < 1e-7 * step] = 0.0  # Rounding must not end a release early.
        gained = surface.share(places[recent], since_end + step)
        gained -= surface.share(places[recent], since_end)
        row += (alpha.reshape(len(alpha), -1)[recent] * np.maximum(gained, 0.0)).sum(axis=0) / step
        pulse()
    return rates
