"""A recording with no bits: one pulse, or a few repeats of it."""

import numpy as np

from ..._validation import Floats, ParameterError
from .filters import convolved, regression
from .model import Curve, Model
from .options import Options
from .pulse import MOST_CELLS, PULSE_CELLS, estimate_pulse
from .recording import Recording, filled

MOST_REPEATS = 50
# A pulse stands this many deviations of the noise above the baseline.
_CLEAR = 7.0


def repeated_model(recording: Recording, duration: float | None, options: Options) -> Model:
    """The repeats need not be evenly spaced, and their tails may overlap."""
    start, baseline = options.start, options.baseline
    rises, climb, sign = _rises(recording, options.sign, start)
    width = max(climb / 8, recording.step, (recording.end - rises[0]) / MOST_CELLS)
    width = recording.step * round(width / recording.step)
    if duration is not None:
        width = duration / max(
            min(round(duration / width), recording.cells_per_bit(duration, 4 * PULSE_CELLS)), 1
        )
    lead = max(rises[-1] - rises[0], 40 * climb)

    def estimate(first: float, early: int) -> Model:
        before = int(np.clip((first - recording.begin) / width, 0, lead / width))
        count = before + int((recording.end - first) / width + 0.5)
        cells, releases = recording.cells(first - before * width, width, count), np.zeros(count)
        places = (before + np.round((rises - rises[0]) / width).astype(int)).clip(0, count - 1)
        releases[places] = 1
        longest = (
            count - before if rises.size == 1 else min(count - before, 2 * int(np.diff(places).max()) + early)
        )
        pulse = estimate_pulse(cells, releases, width, 8, longest, baseline, early)
        times, known = first + (np.arange(count) - before + 0.5) * width, ~np.isnan(cells)
        trend = np.vander(np.linspace(-1, 1, count), 2) * [baseline == "wandering", baseline != "zero"]
        level = trend @ regression(trend[known], (cells - convolved(releases, pulse.values))[known])
        return Model(
            first, releases[before:], pulse.scaled(sign), sign, Curve(times[[0, -1]], level[[0, -1]])
        )

    if start is None:
        # Some of the baseline must stay in sight.
        begin = recording.snapped(
            max(rises[0] - 2 * climb - 2 * width, (recording.begin + rises[0] - climb) / 2, recording.begin)
        )
        start = recording.snapped(begin + estimate(begin, 16).pulse.onset(1))
    if start < recording.begin + width / 2 and baseline == "wandering":
        baseline = "constant"
    return estimate(start, int((rises[0] - start) / width))


def _rises(recording: Recording, sign: int | None, start: float | None) -> tuple[Floats, float, int]:
    """When each pulse passes half its height, how long the first takes to rise, and the sign."""
    first = recording.begin if start is None else max(start - 2 * recording.step, recording.begin)
    count, best = min(int((recording.end - first) / recording.step + 0.5), 2**16), None
    # Coarser cells have less noise. The finest in which the noise is slight are taken.
    while count >= 8:
        width = (recording.end - first) / count
        cells = filled(recording.cells(first, width, count))
        ends = [np.median(part) for part in (cells[: count // 20 + 1], cells[-(count // 20 + 1) :])]
        level = cells - np.linspace(*ends, count)
        level -= np.median(level)
        direction = sign or (1 if level.max() >= -level.min() else -1)
        steps = np.abs(np.diff(cells, 2))
        noise = max(np.median(steps) / 1.65, steps.mean() / 4, 1e-12)
        clarity = (direction * level).max() / noise
        if best is None or clarity > best[0]:
            best = clarity, direction * level, width, direction
        if clarity > 40:
            break
        count //= 2
    if best is None or best[0] < _CLEAR:
        raise ParameterError(
            "trace", "shows no pulse that stands out from its noise. If bits were sent, give them"
        )
    _, level, width, direction = best
    # A pulse is a rise of half the height from the lowest point since the last one, which must have fallen as far.
    height, rises, climbs, foot, top, is_rising = np.ptp(level), [], [], 0, 0, False
    for index, value in enumerate(np.append(level, -np.inf).tolist()):
        if is_rising and value < level[top] - 0.35 * height:
            bottom = max(level[foot], min(np.median(level[: top + 1]), 0))
            part = (level[foot : top + 1] - bottom) / (level[top] - bottom)
            low, half = (int(np.flatnonzero(part <= share)[-1]) for share in (0.1, 0.5))
            rises.append(
                first + width * (foot + half + 0.5 + (0.5 - part[half]) / (part[half + 1] - part[half]))
            )
            climbs.append(width * max(int((part[low:] >= 0.9).argmax()), 1))
            is_rising, foot = False, index
        elif index == level.size:
            break
        elif is_rising:
            top = index if value > level[top] else top
        elif value > level[foot] + 0.5 * height:
            is_rising, top = True, index
        elif value < level[foot]:
            foot = index
    if not rises:
        raise ParameterError("trace", "must begin before its pulse does")
    if len(rises) > MOST_REPEATS:
        raise ParameterError(
            "bits",
            f"are needed: the recording has {len(rises)} peaks, and at most {MOST_REPEATS} count as repeats",
        )
    return np.array(rises), float(np.median(climbs)), direction
