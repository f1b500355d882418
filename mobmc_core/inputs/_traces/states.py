"""A column that tells what was sent: the bits one by one, or the sender's state over time."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..._validation import Floats, InputError, ParameterError
from .._cells import BLANKS, Cells
from .._roles import Field
from .._text import quoted
from .signs import STATES, holds_numbers

Bits = NDArray[np.uint8]

LEAST_HELD = 6  # Entries. A repetition code is shorter than this, and a sampled state is seldom so short.

_MOST_IDLE = 8  # Slots before the first 1 or after the last that may be zeros of the message.


def checked_bits(name: str, value: ArrayLike | None) -> Bits | None:
    if value is None:
        return None
    array = np.asarray(value)
    if array.ndim != 1 or array.dtype.kind not in "biuf" or not np.isin(array, (0, 1)).all():
        raise ParameterError(name, "must be a list of 0s and 1s")
    bits = array.astype(np.uint8)
    bits.flags.writeable = False
    return bits


def levels_in(cells: Cells, field: Field) -> Floats:
    """0, 1, or NaN for a blank. Of two other levels, such as a trigger's 0 V and 5 V, the higher is 1."""
    if holds_numbers(field):
        levels = cells.numbers(field.column, blanks=True)
        found = np.unique(levels[~np.isnan(levels)])
        if found.tolist() == [-1, 0, 1]:  # −1 while nothing is sent.
            levels[levels < 0] = np.nan
        elif found.size == 2 or (found.size > 20 and _has_two_levels(levels)):
            levels = np.heaviside(levels - found[[0, -1]].mean(), 1)
        levels[~(np.isnan(levels) | np.isin(levels, (0, 1)))] = -1
    else:
        known = STATES | dict.fromkeys(BLANKS, np.nan) | {"0": 0, "1": 1}
        levels = np.array([known.get(text.lower(), -1) for text in cells.texts(field.column)], float)
    if (wrong := np.flatnonzero(levels < 0)).size:
        text = cells.texts(field.column)[wrong[0]]
        raise InputError(f"row {cells.rows[wrong[0]]}: {quoted(text)} in {field.label} is neither 0 nor 1")
    return levels


def _has_two_levels(levels: Floats) -> bool:
    low, high = np.nanmin(levels), np.nanmax(levels)
    return bool(np.mean(np.abs(levels - (low + high) / 2) < (high - low) / 3) < 0.02)


def is_held(levels: Floats, least: int) -> bool:
    """Whether nearly every level lasts `least` entries or more, and longer than random bits would."""
    runs = np.diff(np.flatnonzero(np.diff(levels)))
    short = np.quantile(runs, 0.1, method="lower") if runs.size else 0
    return bool(short >= least and (short - 1) * runs.size >= 20)


def lists_bits(levels: Floats, times: Floats, *, beside_signal: bool) -> bool:
    """Whether the column has one entry for each bit. If not, it follows the sender over time."""
    filled = np.flatnonzero(~np.isnan(levels))
    entries = levels[filled]
    is_short = 2 * entries.size < levels.size
    if entries.size < 2 or is_held(entries, LEAST_HELD if is_short else 2):
        return False
    if beside_signal and entries.size > 0.9 * levels.size:
        # Half the runs of random bits are single, be they of 0s or of 1s.
        edges = np.flatnonzero(np.diff(entries)) + 1
        is_single = np.diff(edges) == 1
        return is_single.size > 10 and min(is_single[::2].mean(), is_single[1::2].mean()) > 0.3
    steps = np.diff(times[filled])
    is_even = bool(np.abs(steps).max() < 1.6 * np.abs(steps).min())
    is_packed = filled[-1] == filled.size - 1
    # A log of the switchings alone looks like 0101..., or like 1111...
    return is_even or (is_packed and (beside_signal or not (np.diff(entries).all() or entries.all())))


def states_of(levels: Floats) -> Floats:
    """Each entry holds until the next. Marks that are all 1 hold for their own row."""
    if not (levels == 0).any():
        return np.nan_to_num(levels)
    latest = np.maximum.accumulate(np.where(np.isnan(levels), 0, np.arange(levels.size)))
    return np.nan_to_num(levels[latest])


def bits_of_states(times: Floats, states: Bits, duration: float) -> Bits:
    """Slots are counted from each switching on to the next, so the sender's clock may drift."""
    step = float(np.median(np.diff(times)))
    if duration < 0.9 * step or times[-1] - times[0] > 1e7 * duration:
        raise ParameterError("bit_duration", f"is too short for samples that are {step:.3g} s apart")
    edges = np.append(times, times[-1] + step)[np.flatnonzero(np.diff(states, prepend=0, append=0))]
    ons, offs = edges[::2], edges[1::2]
    if not ons.size:
        raise InputError("the column of the sender's state is never 1, so nothing was sent")
    spans = np.diff(ons)
    slots = np.rint(spans / duration)
    if (near := (slots > 0) & (slots < 12)).any():
        duration = float(np.clip(spans[near].sum() / slots[near].sum(), 0.97 * duration, 1.03 * duration))
        slots = np.rint(spans / duration)
    misfits = np.abs(spans - slots * duration) > 0.1 * duration + step
    if not slots.all() or misfits.sum() > 0.1 * spans.size:
        wrong = np.flatnonzero(misfits | (slots == 0))[0]
        raise ParameterError(
            "bit_duration",
            f"does not fit the sender's states, which switch on at {ons[wrong]:.6g} s and {spans[wrong]:.4g} s later",
        )
    ones = np.maximum(1, np.rint((offs - ons) / duration))
    before = (ons[0] - times[0]) / duration
    after = (times[-1] + step - ons[-1]) / duration - ones[-1]
    idle = [
        round(wait)
        if 0 < round(wait) <= _MOST_IDLE and abs(wait - round(wait)) < 0.02 + step / duration
        else 0
        for wait in (before, after)
    ]
    zeros = np.append(np.maximum(slots - ones[:-1], 0), idle[1])
    runs = np.append(idle[0], np.column_stack([ones, zeros])).astype(int)
    return np.repeat(np.arange(runs.size) % 2, runs).astype(np.uint8)
