"""Checks of what `fit_trace` is given, and its limits."""

from contextlib import suppress

import numpy as np
from numpy.typing import ArrayLike

from ..._validation import Floats, ParameterError, checked_array, checked_choice, checked_number
from ...inputs import Trace
from .options import Baseline

MOST_SAMPLES = 2_000_000
MOST_BITS = 200_000
# Bit durations in a recording.
MOST_SLOTS = 2_000_000


def check_trace(trace: Trace) -> None:
    if not isinstance(trace, Trace):
        raise ParameterError("trace", f"must be a Trace, as read_trace gives, not {trace!r:.60}")
    if len(trace) > MOST_SAMPLES:
        raise ParameterError("trace", f"has {len(trace):,} samples, and the limit is {MOST_SAMPLES:,}")
    if trace.values.min() == trace.values.max():
        raise ParameterError("trace", f"has no signal: every value is {trace.values[0]:g}")
    if np.abs(trace.values).max() > 1e100 or np.abs(trace.times).max() > 1e15:
        raise ParameterError("trace", "must have values within ±1e100, and times within ±1e15 s")


def checked_duration(trace: Trace, bit_duration: float) -> float:
    duration = checked_number("bit_duration", bit_duration, above=0)
    step = float(np.median(np.diff(trace.times)))
    if duration < 0.9 * step:
        raise ParameterError(
            "bit_duration", f"is {duration:g} s, but each bit needs a sample, and they are {step:g} s apart"
        )
    length = trace.times[-1] - trace.times[0]
    if not 2 <= length / duration <= MOST_SLOTS:
        raise ParameterError(
            "bit_duration", f"must fit from 2 to {MOST_SLOTS:,} times into the recording's {length:g} s"
        )
    return duration


def checked_bits(bits: ArrayLike) -> Floats:
    with suppress(ValueError):  # A ragged list is refused below.
        if np.asarray(bits).dtype == bool:
            bits = np.asarray(bits, dtype=float)
    row = checked_array("bits", bits)
    if row.ndim != 1:
        raise ParameterError("bits", f"must be one row, not an array of shape {row.shape}")
    if row.size > MOST_BITS:
        raise ParameterError("bits", f"are {row.size:,}, and the limit is {MOST_BITS:,}")
    if not (is_bit := np.isin(row, (0, 1))).all():
        raise ParameterError("bits", f"must each be 0 or 1, not {row[~is_bit][0]:g}")
    return row


def checked_sign(sign: int) -> int:
    if checked_number("sign", sign) not in (1, -1):
        raise ParameterError("sign", f"must be 1 or -1, not {sign:g}")
    return int(sign)


def checked_baseline(trace: Trace, baseline: str | float) -> tuple[Baseline, float]:
    """Its kind, and the level to take off the values."""
    if not isinstance(baseline, str):
        return "zero", checked_number("baseline", baseline)
    is_constant = checked_choice("baseline", baseline, ("wandering", "constant")) == "constant"
    return "constant" if is_constant else "wandering", float(np.median(trace.values))
