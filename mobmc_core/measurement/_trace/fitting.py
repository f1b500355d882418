"""From a testbed's recording to its pulse and its bits."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..._validation import ParameterError, checked_choice, checked_number
from ...inputs import Trace
from . import analysis, arguments, notes
from .options import Options
from .recording import Recording, glitches
from .release import RELEASES, possible_releases
from .result import TraceFit


def fit_trace(
    trace: Trace,
    bits: ArrayLike | None = None,
    bit_duration: float | None = None,
    training: float = 0.5,
    *,
    start: float | None = None,
    correct_clock: bool = True,
    sign: int | None = None,
    baseline: str | float = "wandering",
    track_gain: bool = True,
    release: str | None = None,
    progress: Callable[[float], object] | None = None,
) -> TraceFit:
    """Finds the bits in a recording, estimates the pulse and the noise, and decodes.

    Only the training bits are learnt from. The others serve to count errors and to judge the model. Past the
    training bits, the clock, the baseline and the gain are followed by the sequence detector's own decisions.
    A recording may have up to 2,000,000 samples and 200,000 bits, and needs a sample per bit at least.

    Args:
        trace: the recording.
        bits: the 0s and 1s that were sent. With None, the recording is taken as one pulse or a few repeats of it.
        bit_duration: the sender's, in s. Without bits it may be None, or else is how long the sender was on.
        training: the share of the bits, from the first on, to learn from.
        start: when the first bit starts to arrive, or was sent, on the trace's clock. None finds it.
        correct_clock: whether the bit duration may be changed by up to 2%, on clear evidence.
        sign: 1 if a 1 raises the signal, and −1 if it lowers it. None finds it.
        baseline: "wandering" follows it as far as the recording bears out, "constant" fits one level, and a
            number is that level.
        track_gain: whether to follow a clear drift in the size of the pulses.
        release: "pump" if the sender is on for the whole of each 1, or "puff" if each 1 is the same at any bit
            duration. It matters to predictions and to the media. None takes a pump, unless the pulse rules it out.
        progress: is called with the fraction done, and may raise to cancel.

    Examples:
        >>> import mobmc_core as mc
        >>> trace, bits, bit_duration = mc.sample_trace()
        >>> fit = mc.fit_trace(trace, bits, bit_duration)
        >>> round(fit.start), fit.errors["sequence"] < fit.errors["threshold"]
        (33, True)
    """
    arguments.check_trace(trace)
    duration = None if bit_duration is None else arguments.checked_duration(trace, bit_duration)
    sent = None if bits is None else arguments.checked_bits(bits)
    training = checked_number("training", training, above=0, below=1)
    release = None if release is None else checked_choice("release", release, RELEASES)
    if duration is None and sent is not None:
        raise ParameterError("bit_duration", "is needed to find the bits")
    if duration is None and release == "pump":
        raise ParameterError("bit_duration", "is needed for a pump")
    start = None if start is None else checked_number("start", start, below=float(trace.times[-1]))
    sign = None if sign is None else arguments.checked_sign(sign)
    kind, zero = arguments.checked_baseline(trace, baseline)
    options = Options(start, bool(correct_clock), sign, kind, bool(track_gain), _never_falling(progress))

    is_glitch = glitches(trace.values, has_bits=sent is not None)
    values = trace.values[~is_glitch]
    scale = float(np.ptp(values))
    recording = Recording(trace.times[~is_glitch], (values - zero) / scale, (duration or 0) / 2)
    options.report(0.05)
    if sent is None or duration is None:
        found = analysis.of_repeats(recording, duration, options)
    else:
        found = analysis.of_message(recording, sent, duration, training, options)
    options.report(1.0)
    return TraceFit(
        start=found.model.arrival if start is None else start,
        bit_duration=found.link.duration,
        bits=found.bits,
        tested=found.tested,
        decoded=found.decoded,
        is_chance=notes.CHANCE in found.doubts,
        r2=found.r2,
        releases=(release,) if release else possible_releases(found.link.pulse, found.link.duration),
        notes=(*found.doubts, *found.notes, *notes.left_out(trace.times[is_glitch])),
        doubts=tuple(found.doubts),
        _link=found.link,
        _model=found.model,
        _zero=zero,
        _scale=scale,
    )


def _never_falling(progress: Callable[[float], object] | None) -> Callable[[float], None]:
    """Some steps may have to be repeated."""
    most = 0.0

    def report(done: float) -> None:
        nonlocal most
        most = max(most, done)
        if progress:
            progress(most)

    return report
