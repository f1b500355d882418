"""What a fit has to say, in sentences. A doubt is a note that may make a result wrong."""

from collections.abc import Iterator

import numpy as np

from ..._validation import Floats
from . import checks
from .model import Model
from .recording import Recording

CHANCE = (
    "No detector clearly beats guessing, so this is no decoding. The bits may belong to another recording, "
    "the bit duration may be wrong, or the signal may be too weak or too short."
)
_LOW_R2 = 0.7


def no_bits(repeats: int) -> str:
    taken = "one pulse" if repeats == 1 else f"{repeats} repeats of one pulse"
    return f"No bits were given, so the recording is taken as {taken}."


def cut_short(recorded: int, given: int) -> str:
    return f"The recording ends after {recorded:,} of the {given:,} bits. The rest are left out."


def left_out(times: Floats) -> Iterator[str]:
    if times.size:
        yield f"Samples far outside the signal's range were left out: {times.size:,}, the first at {times[0]:.10g} s."


def findings(model: Model, start: float | None) -> Iterator[str]:
    if start is not None and model.arrival != start:
        yield f"The pulse arrives {model.arrival - start:.4g} s after the start that was given."
    if model.sign < 0:
        yield "The signal goes down when molecules arrive."
    if (wander := np.ptp(model.baseline.values) / np.abs(model.pulse.values).max()) > 0.2:
        yield f"The baseline wanders by {wander:.1f} times the pulse's height. The fit follows it."


def decoding_findings(nominal: float, duration: float, bend: float) -> Iterator[str]:
    if duration != nominal:
        pace = "slow" if duration > nominal else "fast"
        yield f"The sender's clock is {abs(duration / nominal - 1):.2%} {pace}: a bit lasts {duration:.6g} s."
    if bend:
        scale = "a logarithmic" if bend > 0 else "an exponential"
        yield f"The sequence detector reads the signal on {scale} scale, which fits the training bits better."


def model_doubts(recording: Recording, model: Model, r2: float) -> Iterator[str]:
    if model.pulse.height < 0:
        yield "The pulse has the other sign than the one that was given."
    if r2 < _LOW_R2:
        yield (
            f"The pulse explains little of the signal: R² is {r2:.2f}. "
            "The rest is noise, or pulses that do not simply add."
        )
    if np.ptp(gains := model.gain(model.arrivals)):
        first, last = gains[sorted([gains.argmin(), gains.argmax()])]
        yield (
            f"The pulse {'grows' if last > first else 'shrinks'} along the recording, from {first:.0%} to "
            f"{last:.0%} of its size in training. The fit follows that, but the link is not steady."
        )
    during = (recording.times > model.arrival) & (recording.times < model.pulses.times[-1])
    if share := checks.clipped_share(model.sign * recording.values[during]):
        yield f"The sensor is saturated in {share:.0%} of the samples, which are at its limit. Lower its gain."


def message_doubts(signal: Floats, pulses: Floats, bits: Floats, trained: int) -> Iterator[str]:
    """`signal` and `pulses` have a row of cells for each bit that was sent."""
    curvature, growth = checks.nonlinearity(signal, pulses, bits)
    if curvature < 0:
        yield "The sensor saturates: a 1 adds less where the signal is already high. Send less."
    if curvature > 0:
        yield "The sensor is not linear: a 1 adds more where the signal is already high."
    if growth > 1:
        yield (
            f"The noise grows with the signal: it is {growth:.1f} times as large at the top as at the bottom. "
            "Predictions take it to be the same throughout."
        )
    if (missing := np.asarray(np.isnan(signal).all(axis=1))).any():
        yield (
            f"Bits with no sample can only be guessed. There are {missing.sum():,}, "
            f"of which {missing[trained:].sum():,} are tested."
        )
    if period := checks.period(bits[:trained]):
        yield (
            f"The training bits repeat every {period} bits, so the start and the pulse rest on the first few. "
            "Send random bits."
        )
