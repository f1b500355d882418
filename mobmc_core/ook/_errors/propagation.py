"""Error propagation: what a feedback detector's own wrong decisions add to its later error rates.

The sampled histories give genie-aided feedback, whose earlier decisions are right. Here whole frames are
followed forwards. Each carries the chance that it has had no error yet, and one weighted run of decisions
that holds an error, kept by sequential importance resampling (Gordon, Salmond and Smith, 1993). So errors
are followed however rare they are.
"""

from collections.abc import Callable

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._errors.isolated import IsolatedBits
from mobmc_core.ook._taps.draws import GROUPS, strengths
from mobmc_core.ook._taps.histories import frame_arrivals
from mobmc_core.ook._taps.pools import flushed

# By the most bits that a frame may have.
_FRAMES = {16: 8192, 128: 2048, 1000: 1024}


class Propagation:
    """Sampled frames for one release. Arrays have the shape (bits, frames)."""

    def __init__(self, model: IsolatedBits, alpha: Floats, tick: Callable[[], None]) -> None:
        self._model, self._tick, taps, bits = model, tick, model.taps, model.taps.bits
        frames = next(count for most_bits, count in _FRAMES.items() if bits <= most_bits)
        coins, self._choices = np.random.default_rng(1).random((2, bits, frames), dtype=np.float32)
        self._sent = coins < 0.5
        released = self._sent * alpha[:, None].astype(np.float32)
        mean, variance, self._weights = frame_arrivals(taps, released, tick, scatter=not model.counts.whole)
        self._mean, self._variance = np.float64(model.noise) + mean, np.float64(model.noise) + variance

        # Row i holds what a 1 decided at each earlier bit takes off the count of bit i.
        lags = np.arange(bits)[:, None] - np.arange(bits)
        means = flushed(taps.mean[np.arange(bits), np.clip(lags, 0, taps.memory)])
        self._taps = (alpha * means * ((lags > 0) & (lags <= taps.memory))).astype(np.float32)
        self._expected = self._taps @ self._sent.astype(np.float32)
        # By its age, the strongest lag at which a wrong decision has yet to act.
        self._ahead = np.maximum.accumulate(strengths(taps)[::-1])[::-1]

    def added(self, threshold: float, first_errors: Floats) -> Floats:
        """Estimates, (2, bits, GROUPS), of the change in false alarms and misses.

        `first_errors`, (2, bits), are their genie-aided chances. These are known far better than
        the frames could tell, so the frames' own are scaled to match.
        """
        bits, frames = self._sent.shape
        result = np.zeros((2, bits, GROUPS))
        error_free, weight, age = np.ones(frames), np.zeros(frames), np.ones(frames, np.intp)
        mistakes = np.zeros((bits, frames), np.float32)  # The decision less the bit sent.
        for bit, sent in enumerate(self._sent):
            self._tick()
            level = np.float64(threshold) + self._expected[bit]
            genie_aided = self._wrong(bit, level)
            propagated = self._wrong(bit, level + self._taps[bit, :bit] @ mistakes[:bit])
            kinds = 2 * self._weights * np.array([~sent, sent])
            change = kinds * (weight * (propagated - genie_aided))
            result[:, bit] = GROUPS * change.reshape(2, GROUPS, -1).sum(axis=-1)

            # Of the three runs that now hold an error, one is kept. While errors are rare, a run's importance
            # is what its latest error can still do.
            first = genie_aided / np.maximum(kinds @ genie_aided, 1e-300)[sent.astype(int)]
            first *= error_free * first_errors[sent.astype(int), bit]
            importance = np.minimum(self._ahead.take(age, mode="clip") + 10 * (1 - error_free), 1.0)
            stays, errs = weight * (1 - propagated) * importance, weight * propagated
            total = stays + errs + first
            choice = self._choices[bit] * total
            erred = choice >= stays
            mistakes[:bit] *= choice < stays + errs
            mistakes[bit] = erred * (1 - 2 * sent)
            weight, age = np.where(erred, total, total / importance), np.where(erred, 1, age + 1)
            error_free *= 1 - genie_aided
        return result

    def _wrong(self, bit: int, level: Floats) -> Floats:
        counts, result = self._model.counts, np.empty(level.size)
        level = np.floor(level) if counts.whole else level
        for above, chosen in ((True, ~self._sent[bit]), (False, self._sent[bit])):
            law = self._mean[bit, chosen], self._variance[bit, chosen]
            result[chosen] = counts.tail(level[chosen], *law, above=above)
        return result
