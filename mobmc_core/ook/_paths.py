"""Weighted samples of the carrier's path, and the shares of a release that arrive from along it."""

import numpy as np
from scipy.special import expit, logit, ndtr

from mobmc_core._validation import Floats
from mobmc_core.channel import motion_of, receiver_of
from mobmc_core.ook._draws import Draws, Singles
from mobmc_core.ook._slots import Indices, Slots

# The final distance, as a score, is drawn from a logistic law with this centre and scale. So distances far
# out or close in, which cause the errors, come up more often than they occur.
_CENTRE, _SCALE = 1.0, 1.7
_TABLE_SIZE = 2048
_FARTHEST_SCORE = 20.0


class Paths:
    """Paths that end at any one release, as bridges from a final distance back to the start."""

    def __init__(self, slots: Slots, draws: Draws) -> None:
        self._motion, self._spreads, self._draws = motion_of(slots.channel), slots.spreads, draws

    def ending_at(self, bit: int, ages: Indices) -> tuple[Singles, Floats]:
        """(r/r0)² at `ages` releases before this bit's, shape (ages, samples), and each path's weight.

        The ages rise from 0, and are at most `bit`.
        """
        motion, draws, spread = self._motion, self._draws, self._spreads[bit]
        if bit == 0 or not motion.moves:
            return np.ones((ages.size, draws.rank.size), np.float32), np.ones(draws.rank.size)
        level = self._levels(bit, draws.rank)
        offset = spread * (_CENTRE + _SCALE * logit(level))
        weights = spread * motion.density(offset, spread) / (level * (1 - level))
        stops = ages if ages[-1] == bit else np.append(ages, bit)
        squared = motion.bridge(
            np.maximum(1 + offset / motion.start, max(motion.floor / motion.start, 1e-30)),
            spread,
            draws.turn,
            draws.walk[:, stops] * np.float32(bit**-0.5),
            draws.dips[stops[:-1]],
            (stops / bit).astype(np.float32),
        )
        return squared[: ages.size], weights

    def unreached(self, bit: int) -> float:
        """About the chance that the final distance lies beyond every sample."""
        if not self._motion.moves:
            return 0.0
        # The inward side is the shorter.
        outermost = _SCALE * logit(self._levels(bit, 1 - 1 / self._draws.rank.size)) - _CENTRE
        return float(ndtr(-outermost) * (2 + 2 * outermost**2))

    def _levels(self, bit: int, rank: Floats | float) -> Floats:
        least = (self._motion.floor - self._motion.start) / self._spreads[bit]
        impossible = expit((least - _CENTRE) / _SCALE)
        return impossible + (1 - impossible) * rank


class ShareTable:
    """The shares at some lags, interpolated in log r², which is far cheaper than their formula."""

    def __init__(self, slots: Slots, lags: Indices) -> None:
        channel = slots.channel
        reach = max(_FARTHEST_SCORE * slots.spreads[-1] / channel.r0, 1e-3)
        nearest = max(
            (1 - reach) * channel.r0,
            0.01 * min(channel.a_rx, np.sqrt(channel.d1 * slots.delay)),
            receiver_of(channel).inner * (1 - 1e-9),
            motion_of(channel).floor,
        )
        grid, step = np.linspace(
            2 * np.log(nearest / channel.r0), 2 * np.log1p(reach), _TABLE_SIZE, retstep=True
        )
        table = slots.shares(channel.r0 * np.exp(grid / 2), lags)
        table[table < 1e-18] = 0.0  # Their squares would be subnormal, and slow.
        self._start, self._step = float(grid[0]), float(step)
        self._table = table.astype(np.float32).ravel()
        self._rises = np.diff(table, axis=1, append=table[:, -1:]).astype(np.float32).ravel()

    def locate(self, squared: Singles) -> tuple[Indices, Singles]:
        """The cell of each (r/r0)², and the place within it."""
        place = np.log(squared)
        place -= self._start
        place /= self._step
        np.clip(place, 0, _TABLE_SIZE - 1, out=place)
        cell = np.floor(place)
        place -= cell
        return cell.astype(np.intp), place

    def read(self, rows: Indices, cell: Indices, place: Singles) -> Singles:
        """The shares at located distances. `rows` picks among the table's lags, and broadcasts."""
        index = cell + _TABLE_SIZE * rows
        shares = self._rises.take(index)
        shares *= place
        shares += self._table.take(index)
        return shares
