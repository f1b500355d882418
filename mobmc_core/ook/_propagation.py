"""What a feedback detector's own wrong decisions add to its later error rates.

The sampled histories take the earlier decisions to be right. Here whole frames are followed forwards. Each
carries the chance that it has had no error yet, and one weighted run of decisions that holds an error. So
errors are followed however rare they are.
"""

from collections.abc import Callable

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._draws import GROUPS, draws
from mobmc_core.ook._histories import pools_of
from mobmc_core.ook._isolated import IsolatedBits
from mobmc_core.ook._paths import Paths
from mobmc_core.ook._slots import mean_shares

# By the most bits that a frame may have.
_FRAMES = {16: 8192, 128: 2048, 1000: 1024}


class Propagation:
    """Sampled frames for one release. Arrays have the shape (bits, frames)."""

    def __init__(self, model: IsolatedBits, alpha: Floats, tick: Callable[[], None]) -> None:
        self._model, self._tick, slots = model, tick, model.slots
        bits, pools = slots.bits, pools_of(slots)
        frames = next(count for most_bits, count in _FRAMES.items() if bits <= most_bits)
        squared, weights = Paths(slots, draws(bits, frames)).ending_at(bits - 1, np.arange(bits))
        located, self._weights = pools.table.locate(squared[::-1]), weights / weights.sum()
        coins, self._choices = np.random.default_rng(1).random((2, bits, frames), dtype=np.float32)
        self._sent = coins < 0.5
        released = self._sent * alpha[:, None].astype(np.float32)

        mean, variance = np.zeros((2, bits, frames), np.float32)
        for pool, (start, end) in enumerate(zip(pools.starts, pools.ends, strict=True)):
            tick()
            shares = pools.table.read(pools.rows[1, pool], *located)
            arriving = released * shares
            totals = [(mean, arriving)] + (
                [] if model.counts.whole else [(variance, arriving * (1 - shares))]
            )
            for lag in range(start, end):
                for total, part in totals:
                    total[lag:] += float(pools.scale[1, lag]) * part[: bits - lag]
        self._mean, self._variance = np.float64(model.noise) + mean, np.float64(model.noise) + variance

        # Row i holds what a 1 decided at each earlier bit takes off the count of bit i.
        lags = np.arange(bits)[:, None] - np.arange(bits)
        taps = mean_shares(slots)[np.arange(bits), np.clip(lags, 0, slots.memory)]
        self._taps = (alpha * taps * ((lags > 0) & (lags <= slots.memory) & (taps > 1e-18))).astype(
            np.float32
        )
        self._expected = self._taps @ self._sent.astype(np.float32)

    def added(self, threshold: float, first_errors: Floats) -> Floats:
        """Estimates, (2, bits, GROUPS), of the change in false alarms and misses.

        `first_errors`, (2, bits), are their chances after right decisions. These are known far better than
        the frames could tell, so the frames' own are scaled to match.
        """
        bits, frames = self._sent.shape
        result = np.zeros((2, bits, GROUPS))
        flawless, weight, age = np.ones(frames), np.zeros(frames), np.ones(frames)
        slips = np.zeros((bits, frames), np.float32)  # The decision less the bit sent.
        for bit, sent in enumerate(self._sent):
            self._tick()
            level = np.float64(threshold) + self._expected[bit]
            plain = self._wrong(bit, level)
            misled = self._wrong(bit, level + self._taps[bit, :bit] @ slips[:bit])
            kinds = 2 * self._weights * np.array([~sent, sent])
            change = kinds * (weight * (misled - plain))
            result[:, bit] = GROUPS * change.reshape(2, GROUPS, -1).sum(axis=-1)

            # Of the three runs that now hold an error, one is kept. While errors are rare, recent ones are
            # favoured, because they matter most.
            first = plain / np.maximum(kinds @ plain, 1e-300)[sent.astype(int)]
            first *= flawless * first_errors[sent.astype(int), bit]
            favour = np.minimum((age + 1) ** -1.5 + 10 * (1 - flawless), 1.0)
            stays, errs = weight * (1 - misled) * favour, weight * misled
            total = stays + errs + first
            choice = self._choices[bit] * total
            slipped = choice >= stays
            slips[:bit] *= choice < stays + errs
            slips[bit] = slipped * (1 - 2 * sent)
            weight, age = np.where(slipped, total, total / favour), np.where(slipped, 1.0, age + 1)
            flawless *= 1 - plain
        return result

    def _wrong(self, bit: int, level: Floats) -> Floats:
        counts, result = self._model.counts, np.empty(level.size)
        level = np.floor(level) if counts.whole else level
        for above, chosen in ((True, ~self._sent[bit]), (False, self._sent[bit])):
            law = self._mean[bit, chosen], self._variance[bit, chosen]
            result[chosen] = counts.tail(level[chosen], *law, above=above)
        return result
