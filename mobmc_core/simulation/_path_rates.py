"""The absorption rate g(t) = Σ α_i·h(r_i, t − t_i) for given distances at the releases.

At a few times the sum is taken term by term. At many, the times are halved again and again. Releases
long before a span of times add a smooth function to it, which is summed at a few nodes and
interpolated. The cost for I releases and as many times is then I·log(I) rather than I².
"""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel
from mobmc_core.simulation._arrivals import absorbed, reactive_factor

_NODES = chebpts1(8)
_VALUES_TO_SERIES = np.linalg.inv(chebvander(_NODES, _NODES.size - 1))
# Terms summed at once: few enough to stay in the processor's cache.
_BLOCK_TERMS = 50_000
_RECENT_STEPS = 12  # From this age on, a short steady release acts as a pulse at its middle, to 0.1%.


class PathRates:
    """g(t) on several paths. `distances` has shape (releases, paths), and so may `alpha`."""

    def __init__(
        self,
        channel: Channel,
        release_times: Floats,
        alpha: Floats,
        distances: Floats,
        pulse: Callable[[], None],
        least_age: float = 0.0,
    ) -> None:
        """Releases younger than `least_age` are left out."""
        self._channel, self._least_age = channel, least_age
        self._degradation = channel.degradation
        self._release_times = release_times
        self._pulse = pulse
        self._usual_delay = (channel.r0 - channel.a_rx) ** 2 / (4 * channel.d1)
        # h = weight·τ^−1.5·exp(−delay/τ − kτ), and 0 from inside the receiver. A reactive one adds a factor.
        gap = np.maximum(distances - channel.a_rx, 0)
        self._gap = None if channel.reactivity is None else gap.copy()
        self._weight = (gap if self._gap is None else gap > 0) / (gap + channel.a_rx)
        self._weight *= alpha.reshape(len(alpha), -1) * channel.a_rx / np.sqrt(4 * np.pi * channel.d1)
        self._delay = np.square(gap, out=gap)
        self._delay /= 4 * channel.d1

    def at(self, times: Floats) -> Floats:
        """Rates in 1/s at ascending, distinct `times`, shape (len(times), paths)."""
        rates = np.zeros((times.size, self._delay.shape[1]))
        self._add_releases(0, times, rates)
        return np.maximum(rates, 0, out=rates)

    def _add_releases(self, first: int, times: Floats, rates: Floats) -> None:
        """Add to `rates` what the releases from index `first` on deliver at `times`."""
        if times.size <= _NODES.size:
            for time, row in zip(times, rates, strict=True):
                row += self._sum(first, self.released_before(time - self._least_age), time, time)
            return
        start, width = times[0], times[-1] - times[0]
        # Older releases are clear of τ = 0, and their exp(−delay/τ) changes little across the span.
        smooth_after = max(width, np.sqrt(self._usual_delay * width), self._least_age)
        recent = max(first, self.released_before(start - smooth_after))
        if recent > first:
            at_nodes = [self._sum(first, recent, node, start) for node in start + width * (_NODES + 1) / 2]
            spread = chebvander(2 * (times - start) / width - 1, _NODES.size - 1) @ _VALUES_TO_SERIES
            rates += (spread * np.exp(-self._degradation * (times - start))[:, None]) @ at_nodes
        half = times.size // 2
        self._add_releases(recent, times[:half], rates[:half])
        self._add_releases(recent, times[half:], rates[half:])

    def released_before(self, time: float) -> int:
        # A check that falls on a release must not count it because of rounding.
        return int(np.searchsorted(self._release_times, time * (1 - 1e-13)))

    def _sum(self, first: int, stop: int, time: float, degraded_until: float) -> Floats:
        self._pulse()
        total = np.zeros(self._delay.shape[1])
        rows = max(_BLOCK_TERMS // total.size, 1)
        for begin in range(first, stop, rows):
            block = slice(begin, min(begin + rows, stop))
            released = self._release_times[block]
            lag = time - released
            terms = self._delay[block] * (-1 / lag)[:, None]
            np.exp(terms, out=terms)
            terms *= self._weight[block]
            scale = lag**-1.5 * np.exp(-self._degradation * (degraded_until - released))
            if self._gap is not None and (reactivity := self._channel.reactivity):
                terms *= reactive_factor(self._channel, reactivity, self._gap[block], lag[:, None])
                scale *= 2 * reactivity * lag
            total += scale @ terms
        return total


def steady_rates(
    channel: Channel,
    middles: Floats,
    step: float,
    alpha: Floats,
    distances: Floats,
    times: Floats,
    pulse: Callable[[], None],
) -> Floats:
    """As `PathRates.at`, when each α leaves evenly during a `step` around its time in `middles`."""
    least_age = _RECENT_STEPS * step
    older = PathRates(channel, middles, alpha, distances, pulse, least_age)
    rates = older.at(times)
    for time, row in zip(times.tolist(), rates, strict=True):
        recent = slice(older.released_before(time - least_age), older.released_before(time + step / 2))
        since_end = (time - middles[recent] - step / 2)[:, None]
        since_end[np.abs(since_end) < 1e-7 * step] = 0.0  # Rounding must not end a release early.
        gained = absorbed(channel, distances[recent], since_end + step)
        gained -= absorbed(channel, distances[recent], since_end)
        row += (alpha.reshape(len(alpha), -1)[recent] * np.maximum(gained, 0.0)).sum(axis=0) / step
        pulse()
    return rates
