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

_NODES = chebpts1(8)
_VALUES_TO_SERIES = np.linalg.inv(chebvander(_NODES, _NODES.size - 1))
# Terms summed at once: few enough to stay in the processor's cache.
_BLOCK_TERMS = 50_000


class PathRates:
    """g(t) on several paths. `distances` has shape (releases, paths)."""

    def __init__(
        self,
        channel: Channel,
        release_times: Floats,
        alpha: Floats,
        distances: Floats,
        pulse: Callable[[], None],
    ) -> None:
        self._degradation = channel.degradation
        self._release_times = release_times
        self._pulse = pulse
        self._usual_delay = (channel.r0 - channel.a_rx) ** 2 / (4 * channel.d1)
        # h = weight·τ^−1.5·exp(−delay/τ − kτ), and 0 from inside the receiver.
        gap = np.maximum(distances - channel.a_rx, 0)
        self._weight = gap / (gap + channel.a_rx)
        self._weight *= (alpha * channel.a_rx / np.sqrt(4 * np.pi * channel.d1))[:, None]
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
                row += self._sum(first, self._released_before(time), time, time)
            return
        start, width = times[0], times[-1] - times[0]
        # Older releases are clear of τ = 0, and their exp(−delay/τ) changes little across the span.
        smooth_after = max(width, np.sqrt(self._usual_delay * width))
        recent = max(first, self._released_before(start - smooth_after))
        if recent > first:
            at_nodes = [self._sum(first, recent, node, start) for node in start + width * (_NODES + 1) / 2]
            spread = chebvander(2 * (times - start) / width - 1, _NODES.size - 1) @ _VALUES_TO_SERIES
            rates += (spread * np.exp(-self._degradation * (times - start))[:, None]) @ at_nodes
        half = times.size // 2
        self._add_releases(recent, times[:half], rates[:half])
        self._add_releases(recent, times[half:], rates[half:])

    def _released_before(self, time: float) -> int:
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
            total += (lag**-1.5 * np.exp(-self._degradation * (degraded_until - released))) @ terms
        return total
