"""What the taps of all moving links have in common: they are read from a table, along sampled paths."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._taps.base import Indices, Singles, Taps
from mobmc_core.ook._taps.slots import Slots

# The taps along sampled paths, (ages, samples): at one lag, or at a column of lags with one for each age.
Reader = Callable[[Indices], Singles]

_TABLE_SIZE = 2048
_FARTHEST_SCORE = 20.0


@dataclass(frozen=True)
class MovingTaps(Taps):
    slots: Slots
    bits: int
    random = True

    @property
    def memory(self) -> int:
        return self.slots.memory

    @abstractmethod
    def _path(self, bit: int, ages: Indices, samples: int) -> tuple[Reader, Floats]:
        """Paths at the rising `ages` before this bit's release, and their importance weights."""

    def sample_before(self, bits: Indices, samples: int) -> tuple[Singles, Floats]:
        pools = self.pools
        shares = np.zeros((2, pools.stops(int(bits[-1])).size, bits.size, samples), np.float32)
        weights, latest = np.empty((2, bits.size, samples)), -1
        for row, bit in enumerate(bits.tolist()):
            for value, end in enumerate((max(bit - 1, 0), bit)):
                # The path that serves this bit's 1 serves the next bit's 0 too.
                if end != latest:
                    latest, ages = end, pools.stops(end)
                    read, path_weights = self._path(end, ages, samples)
                shares[value, : ages.size, row] = read(pools.lags[value, : ages.size, None])
                weights[value, row] = path_weights
        return shares, weights

    def sample_frames(self, frames: int) -> tuple[Iterator[Singles], Floats]:
        read, weights = self._path(self.bits - 1, np.arange(self.bits), frames)
        return (read(lag)[::-1] for lag in self.pools.lags[1]), weights


def tabulated_distances(
    slots: Slots, nearest: float, farthest: float, spread: float, floor: float = 0.0
) -> Floats:
    """Evenly spaced in log r, over all that this `spread` can reach from a centre between the two distances."""
    receiver, reach = slots.receiver, max(_FARTHEST_SCORE * spread, 1e-3 * farthest)
    least = max(
        nearest - reach, 0.01 * min(receiver.radius, slots.steepest), receiver.inner * (1 - 1e-9), floor
    )
    return np.geomspace(least, max(farthest + reach, 1.001 * least), _TABLE_SIZE)


class ShareTable:
    """Values at some lags, interpolated in log r², which is far cheaper than their formula."""

    def __init__(self, r: Floats, values: Floats, lags: Indices) -> None:
        """`values` end in the axes of the ascending `lags` and of the `tabulated_distances`, here in any unit."""
        values = np.where(np.abs(values) < 1e-18, 0.0, values)
        self._row_starts = r.size * np.searchsorted(lags, np.arange(lags[-1] + 1))
        self._start, self._step = float(2 * np.log(r[0])), float(2 * np.log(r[-1] / r[0]) / (r.size - 1))
        flat = (*values.shape[:-2], -1)
        self._table = values.astype(np.float32).reshape(flat)
        self._rises = np.diff(values, append=values[..., -1:]).astype(np.float32).reshape(flat)

    def locate(self, squared: Singles) -> tuple[Indices, Singles]:
        """The cell of each r², and the fraction of it that lies below."""
        fraction = np.log(squared)
        fraction -= self._start
        fraction /= self._step
        np.clip(fraction, 0, _TABLE_SIZE - 1, out=fraction)
        cell = np.floor(fraction)
        fraction -= cell
        return cell.astype(np.intp), fraction

    def read(self, lags: Indices, cell: Indices, fraction: Singles) -> Singles:
        """The values at located distances. `lags` are among the table's, and broadcast."""
        index = cell + self._row_starts[lags]
        shares = self._rises.take(index, axis=-1, mode="clip")
        shares *= fraction
        shares += self._table.take(index, axis=-1, mode="clip")
        return shares
