"""The shares that arrive from sampled positions in a flow."""

import numpy as np
from numpy.polynomial.legendre import legval

from mobmc_core.channel import MotionInFlow, Point, ReceiverInFlow, share_terms
from mobmc_core.ook._taps.base import Indices, Singles
from mobmc_core.ook._taps.moving import Reader, ShareTable, tabulated_distances
from mobmc_core.ook._taps.slots import Slots


class TermTable:
    """A table over the distance for each term of the series. A passive receiver has one for each lag instead."""

    def __init__(self, slots: Slots, receiver: ReceiverInFlow, motion: MotionInFlow, lags: Indices) -> None:
        self._receiver, self._unit = receiver, slots.channel.r0
        self._delays = slots.delay + slots.interval * np.arange(slots.memory + 1)
        self._tables: dict[int, ShareTable] = {}
        for group in [lags] if receiver.absorbs else lags[:, None]:
            first, last = (
                receiver.seen(motion.centre(t), self._delays[group[0]]) for t in slots.times[[0, -1]]
            )
            r = tabulated_distances(
                slots, *first.distances_until(last), float(motion.spread(slots.times[-1]))
            )
            terms = share_terms(receiver.rough, r, slots.delay, slots.interval, group)
            self._tables.update(dict.fromkeys(group.tolist(), ShareTable(r / self._unit, terms, group)))

    def reader(self, point: Point) -> Reader:
        """For positions of the shape (ages, samples)."""
        return self._absorbed(point) if self._receiver.absorbs else self._observed(point)

    def _squared(self, point: Point) -> Singles:
        along, across = (np.asarray(each / self._unit, dtype=np.float32) for each in point)
        return along * along + across * across + np.float32(1e-30)

    def _absorbed(self, point: Point) -> Reader:
        table, squared = next(iter(self._tables.values())), self._squared(point)
        r = np.sqrt(squared) * np.float32(self._unit)
        cosine, located, inside = (
            (point.along / r).astype(np.float32),
            table.locate(squared),
            r <= self._receiver.radius,
        )
        dimming = np.exp(np.maximum(-self._receiver.tilt * r * (1 + cosine), -40.0)) * ~inside

        def read(lags: Indices) -> Singles:
            shares = legval(cosine, table.read(lags, *located), tensor=False) * dimming
            shares *= shares > 1e-18
            return np.minimum(shares + inside * (lags == 0), 1, dtype=np.float32)

        return read

    def _observed(self, point: Point) -> Reader:
        def at(lag: int, rows: object) -> Singles:
            table, seen = self._tables[lag], self._receiver.seen(point.at(rows), float(self._delays[lag]))
            return table.read(np.array(lag), *table.locate(self._squared(seen)))[0]

        def read(lags: Indices) -> Singles:
            if not np.ndim(lags):
                return at(int(lags), ...)
            return np.array([at(lag, row) for row, lag in enumerate(lags[:, 0].tolist())])

        return read
