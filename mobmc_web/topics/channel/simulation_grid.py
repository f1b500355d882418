"""Where the channel's simulation looks: times, delays and histogram bins across the page's plots."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from mobmc_core._validation import Floats
from mobmc_web.results import Answer, Plot
from mobmc_web.scenario import Scenario
from mobmc_web.topics.channel.answers import delay_range, headline, laws, memory, over_time, time_range

_POINTS = 20
_MOLECULE_BINS = 40
_LAGS = 11
# A spread below this share of the mean is mostly rounding.
_RESOLUTION = 1e-7


@dataclass(frozen=True)
class Bins:
    low: Floats
    high: Floats

    @property
    def centre(self) -> Floats:
        return (self.low + self.high) / 2

    @property
    def width(self) -> Floats:
        return self.high - self.low

    def average(self, function: Callable[[Floats], Floats], jump: float = 0.0) -> Floats:
        """The function's mean over each bin. It is smooth, except that it may jump at one place."""
        nodes, weights = np.polynomial.legendre.leggauss(12)
        cut = np.where((self.low < jump) & (jump < self.high), jump, self.centre)
        low, half = np.array([self.low, cut]), np.array([cut - self.low, self.high - cut]) / 2
        return (half * (function(low[..., None] + half[..., None] * (1 + nodes)) @ weights)).sum(
            axis=0
        ) / self.width


@dataclass(frozen=True)
class ChannelGrid:
    page: Answer
    delays: Floats
    times: Floats
    lags: Floats  # empty if h does not vary, and so has no correlation
    bins: dict[str, Bins]  # for those of r, h and p that take more than one value
    molecule_bins: Bins


@lru_cache(maxsize=4)
def grid_of(scenario: Scenario) -> ChannelGrid:
    page = headline(scenario) + over_time(scenario) + laws(scenario) + memory(scenario)
    edges = np.geomspace(*delay_range(scenario), _MOLECULE_BINS + 1)
    bins = {symbol: _narrow_bins(page.plot(f"{symbol}_pdf")) for symbol in "rhp"}
    return ChannelGrid(
        page,
        np.geomspace(*delay_range(scenario), _POINTS),
        np.geomspace(*time_range(scenario), _POINTS),
        _lags(scenario, page.plot("correlation")),
        {symbol: found for symbol, found in bins.items() if found},
        Bins(edges[:-1], edges[1:]),
    )


def _narrow_bins(density: Plot) -> Bins | None:
    """Every third bin of a fine histogram. In a wide bin, the mean density would lie off a steep curve."""
    if density.x.range is None or density.series[0].style == "mark":
        return None
    low, high = density.x.range
    if high - low < _RESOLUTION * high:
        return None
    edges = (np.geomspace if density.x.log else np.linspace)(low, high, 3 * _POINTS + 1)
    return Bins(edges[1::3], edges[2::3])


def _lags(scenario: Scenario, correlation: Plot) -> Floats:
    shown = np.asarray(correlation.series[0].x)
    lags = np.geomspace(shown[0], shown[-1], _LAGS)
    cir = scenario.channel.cir(scenario["t"] + np.r_[0, lags], scenario["tau"])
    varies = cir.std() > _RESOLUTION * cir.mean() + 1e-60
    return lags[varies[1:] & varies[0]]
