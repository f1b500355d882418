"""Where the carriers are, and what a release from there gives. What is costly is looked up."""

from functools import cached_property, lru_cache

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import BlendedTable, Places, PlaceTable, RowTable
from mobmc_core.drug._delivery.tail import TailFit
from mobmc_core.drug._kernel.program import Program

_KEPT_LAGS = 400
_LOG_AGE_STEP = 5e-4


class Located:
    """Where the carriers are for one release: a place for each path, or a row of them with `masses`.

    With clearance, `present` is the share of the release that each path makes.
    """

    def __init__(
        self, table: PlaceTable, places: Places, masses: Floats | None, present: Floats | None
    ) -> None:
        self.places, self.masses, self.present = places, masses, present
        self.blend = table.weights(places, masses) if isinstance(table, BlendedTable) else None
        if isinstance(table, RowTable):
            self.exact_rows = table.rows(places)
            self.rows = (self.exact_rows + 0.5).astype(np.intp)  # They may lie past either end.


class ResponseTables:
    """Rates from one molecule, with a row for each lag. Pulses in still fluid are evaluated, not looked up."""

    def __init__(self, program: Program, last_time: float, *, coarse: bool = False) -> None:
        self.fit = fit = TailFit.up_to(program, last_time, coarse=coarse)
        self._response, self._interval, self._last_time = program.response, program.interval, last_time
        self._rows = np.arange(fit.table.places.size, dtype=np.float64)
        self._table = lru_cache(maxsize=_KEPT_LAGS)(
            lambda phase: program.response(fit.table.places, np.array(phase * program.interval))
        )

    def from_places(self, located: Located, lags: Floats) -> Floats:
        rates = self._if_present(located, lags)
        return rates if located.present is None else rates * located.present

    def _if_present(self, located: Located, lags: Floats) -> Floats:
        if not self._response.is_costly:
            rates = self._response(located.places, lags.reshape(-1, *[1] * located.places.ndim))
        else:
            tables = (self._table(float(f"{lag / self._interval:.8g}")) for lag in lags.tolist())
            if located.blend is not None:
                return np.array([located.blend @ table for table in tables])
            if located.masses is None:
                return np.array([table.take(located.rows, mode="clip") for table in tables])
            # A mean has no scatter of its own to hide that of the nearest row.
            rates = np.array([np.interp(located.exact_rows, self._rows, table) for table in tables])
        return rates if located.masses is None else np.vecdot(rates, located.masses)

    def from_start(self, lags: Floats) -> Floats:
        """From the start, as a column."""
        response = self._response
        earliest = response.window + self._interval
        if not response.is_costly or not earliest <= lags.min() <= lags.max() <= self._last_time:
            return response(response.start, lags)[:, None]
        ages = lags - response.window
        return np.exp(np.interp(np.log(ages), *self._start_table) - response.channel.degradation * ages)[
            :, None
        ]

    @cached_property
    def _start_table(self) -> tuple[Floats, Floats]:
        response = self._response
        log_ages = np.arange(np.log(self._interval), np.log(self._last_time) + _LOG_AGE_STEP, _LOG_AGE_STEP)
        rates = response.before_decay(response.start, response.window + np.exp(log_ages))
        return log_ages, np.log(rates + 1e-300)
