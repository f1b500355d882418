"""The rate that the releases so far give, at a fixed cost for each path and release.

The latest releases are evaluated one by one, and all before them through the tail's amplitudes.
"""

import numpy as np
from scipy.linalg.blas import daxpy

from mobmc_core._validation import Floats
from mobmc_core.drug._delivery.tables import Located, ResponseTables
from mobmc_core.drug._kernel.program import Program

_PATHS_IN_CACHE = 640


class Memory:
    """Rates have shape (lags, paths), with lags in s from the start of the current interval."""

    def __init__(self, program: Program, responses: ResponseTables, located: Located) -> None:
        self._program, self._responses, self.located = program, responses, located
        self._fit = fit = responses.fit
        paths = len(located.places)
        self._state = np.zeros((paths, fit.rates.size), fit.rates.dtype)
        self._gathered = np.zeros_like(self._state[:_PATHS_IN_CACHE])
        # For each length of block: the decay of the state over it, and that of each of its releases.
        self._decays: dict[int, tuple[np.ndarray, np.ndarray]] = {}
        # A steady release that has just ended still falls too steeply for the tail's fit.
        self._just_ended: tuple[Floats, Located] | None = None

    def newest(self, lags: Floats) -> Floats:
        """The rate from one molecule of this interval's release."""
        return self._responses.from_places(self.located, lags)

    def earlier(self, lags: Floats) -> Floats:
        """The rate that all earlier releases give."""
        rates = (np.exp(-lags[:, None] * self._fit.rates) @ self._state.T).real
        if self._just_ended is not None:
            releases, located = self._just_ended
            rates += releases[0] * self._responses.from_places(located, self._program.interval + lags)
        return rates

    def advance(self, releases: Floats, located: Located) -> None:
        """Book successive releases from the present places, and move on, with the carriers now `located`."""
        old: tuple[Floats, Located] | None = releases, self.located
        if self._program.response.window:
            old, self._just_ended = self._just_ended, old
        if old is not None:
            self._add_to_tail(*old)
        self.located = located

    def _decay_over(self, intervals: int) -> tuple[np.ndarray, np.ndarray]:
        if intervals not in self._decays:
            powers = np.exp(
                np.arange(intervals, -1, -1)[:, None] * (-self._fit.rates * self._program.interval)
            )
            self._decays[intervals] = np.tile(powers[0], (len(self._gathered), 1)), powers[1:]
        return self._decays[intervals]

    def _add_to_tail(self, releases: Floats, located: Located) -> None:
        decay, within = self._decay_over(releases.size)
        blended = (
            None
            if located.blend is None
            else (located.blend @ self._fit.amplitudes.view(float)).view(self._state.dtype)
        )
        for start in range(0, len(self._state), _PATHS_IN_CACHE):
            part = np.s_[start : start + _PATHS_IN_CACHE]
            state = self._state[part]
            gathered = self._gathered[: len(state)]
            if blended is not None:
                gathered = blended[part]
            elif located.masses is None:
                self._fit.amplitudes.take(located.rows[part], axis=0, out=gathered, mode="clip")
            else:
                amplitudes = self._fit.amplitudes.take(located.rows[part], axis=0, mode="clip")
                np.vecmat(located.masses[part], amplitudes, out=gathered)
            if located.present is not None:
                gathered *= located.present[part, None]
            if releases.size > 1:
                gathered *= releases @ within
            state *= decay[: len(state)]
            daxpy(
                gathered.ravel().view(float),
                state.ravel().view(float),
                a=releases[0] if releases.size == 1 else 1.0,
            )
