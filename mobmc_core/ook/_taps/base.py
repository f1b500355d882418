"""What error rates and designs may ask of a link's taps, whatever gives rise to them.

The tap at lag k is the share of a release that is counted k bits later. The release's own tap has lag 0.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from mobmc_core._validation import Floats
from mobmc_core.ook._taps.pools import Pools

Indices = NDArray[np.intp]
Singles = NDArray[np.float32]
# Takes some cases, and a row of own taps for each. Gives one array like those taps for each expectation.
Integrand = Callable[[Indices, Floats], list[Floats]]


class Taps(ABC):
    """The taps of a frame of `bits` releases, at the lags 0 to `memory`, which is less than `bits`.

    Results are cached by their taps, so a subclass is immutable and hashable.
    """

    bits: int
    # Whether the taps are random, and so differ from release to release and from frame to frame.
    random: bool

    @property
    @abstractmethod
    def memory(self) -> int: ...

    @property
    @abstractmethod
    def mean(self) -> Floats:
        """The mean taps of each release: shape (bits, lags). Read-only."""

    @property
    @abstractmethod
    def faded(self) -> Floats:
        """Each release's own tap in a fade of about two deviations: shape (bits,)."""

    @property
    @abstractmethod
    def pools(self) -> Pools: ...

    @abstractmethod
    def average(self, integrand: Integrand, releases: Indices) -> Floats:
        """Expectations over the own tap, (expectations, cases). Each case has one of the `releases`.

        The first must be of a probability that rises as the tap falls. It sets the accuracy of all.
        """

    @abstractmethod
    def sample_before(self, bits: Indices, samples: int) -> tuple[Singles, Floats]:
        """The taps at the pools' middles, as each of the ascending `bits` meets them, and importance weights.

        The shapes are (2, pools, bits, samples) and (2, bits, samples), for a 0 and for a 1. An axis of
        samples may have length 1. Pools that are older than the last of the `bits` are left out.
        """

    @abstractmethod
    def sample_frames(self, frames: int) -> tuple[Iterator[Singles], Floats]:
        """For each pool, every release's tap at its middle, (bits, frames); and the frames' importance weights."""

    @abstractmethod
    def unreached(self, samples: int) -> float:
        """About the chance of taps beyond all of so many samples. Lower error rates cannot be told."""
