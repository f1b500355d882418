"""What a recording says of its link."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from numpy.typing import ArrayLike

from ..._validation import Floats, InputError, checked_array, checked_choice, checked_count, checked_number
from ...stream import DETECTORS
from ...stream._pulse import Bits
from ...stream._rates import Z_95
from .checks import error_interval
from .link import MeasuredLink, TraceLink
from .media import MediumFit, fit_media
from .model import Model
from .prediction import TracePrediction, predicted

# How far `predict` goes from the recorded bit duration.
_FARTHEST = 10


@dataclass(frozen=True, eq=False)
class TraceFit:
    """The result of `fit_trace`. Times are in s on the trace's own clock, and values in the sensor's unit.

    Attributes:
        start: when the first bit starts to arrive. Bit k does so k bit durations later.
        bit_duration: on the trace's clock. It is the one that was given, unless the clock was corrected.
        bits: those that were sent, without any that the recording ends before. Empty if none were given.
        tested: how many of the last `bits` were not learnt from.
        decoded: all the bits, by detector: "threshold", "difference", "feedback" and "sequence".
        is_chance: whether no detector clearly beats guessing. Then nothing else here can be trusted, and the
            first of the `doubts` says so.
        r2: the share of the variance about the baseline that the pulses explain, on the tested bits. It is
            taken on a few means per bit, as the detectors see the signal.
        releases: those of "pump" and "puff" that the pulse allows. Results assume the first.
        notes: what was found, in plain sentences.
        doubts: those of the notes that may make a result wrong.

    Examples:
        >>> import mobmc_core as mc
        >>> fit = mc.fit_trace(*mc.sample_trace())
        >>> fit.tested, fit.errors["sequence"], round(fit.error_intervals["sequence"][1], 3)
        (150, 0, 0.024)
    """

    start: float
    bit_duration: float | None
    bits: Bits = field(repr=False)
    tested: int
    decoded: Mapping[str, Bits] = field(repr=False)
    is_chance: bool
    r2: float
    releases: tuple[str, ...]
    notes: tuple[str, ...]
    doubts: tuple[str, ...] = field(repr=False)
    _link: MeasuredLink = field(repr=False)
    _model: Model = field(repr=False)
    # The model's value v is zero + scale·v in the sensor's unit.
    _zero: float = field(repr=False)
    _scale: float = field(repr=False)

    @property
    def sign(self) -> int:
        """1 if a 1 raises the signal, and −1 if it lowers it."""
        return self._model.sign

    @property
    def noise(self) -> float:
        """The standard deviation of one sample about the fitted signal, on the training bits."""
        return float(self._scale * self._link.noise.values.std())

    @property
    def arrivals(self) -> Floats:
        """When each 1, or each repeat of the pulse, starts to arrive."""
        return self._model.arrivals

    @property
    def _dead_time(self) -> float:
        """From a `start` that was given to the pulse's arrival."""
        return self._model.arrival - self.start

    @property
    def errors(self) -> dict[str, int]:
        """Each detector's wrong bits among the last `tested`."""
        return {name: int(wrong.sum()) for name, wrong in self._wrong.items()}

    @property
    def error_intervals(self) -> dict[str, tuple[float, float]]:
        """The 95% interval of each detector's error *rate*."""
        return {name: error_interval(wrong) for name, wrong in self._wrong.items()}

    @property
    def _wrong(self) -> dict[str, Bits]:
        return {name: (bits ^ self.bits)[-self.tested :] for name, bits in self.decoded.items()}

    @property
    def pulse_span(self) -> float:
        """The time after which `pulse` is 0, in s."""
        return self._dead_time + self._link.pulse.span

    def pulse(self, t: ArrayLike) -> Any:
        """What one 1 adds to the signal, t seconds after its bit starts to arrive."""
        return self.sign * self._scale * self._link.pulse.at(checked_array("t", t) - self._dead_time)

    def pulse_band(self, t: ArrayLike) -> tuple[Any, Any]:
        """The lower and the upper end of the 95% interval of `pulse`, at each time by itself."""
        reach = Z_95 * self._scale * self._link.pulse.margin_at(checked_array("t", t) - self._dead_time)
        return self.pulse(t) - reach, self.pulse(t) + reach

    def baseline(self, t: ArrayLike) -> Any:
        """The signal without any pulse. It is taken to be level well before and after the bits."""
        return self._zero + self._scale * self._model.baseline(checked_array("t", t))

    def gain(self, t: ArrayLike) -> Any:
        """The size of the pulses, against `pulse`. It is 1 throughout unless it clearly drifts."""
        return self._model.gain(checked_array("t", t))[()]

    def signal(self, t: ArrayLike) -> Any:
        """The fitted signal: the baseline, and the gain times a pulse for each 1 that was sent."""
        return self._zero + self._scale * self._model.signal(checked_array("t", t))

    @cached_property
    def media(self) -> tuple[MediumFit, ...]:
        """The line, the tube and the sphere fitted to the pulse, the best first. Empty if the fit `is_chance`."""
        pulse = self._link.pulse.scaled(self.sign * self._scale)
        return () if self.is_chance else fit_media(pulse, self._dead_time, self.bit_duration, self.releases)

    @property
    def predictable(self) -> tuple[float, float]:
        """The shortest and the longest bit duration that `predict` takes, in s."""
        noise = self._link.noise
        usual = self._link.usual_duration
        longest = min(_FARTHEST * usual, max((noise.end - noise.begin) / 4, usual))
        return float(min(max(usual / _FARTHEST, noise.step), usual)), float(longest)

    def predict(self, bit_duration: float, detector: str = "sequence", seed: int = 0) -> TracePrediction:
        """The error rate with random bits of another duration, in s. It is an extrapolation.

        The detector is trained and run on 20,000 made-up bits, with the measured pulse and noise of the measured
        spectrum. So rates below about 1e-4 are given as a bound.

        Examples:
            >>> import mobmc_core as mc
            >>> fit = mc.fit_trace(*mc.sample_trace())
            >>> fit.predict(0.7, "sequence").value > 10 * fit.predict(2.0, "sequence").value
            True
        """
        self._require_link()
        shortest, longest = self.predictable
        duration = checked_number(
            "bit_duration", bit_duration, at_least=shortest * (1 - 1e-6), at_most=longest * (1 + 1e-6)
        )
        detector = checked_choice("detector", detector, DETECTORS)
        seed = checked_count("seed", seed, at_least=0)
        return predicted(self._link, detector, duration, self.releases, seed)

    def link(self) -> TraceLink:
        """The pulse and the noise in a few numbers, for `Stream.through`.

        Examples:
            >>> import mobmc_core as mc
            >>> link = mc.fit_trace(*mc.sample_trace()).link()
            >>> link.stream(bit_duration=4.0).information().value > link.stream(bit_duration=0.5).information().value
            True
        """
        self._require_link()
        return self._link.as_counts(self.releases[0])

    def _require_link(self) -> None:
        if self.is_chance:
            raise InputError("The bits were not found in the recording, so it says nothing of the link")
