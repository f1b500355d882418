"""A steady stream of bits, and the questions that one can ask of it."""

from contextlib import suppress
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mobmc_core._validation import (
    Floats,
    ParameterError,
    checked_array,
    checked_choice,
    checked_count,
    checked_number,
)
from mobmc_core.channel import Channel
from mobmc_core.stream._detectors import DETECTORS, Detector
from mobmc_core.stream._information import information_rate
from mobmc_core.stream._media import LONGEST_DELAY, Medium, Slots, medium_of
from mobmc_core.stream._pulse import MOST_TAPS, Bits, Pulse, Tail
from mobmc_core.stream._rates import ErrorRate, InformationRate

# Floats hold every whole number up to 9e15, and a count's rounding must stay far below its deviation.
MOST_COUNTS = 1e13


class Stream:
    """On-off keying with no frames: independent, equally likely bits, one per slot, for ever.

    A slot's count is Poisson, with the mean noise + Σ taps[k]·b[i − k].

    Args:
        taps: the mean count that a 1 adds 0, 1, 2, … slots later.
        noise: the mean count per slot from other sources.

    Examples:
        >>> import mobmc_core as mc
        >>> stream = mc.Stream([2, 12, 7, 3, 1])
        >>> print([round(stream.ber(name).value, 2) for name in ("threshold", "sequence")])
        [0.14, 0.06]
    """

    def __init__(self, taps: ArrayLike, noise: float = 1.0) -> None:
        taps = np.atleast_1d(checked_array("taps", taps, at_least=0))
        if taps.ndim != 1 or not taps.any():
            raise ParameterError("taps", "must be one row of mean counts, of which one at least is above 0")
        self._hold(taps, noise, Tail(), "taps", "taps")

    @classmethod
    def through(
        cls,
        medium: Channel | Medium,
        *,
        molecules: float,
        bit_duration: float,
        noise: float = 1.0,
        memory: int | None = None,
    ) -> Self:
        """The stream whose 1 releases `molecules` into a `Channel`, a `Tube` or a `Line`.

        A channel's ends are held where they start. An absorber counts all that arrives in a slot of
        `bit_duration` (s). A sensor counts what is inside it once per slot, with one sample on the pulse's peak.
        The whole tail counts, unless `memory` keeps only the taps 0 to `memory`.

        Examples:
            >>> import mobmc_core as mc
            >>> sphere = mc.Channel(d_x=79.4e-12, a_rx=5e-6)
            >>> for memory in (5, None):
            ...     rate = mc.Stream.through(sphere, molecules=200, bit_duration=0.2, memory=memory).ber()
            ...     print(f"{rate.value:.4f} at {rate.threshold}")
            0.0421 at 36
            0.0567 at 50
        """
        slots = Slots(medium_of(medium), checked_number("bit_duration", bit_duration, above=0, at_most=1e12))
        molecules = checked_number("molecules", molecules, above=0, at_most=1e30)
        noise = checked_number("noise", noise, at_least=0)
        memory = (
            None if memory is None else checked_count("memory", memory, at_least=0, at_most=LONGEST_DELAY)
        )
        taps, tail = slots.pulse(molecules, noise, memory)
        if not taps.max() > 1e-100:
            if memory is not None and memory < slots.peak:
                raise ParameterError(
                    "memory", f"cuts off the whole pulse, which peaks after {slots.peak:,} slots"
                )
            raise ParameterError("molecules", "are too few: next to none of them reach the receiver")
        stream = cls.__new__(cls)
        stream._hold(taps, noise, tail, "molecules", "memory")
        return stream

    def _hold(self, taps: Floats, noise: float, tail: Tail, sets_height: str, sets_length: str) -> None:
        noise = checked_number("noise", noise, at_least=0, at_most=MOST_COUNTS)
        if not 1e-100 < taps.max() <= MOST_COUNTS or taps.sum() + tail.total > MOST_COUNTS:
            raise ParameterError(
                sets_height, f"must give a mean count from 1e-100 to {MOST_COUNTS:g} per slot"
            )
        self._taps, self._noise, self._tail = taps.copy(), noise, tail
        self._taps.flags.writeable = False
        # What is too faint to decode by, at either end, counts as noise.
        faint = 1e-10 * min(taps.max(), 1.0)
        self._lead, end = int(np.searchsorted(np.cumsum(taps), faint)), taps.size
        if tail.total < faint:
            end -= int(np.searchsorted(np.cumsum(taps[::-1]), faint))
            noise, tail = noise + tail.total / 2, Tail()
        if end - self._lead > MOST_TAPS:
            raise ParameterError(sets_length, f"must give at most {MOST_TAPS:,} taps after the pulse's delay")
        noise += float(taps[: self._lead].sum() + taps[end:].sum()) / 2
        self._pulse = Pulse(self._taps[self._lead : end], noise, tail.earlier(self._lead))
        self._detectors: dict[tuple[str, float], Detector] = {}

    @property
    def taps(self) -> Floats:
        """The mean count that a 1 adds 0, 1, 2, … slots later. An endless pulse goes on in `tail`."""
        return self._taps

    @property
    def tail(self) -> float:
        """The sum of all the taps after `taps`."""
        return self._tail.total

    @property
    def noise(self) -> float:
        """The mean count per slot from other sources."""
        return self._noise

    def __repr__(self) -> str:
        taps = np.array2string(self._taps, precision=4, separator=", ", threshold=12)
        return f"Stream({taps}, noise={self._noise:g})" + (
            f" with a tail of {self.tail:.4g}" if self.tail else ""
        )

    def ber(self, detector: str = "threshold", seed: int = 0, *, effort: float = 1.0) -> ErrorRate:
        """The bit error rate in the steady state, at the detector's best threshold and delay.

        Args:
            detector: "threshold", "difference", "feedback" or "sequence".
            seed: for a rate that has to be sampled.
            effort: scales the work. Four times as much halves a sampled rate's interval.
        """
        tuned = self._tuned(detector, effort := _checked_effort(effort))
        estimate = tuned.error_rate(_checked_seed(seed), effort)
        return ErrorRate(*estimate, tuned.threshold, self._lead + tuned.delay)

    def ber_by_threshold(
        self, detector: str = "threshold", seed: int = 0, *, effort: float = 1.0
    ) -> list[ErrorRate]:
        """As `ber`, at rising thresholds on both sides of the best. Empty for "sequence", which has none."""
        tuned = self._tuned(detector, effort := _checked_effort(effort))
        rates = tuned.by_threshold(_checked_seed(seed), effort)
        return [ErrorRate(*rate, threshold, self._lead + tuned.delay) for threshold, rate in rates.items()]

    def information(self, seed: int = 0, *, effort: float = 1.0) -> InformationRate:
        """The mutual information between bits and counts, in bits per slot. `effort` is as in `ber`."""
        return information_rate(self._pulse, _checked_seed(seed), _checked_effort(effort))

    def send(self, bits: ArrayLike, seed: int = 0) -> NDArray[np.int64]:
        """A random count for each bit's slot, with silence before the first.

        The last bits' molecules arrive after the last slot. Add zeros to let them in.

        Examples:
            >>> import mobmc_core as mc
            >>> stream = mc.Stream([5, 60, 30, 10])
            >>> print(stream.decode(stream.send([1, 0, 1, 1, 0, 0, 0]), "sequence")[:4])
            [1 0 1 1]
        """
        bits = _checked_row("bits", bits)
        if not np.isin(bits, (0, 1)).all():
            raise ParameterError("bits", f"must each be 0 or 1, not {bits[~np.isin(bits, (0, 1))][0]:g}")
        means = np.full(bits.size, self._pulse.noise)
        if bits.size > self._lead:
            means[self._lead :] = self._pulse.means(bits[: bits.size - self._lead])
        return np.random.default_rng(_checked_seed(seed)).poisson(means)

    def decode(self, counts: ArrayLike, detector: str = "threshold") -> Bits:
        """A bit for each count, by the detector that `ber` rates, for a stream that follows silence.

        The last bits, whose counts would come after the end, are given as 0.
        """
        counts, tuned = _checked_row("counts", counts), self._tuned(detector, 1.0)
        bits = np.zeros(counts.size, dtype=np.uint8)
        if (decided := counts.size - self._lead - tuned.delay) > 0:
            bits[:decided] = tuned.decode(counts[self._lead :])
        return bits

    def _tuned(self, name: str, effort: float) -> Detector:
        key = checked_choice("detector", name, DETECTORS), effort
        if key not in self._detectors:
            self._detectors[key] = DETECTORS[name].tuned(self._pulse, effort)
        return self._detectors[key]


def _checked_effort(effort: float) -> float:
    return checked_number("effort", effort, above=0, at_most=1000)


def _checked_seed(seed: int) -> int:
    return checked_count("seed", seed, at_least=0)


def _checked_row(name: str, values: ArrayLike) -> Floats:
    with suppress(ValueError):  # A ragged list is refused below.
        if np.asarray(values).dtype == bool:
            values = np.asarray(values, dtype=float)
    row = checked_array(name, values, at_least=0, at_most=10 * MOST_COUNTS)
    if row.ndim != 1:
        raise ParameterError(name, f"must be one row, not an array of shape {row.shape}")
    return row
