"""A recording and its fit, from the texts that the page's form and the command's options share."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

import mobmc_core as mc
from mobmc_web.topics.common.table_reading import refusals_with
from mobmc_web.topics.measure.reading import quantity

# The first of each is the default.
CHOICES: dict[str, dict[str, Any]] = {
    "clock": {"correct": True, "keep": False},
    "sign": {"auto": None, "rise": 1, "fall": -1},
    "baseline": {"wandering": "wandering", "constant": "constant"},
    "release": {"auto": None, "pump": "pump", "puff": "puff"},
}
# Of the progress bar.
_READING = 0.3


def fitted(
    path: Path,
    bits: Any,
    texts: Mapping[str, Any],
    picks: Mapping[str, Any],
    progress: Callable[[float], object],
) -> tuple[mc.Trace, mc.TraceFit]:
    """`bits` is a file, or None for those in the recording's own table, if it has any."""
    sample_time, duration, start = (
        quantity(key, texts.get(key), "s") for key in ("sample_time", "bit_duration", "start")
    )
    chosen, training = (
        {key: _choice(key, texts.get(key)) for key in CHOICES},
        _training(texts.get("training")),
    )
    try:
        sent = None if bits is None else mc.read_bits(bits)
    except mc.InputError as error:
        raise mc.ParameterError("bits", f"were not read: {error}") from None
    time_unit = (texts.get("time_unit") or "").strip() or None
    trace = mc.read_trace(
        path, time_unit, sample_time, progress=lambda done: progress(_READING * done), **picks
    )
    with refusals_with(trace.reading):
        if sent is None and (trace.bits is not None or trace.states is not None):
            if duration is None:
                raise mc.ParameterError("bit_duration", "is needed to find the bits")
            sent = trace.sent_bits(duration)
        return trace, mc.fit_trace(
            trace,
            sent,
            duration,
            training,
            start=start,
            correct_clock=chosen.pop("clock"),
            progress=lambda done: progress(_READING + (1 - _READING) * done),
            **chosen,
        )


def _choice(key: str, text: str | None) -> Any:
    choices = CHOICES[key]
    if text and text not in choices:
        raise mc.ParameterError(key, f"must be {' or '.join(choices)}")
    return choices[text or next(iter(choices))]


def _training(text: str | None) -> float:
    """With a per cent sign or without, since no share is above 1 and no useful percentage below it."""
    number = quantity("training", text and text.strip().removesuffix("%"), "")
    if number is None:
        return 0.5
    share = number / 100 if number > 1 or "%" in str(text) else number
    if not 0 < share < 1:
        raise mc.ParameterError("training", "must be above 0% and below 100%, so that bits are left to test")
    return share


def first_shown(text: str | None) -> int | None:
    if not (text and text.strip()):
        return None
    if not (text.strip().isdecimal() and len(text) < 10 and int(text)):
        raise mc.ParameterError("first_shown", "must be a bit's number, from 1")
    return int(text) - 1


def sample_file() -> tuple[bytes, dict[str, str]]:
    """The made-up recording with its bits in a third column, and the options that it needs."""
    trace, bits, duration = mc.sample_trace()
    sent = np.append(bits.astype(str), [""] * (len(trace) - bits.size))
    rows = (
        f"{time:g},{value:g},{bit}\n"
        for time, value, bit in zip(trace.times, trace.values, sent, strict=True)
    )
    return f"time (s),conductivity ({trace.unit}),bits\n{''.join(rows)}".encode(), {
        "bit_duration": f"{duration:g}"
    }
