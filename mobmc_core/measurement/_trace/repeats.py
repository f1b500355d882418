"""A recording with no bits: one pulse, or a few repeats of it."""

from collections.abc import Iterator

import numpy as np

from ..._validation import Floats, ParameterError
from .filters import convolved, regression
from .model import Curve, Model
from .options import Baseline, Options
from .pulse import MOST_CELLS, PULSE_CELLS, estimate_pulse
from .recording import Recording, filled

MOST_REPEATS = 50
# A pulse stands this many deviations of the noise above the baseline, at the least. More are of no use.
_CLEAR = 7.0
_AMPLE = 40.0


def repeated_model(recording: Recording, duration: float | None, options: Options) -> Model:
    """The repeats need not be evenly spaced, and their tails may overlap."""
    rises, climb, sign = _rises(recording, options.sign, options.start)
    width = max(climb / 8, recording.step, (recording.end - rises[0]) / MOST_CELLS)
    width = recording.step * round(width / recording.step)
    if duration is not None:
        per_bit = min(round(duration / width), recording.cells_per_bit(duration, 4 * PULSE_CELLS))
        width = duration / max(per_bit, 1)
    lead = max(rises[-1] - rises[0], 40 * climb)

    def estimate(first: float, early: int, baseline: Baseline) -> Model:
        before = int(np.clip((first - recording.begin) / width, 0, lead / width))
        after = max(int((recording.end - first) / width + 0.5), 1)
        cells = recording.cells(first - before * width, width, before + after)
        places = before + np.round((rises - rises[0]) / width).astype(int).clip(0, after - 1)
        releases = np.zeros(cells.size)
        releases[places] = 1
        longest = after if rises.size == 1 else min(after, 2 * int(np.diff(places).max()) + early)
        pulse = estimate_pulse(cells, releases, width, 8, longest, baseline, early, starts_long=True)
        ends = first + np.array([0.5 - before, after - 0.5]) * width
        level = _straight_line(cells - convolved(releases, pulse.values), baseline)
        return Model(first, releases[before:], pulse.scaled(sign), sign, Curve(ends, level))

    start = options.start
    if start is None:
        # Some of the baseline must stay in sight.
        earliest = max((recording.begin + rises[0] - climb) / 2, recording.begin)
        begin = recording.snapped(max(rises[0] - 2 * climb - 2 * width, earliest))
        onset = begin + estimate(begin, 16, options.baseline).pulse.onset(1)
        start = recording.snapped(min(onset, rises[0]))
    options.report(0.5)
    has_no_lead = start < recording.begin + width / 2
    baseline = "constant" if has_no_lead and options.baseline == "wandering" else options.baseline
    return estimate(start, int((rises[0] - start) / width), baseline)


def _straight_line(cells: Floats, baseline: Baseline) -> Floats:
    """Its heights at the first cell and at the last."""
    known = ~np.isnan(cells)
    trend = np.vander(np.linspace(-1, 1, cells.size), 2) * [baseline == "wandering", baseline != "zero"]
    return np.asarray(trend[[0, -1]] @ regression(trend[known], cells[known]))


def _rises(recording: Recording, sign: int | None, start: float | None) -> tuple[Floats, float, int]:
    """When each pulse passes half its height, how long they take to rise, and the sign."""
    first = recording.begin if start is None else max(start - 2 * recording.step, recording.begin)
    level, width, direction = _clearest(recording, first, sign)
    rises = []
    climbs = []
    for foot, top in _humps(level):
        bottom = max(level[foot], min(np.median(level[: top + 1]), 0))
        part = (level[foot : top + 1] - bottom) / (level[top] - bottom)
        low, half = (int(np.flatnonzero(part <= share)[-1]) for share in (0.1, 0.5))
        between = (0.5 - part[half]) / (part[half + 1] - part[half])
        rises.append(first + width * (foot + half + 0.5 + between))
        climbs.append(width * max(int((part[low:] >= 0.9).argmax()), 1))
    if not rises:
        raise ParameterError("trace", "must begin before its pulse does")
    if len(rises) > MOST_REPEATS:
        raise ParameterError(
            "bits",
            f"are needed: the recording has {len(rises)} peaks, and at most {MOST_REPEATS} count as repeats",
        )
    return np.array(rises), float(np.median(climbs)), direction


def _clearest(recording: Recording, first: float, sign: int | None) -> tuple[Floats, float, int]:
    """The finest cells in which the noise is slight, with their pulses upright; their width; and the sign."""
    count = min(int((recording.end - first) / recording.step + 0.5), 2**16)
    best = None
    most = _CLEAR
    while count >= 8 and most < _AMPLE:
        width = (recording.end - first) / count
        cells = filled(recording.cells(first, width, count))
        edge = count // 20 + 1
        level = cells - np.linspace(np.median(cells[:edge]), np.median(cells[-edge:]), count)
        level -= np.median(level)
        direction = sign or (1 if level.max() >= -level.min() else -1)
        steps = np.abs(np.diff(cells, 2))
        noise = max(np.median(steps) / 1.65, steps.mean() / 4, 1e-12)
        if (clarity := (direction * level).max() / noise) > most:
            most = clarity
            best = direction * level, width, direction
        count //= 2
    if best is None:
        raise ParameterError(
            "trace", "shows no pulse that stands out from its noise. If bits were sent, give them"
        )
    return best


def _humps(level: Floats) -> Iterator[tuple[int, int]]:
    """The foot and the top of each rise by half the range. It ends when the level has clearly fallen again."""
    height = np.ptp(level)
    foot = 0
    top = None
    for index, value in enumerate(level.tolist()):
        if top is None:
            if value > level[foot] + 0.5 * height:
                top = index
            elif value < level[foot]:
                foot = index
        elif value > level[top]:
            top = index
        elif value < level[top] - 0.35 * height:
            yield foot, top
            foot = index
            top = None
    if top is not None:
        yield foot, top
