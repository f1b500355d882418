"""The absorption rate along sampled paths of the carriers."""

from collections.abc import Callable

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.drug._delivery.memory import Memory
from mobmc_core.drug._delivery.swarm import Mixer, Sampling, Survivors
from mobmc_core.drug._delivery.tables import Located, ResponseTables
from mobmc_core.drug._kernel.program import Program

_PEAK_PHASES = np.linspace(0.0, 1.0, 9)
_PEAK_LAG_RATIO = 1.5  # Lags this far apart miss the top of h by 3% at most.


class PathRates:
    """Many carriers, or swarms of them, taken through the intervals one by one. They start in the first.

    Rates have shape (lags, samples), for a 1-D array of lags in s from the start of the current interval.
    Each release leaves from where the carrier is at the start of its interval or, if `late`, at the end.
    """

    def __init__(
        self,
        program: Program,
        responses: ResponseTables,
        sampling: Sampling,
        seed: np.random.SeedSequence,
        *,
        late: bool = False,
    ) -> None:
        generator = np.random.default_rng(seed)
        self._program, self._responses, self._late, self.sampling = program, responses, late, sampling
        self._table = responses.fit.table
        self._mix = Mixer(sampling, generator)
        self._walkers = program.motion.walkers(
            program.response.receiver, sampling.groups, sampling.size, program.interval, generator
        )
        self._survivors = Survivors(program, sampling, generator)
        if late:
            self._step(1)
        self._carriers = Memory(program, responses, self._locate_carriers())
        self._mean = Memory(program, responses, self._locate_mean()) if sampling.centred else None
        self._first_release, self._index = 0.0, 0

    def newest(self, lags: Floats) -> Floats:
        """The rate from one molecule of this interval's release."""
        if self._is_first_in_flow:
            return np.tile(self._responses.from_start(lags), self.sampling.groups)
        return self._of_swarms(lambda memory: memory.newest(lags))

    @property
    def _is_first_in_flow(self) -> bool:
        """A sure first release may just meet the target, and a flow's table does not hold the start exactly."""
        return (
            bool(self._program.channel.flow) and self._index < self._program.sure_releases and not self._late
        )

    def earlier(self, lags: Floats) -> Floats:
        """The rate that all earlier releases give."""
        return self._of_swarms(lambda memory: memory.earlier(lags)) + self._first_rate(lags)

    def rates(self, release: float, lags: Floats) -> Floats:
        if self._is_first_in_flow:
            return release * self.newest(lags)
        rates = self._of_swarms(lambda memory: memory.earlier(lags) + release * memory.newest(lags))
        return rates + self._first_rate(lags)

    def peak(self, release: float, span: float) -> Floats:
        """Each sample's highest rate within `span` of the interval's start."""
        response, places = self._program.response, self._walkers.places
        phases = np.maximum(_PEAK_PHASES, 1e-6) * span
        if response.window:
            return self.rates(release, phases).max(axis=0)
        lag = np.minimum(response.receiver.peak_delay(places, response.channel.degradation), span)
        if self.sampling.carriers > 1:
            return self.rates(release, np.append(self._peak_lags(lag), phases[2::2])).max(axis=0)
        # The rate when the newest pulse peaks, or the earlier releases' own highest if that is more.
        earlier = self.earlier(_PEAK_PHASES * span)
        phase = lag * ((_PEAK_PHASES.size - 1) / span * (1 - 1e-12))
        before, path = phase.astype(np.intp), np.arange(lag.size)
        low, high = earlier[before, path], earlier[before + 1, path]
        released = release if self._survivors.walked is None else release * self._survivors.walked
        newest = response.before_decay(places, lag, rough=True) * response.survival(lag)
        at_peak = low + (high - low) * (phase - before) + released * newest
        return np.maximum(at_peak, earlier.max(axis=0))

    def _peak_lags(self, lag: Floats) -> Floats:
        """Lags that cover those at which the carriers' pulses peak."""
        response, least = self._program.response, max(lag.min(), 1e-6 * lag.max())
        if not response.is_costly:
            return np.geomspace(
                least, lag.max(), int(np.log(lag.max() / least) / np.log(_PEAK_LAG_RATIO)) + 2
            )
        # Each lag costs a table, so they recur. A flow also narrows the pulse.
        step = np.log(_PEAK_LAG_RATIO) / np.hypot(1.0, response.arrival_delay / response.pulse_width)
        lags = np.exp(step * np.arange(np.floor(np.log(least) / step), np.ceil(np.log(lag.max()) / step) + 1))
        return np.minimum(lags, self._program.interval)

    def advance(self, releases: Floats, intervals: int = 1) -> None:
        """Book the releases that leave from here, and move on by so many intervals.

        That is this interval's release, or a block of them about it. Rates need the last two blocks to be single.
        """
        if self._index < self._program.sure_releases and not self._late:
            self._first_release, releases = releases[0], np.zeros(1)
        self._index += intervals
        self._step(intervals)
        self._carriers.advance(releases, self._locate_carriers())
        if self._mean is not None:
            self._mean.advance(releases, self._locate_mean())

    def _step(self, intervals: int) -> None:
        self._walkers.step(intervals)
        self._survivors.step(intervals)

    def _locate_carriers(self) -> Located:
        return Located(self._table, self._walkers.places, None, self._survivors.walked)

    def _locate_mean(self) -> Located:
        return Located(self._table, *self._walkers.given_receiver(), self._survivors.of_mean)

    def _of_swarms(self, rates_of: Callable[[Memory], Floats]) -> Floats:
        return self._mix(rates_of(self._carriers), None if self._mean is None else rates_of(self._mean))

    def _first_rate(self, lags: Floats) -> Floats | float:
        """A first release from the start is not random, and can dwarf the rest, so it is kept exact."""
        if not self._first_release:
            return 0.0
        return self._first_release * self._responses.from_start(self._index * self._program.interval + lags)
