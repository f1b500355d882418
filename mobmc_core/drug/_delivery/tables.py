"""Where the carriers are, and what a release from there gives. A steady one is costly, so it is looked up."""

from functools import cached_property, lru_cache

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.drug._delivery.tail import TailFit
from mobmc_core.drug._kernel.program import Program

_KEPT_LAGS = 400
_LOG_AGE_STEP = 5e-4


class Place:
    """Where the carriers are for one release: a distance for each path, or a row of them with `masses`."""

    def __init__(self, fit: TailFit, distances: Floats, masses: Floats | None = None) -> None:
        self.distances, self.masses = distances, masses
        self.exact_rows = np.log(distances / fit.distances[fit.start_row]) / fit.step + fit.start_row
        self.rows = (self.exact_rows + 0.5).astype(np.intp)  # They may lie past either end.


class Responses:
    """Rates from one molecule, with a row for each lag. Pulses are evaluated, not looked up."""

    def __init__(self, program: Program, last_time: float) -> None:
        self.fit = fit = TailFit.up_to(program, last_time)
        self._response, self._interval, self._last_time = program.response, program.interval, last_time
        self._rows = np.arange(fit.distances.size, dtype=np.float64)
        self._table = lru_cache(maxsize=_KEPT_LAGS)(
            lambda phase: program.response(fit.distances, np.array(phase * program.interval))
        )

    def from_place(self, place: Place, lags: Floats) -> Floats:
        if not self._response.window:
            rates = self._response(place.distances, lags.reshape(-1, *[1] * place.distances.ndim))
        else:
            tables = (self._table(float(f"{lag / self._interval:.8g}")) for lag in lags.tolist())
            if place.masses is None:
                return np.array([table.take(place.rows, mode="clip") for table in tables])
            # A mean has no scatter of its own to hide that of the nearest row.
            rates = np.array([np.interp(place.exact_rows, self._rows, table) for table in tables])
        return rates if place.masses is None else np.vecdot(rates, place.masses)

    def from_start(self, lags: Floats) -> Floats:
        """From r0, as a column."""
        response = self._response
        if not response.window or not 2 * response.window <= lags.min() <= lags.max() <= self._last_time:
            return response(response.channel.r0, lags)[:, None]
        ages = lags - response.window
        return np.exp(np.interp(np.log(ages), *self._start_table) - response.channel.degradation * ages)[
            :, None
        ]

    @cached_property
    def _start_table(self) -> tuple[Floats, Floats]:
        response = self._response
        log_ages = np.arange(np.log(response.window), np.log(self._last_time), _LOG_AGE_STEP)
        rates = response.before_decay(response.channel.r0, response.window + np.exp(log_ages))
        return log_ages, np.log(rates + 1e-300)
