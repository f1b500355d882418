"""Moments of the absorption rate g(t) at any times, for any releases."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebval, chebvander
from scipy.interpolate import NdBSpline, make_interp_spline

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel, absorber_of, motion_of
from mobmc_core.drug._kernel.program import Program
from mobmc_core.drug._kernel.response import ReleaseResponse

_TABLE_STEP = 0.09  # In the logarithms of release time and lag.
_LEAF = 16
_CLEARED_IN_PANEL = 2.0  # Its length, in mean lifetimes of a carrier.
_PASSAGE_IN_PANEL = 0.7
_PANEL_NODES = chebpts1(10)
_FROM_VALUES = np.linalg.inv(chebvander(_PANEL_NODES, _PANEL_NODES.size - 1))
_TIMES_AT_ONCE = 2000
_EXACT_ENDS, _WORTH_INTERPOLATING = 8, 300  # In releases.
_ALONG_NODES = chebpts1(40)
_ALONG_FROM_VALUES = np.linalg.inv(chebvander(_ALONG_NODES, _ALONG_NODES.size - 1))
_ALONG_TOLERANCE = 1e-7


class RateMoments(NamedTuple):
    mean: Floats
    variance: Floats  # If the releases were independent.
    deviation_bound: Floats  # Σ α_i σ_i, which holds whatever their correlation.


class MomentTable:
    """m and σ before decay, for the random releases and for the lags that given times need."""

    def __init__(self, program: Program, t: Floats) -> None:
        self._response, self._interval = program.response, program.interval
        self._ended = self._running = None
        self._passage = program.passage
        self._random_start = not program.sure_releases
        if not program.motion.moves:
            return
        newest = t - (program.releases_before(t) - 1) * program.interval
        ages = self._response.age(newest)
        # In intervals, and rounded outwards so that most calls share one table.
        least = min(newest.min(), ages[ages > 0].min(initial=np.inf)) / program.interval
        shortest = 1e4 ** np.floor(np.log10(min(least, 0.5)) / 4)
        longest = program.releases * 2 ** np.ceil(np.log2(max(t.max() / program.duration, 2)))
        setting = program.channel, program.carriers, program.interval, program.releases, self._response.window
        cleared = program.clearance > 0
        self._ended = _moment_spline(*setting, shortest, longest, running=False, cleared=cleared)
        if self._response.window:
            self._running = _moment_spline(*setting, shortest, 1.0, running=True, cleared=cleared)

    def __call__(self, release: np.ndarray, lag: Floats) -> tuple[Floats, Floats]:
        """`release` counts intervals, and need not be whole. `lag` is in s."""
        mean, deviation, variance = self._statistics(release, lag)
        if self._random_start and (first := release == 0).any():
            found = self._response.statistics(np.zeros(1), lag[first])
            mean[first], deviation[first], variance[first] = (values[0] for values in found)
        return self._response.cleared(release * self._interval, mean, deviation, variance)

    def _statistics(self, release: np.ndarray, lag: Floats) -> tuple[Floats, Floats, Floats]:
        if self._ended is None:
            return (
                self._response.before_decay(self._response.start, lag),
                np.zeros(lag.shape),
                np.zeros(lag.shape),
            )
        age = self._response.age(lag)
        points = np.log(
            np.stack([np.maximum(release, 1), np.where(age > 0, age, lag) / self._interval], axis=-1)
        )
        points[..., 0] += self._passage(np.maximum(release, 1))
        logs = self._ended(points)
        if self._running is not None:
            logs[age == 0] = self._running(points[age == 0])
        mean = np.exp(logs[..., 0])
        relative = np.expm1(np.clip(logs[..., 1:], 0.0, 700.0))
        return mean, mean * np.sqrt(relative[..., 0]), mean**2 * relative[..., -1]

    def along(self, release: np.ndarray, t: float) -> tuple[Floats, Floats]:
        """The same for rising releases, all seen at time `t`. Far from both ends it is interpolated."""
        lag = t - release * self._interval
        inner = np.flatnonzero((release > _EXACT_ENDS) & (lag > _EXACT_ENDS * self._interval))
        if inner.size < _WORTH_INTERPOLATING:
            return self(release, lag)
        # The mean is smooth in the logarithm of release time over lag.
        log_ratio = np.log(release[inner] * self._interval / lag[inner])
        nodes = (log_ratio[-1] + log_ratio[0] + (log_ratio[-1] - log_ratio[0]) * _ALONG_NODES) / 2
        ends = np.delete(np.arange(release.size), inner)
        asked = np.concatenate([release[ends], t / self._interval / (1 + np.exp(-nodes))])
        found = np.array(self(asked, t - asked * self._interval))
        log_mean = _ALONG_FROM_VALUES @ np.log(found[0, ends.size :] + 1e-300)
        if np.abs(log_mean[-3:]).max() > _ALONG_TOLERANCE:
            return self(release, lag)
        moments = np.empty((2, release.size))
        moments[:, ends] = found[:, : ends.size]
        scaled = (2 * log_ratio - log_ratio[-1] - log_ratio[0]) / (log_ratio[-1] - log_ratio[0])
        moments[0, inner] = np.exp(chebval(scaled, log_mean))
        # The deviation can fall sharply, and serves only to tell a release that varies at all.
        moments[1, inner] = np.interp(log_ratio, nodes, found[1, ends.size :])
        return moments[0], moments[1]


@lru_cache(maxsize=16)
def _moment_spline(
    channel: Channel,
    carriers: int,
    interval: float,
    releases: int,
    window: float,
    shortest: float,
    longest: float,
    *,
    running: bool,
    cleared: bool,
) -> NdBSpline:
    """log m and log(1 + σ²/m²). Unlike log σ, the second has no deep minimum where h is flat in the place.

    The response has a kink where a steady release ends. So there is a table over the age of those that have
    ended, and one over the lag of those still `running`. The tables leave clearance out. Carriers that are
    `cleared` need the variance of one alone, which is a third value.
    """
    motion, receiver, ends = motion_of(channel), absorber_of(channel), np.array([1.0, 2 * releases])
    log_release, log_lag = (
        np.arange(low - 3 * _TABLE_STEP, high + 4 * _TABLE_STEP, _TABLE_STEP)
        for low, high in (
            np.log(ends) + motion.passage(receiver, ends * interval),
            np.log([shortest, longest]),
        )
    )
    t, lags = motion.times_at(receiver, log_release, interval), np.exp(log_lag) * interval
    if running:
        # A release of twice the size and length gives the same rate, and goes on past the kink.
        mean, deviation, variance = ReleaseResponse(channel, 2 * window, carriers).statistics(t, lags)
        mean, deviation, variance = 2 * mean, 2 * deviation, 4 * variance
    else:
        mean, deviation, variance = ReleaseResponse(channel, window, carriers).statistics(t, window + lags)
    mean += 1e-140
    variances = [deviation**2, variance] if cleared else [deviation**2]
    values = np.stack([np.log(mean), *(np.log1p(each / mean**2) for each in variances)], axis=-1)
    over_lag = make_interp_spline(log_lag, values, k=5, axis=1)
    over_both = make_interp_spline(log_release, over_lag.c, k=5, axis=1)
    return NdBSpline((over_both.t, over_lag.t), over_both.c, 5)


def first_release_rate(program: Program, alpha: Floats, t: Floats) -> Floats:
    """What the release at t = 0 contributes, if it leaves from the start itself."""
    return alpha[0] * program.response(program.motion.start, np.maximum(t, 1e-30))


def sure_rate(program: Program, alpha: Floats, t: Floats) -> Floats:
    """The part of g that is not random."""
    return first_release_rate(program, alpha, t) if program.sure_releases else np.zeros(t.shape)


def rate_moments(program: Program, alpha: Floats, t: Floats) -> RateMoments:
    """The moments at a 1-D array of times."""
    sums = np.zeros((3, t.size))
    sums[0] = sure_rate(program, alpha, t)
    later = np.flatnonzero(program.releases_before(t) > program.sure_releases)
    if later.size:
        for start in range(0, later.size, _TIMES_AT_ONCE):
            chunk = later[start : start + _TIMES_AT_ONCE]
            sums[:, chunk] += _sum_over_panels(
                program, alpha, _panels(program, tuple(t[chunk].tolist())), chunk.size
            )
    return RateMoments(*sums)


class _Panels(NamedTuple):
    """Runs of `size` releases, a row for each: the time that sees it, its first release, and its nodes' moments."""

    size: int
    owners: np.ndarray
    starts: np.ndarray
    mean: Floats
    deviation: Floats


def _tree_size(program: Program) -> int:
    return max(_LEAF, 1 << int(program.releases - 1).bit_length())


def _sum_over_panels(program: Program, alpha: Floats, levels: list[_Panels], times: int) -> Floats:
    padded, sums = np.pad(alpha, (0, _tree_size(program) - alpha.size)), np.zeros((3, times))
    for size, owners, starts, mean, deviation in levels:
        at_end = padded.reshape(-1, size) * np.exp(
            -program.channel.degradation * program.interval * np.arange(size)[::-1]
        )
        weights, squared = ((each @ _to_nodes(size))[starts // size] for each in (at_end, at_end**2))
        for row, terms in enumerate((weights * mean, squared * deviation**2, weights * deviation)):
            sums[row] += np.bincount(owners, terms.sum(axis=1), times)
    return np.maximum(sums, 0.0)


@lru_cache(maxsize=16)
def _to_nodes(size: int) -> Floats:
    """From the releases of a panel to their weights at its nodes. A single release is its own node."""
    if size == 1:
        return np.ones((1, 1))
    return chebvander(np.linspace(-1, 1, size), _PANEL_NODES.size - 1) @ _FROM_VALUES


@lru_cache(maxsize=1)
def _panels(program: Program, times: tuple[float, ...]) -> list[_Panels]:
    """The random releases, in a logarithmic number of panels for each time. A plan and its baseline share them.

    The kernel is smooth over a panel of releases that lies at least its own length from both 0 and t,
    and in which clearance takes few carriers or finds none. Such a panel acts as ten weighted releases at
    Chebyshev points. Any other panel is halved.
    """
    t, interval, size = np.array(times), program.interval, _tree_size(program)
    counts, table, levels = program.releases_before(t), MomentTable(program, t), []

    def add(size: int, owners: np.ndarray, starts: np.ndarray) -> None:
        release = starts[:, None] + ((size - 1) * (1 + _PANEL_NODES) / 2 if size > 1 else 0)
        survival = program.response.survival(t[owners] - (starts + size - 1) * interval)[:, None]
        mean, deviation = table(release, t[owners, None] - release * interval)
        levels.append(_Panels(size, owners, starts, mean * survival, deviation * survival))

    owners: np.ndarray = np.arange(t.size)
    starts: np.ndarray = np.zeros(t.size, np.intp)
    while size > _LEAF:
        size //= 2
        owners, starts = np.repeat(owners, 2), (starts[:, None] + [0, size]).ravel()
        begun = starts < counts[owners]
        smooth = begun & (starts > 0) & ((starts + 2 * size - 1) * interval <= t[owners])
        if program.clearance * size * interval > _CLEARED_IN_PANEL:
            smooth &= program.response.presence(starts * interval) == 0
        if program.channel.flow:
            smooth &= _resolves_flow(program, starts, size, t[owners])
        if smooth.any():
            add(size, owners[smooth], starts[smooth])
        owners, starts = owners[begun & ~smooth], starts[begun & ~smooth]

    owners, release = np.repeat(owners, _LEAF), (starts[:, None] + np.arange(_LEAF)).ravel()
    counted = (release >= program.sure_releases) & (release < counts[owners])
    add(1, owners[counted], release[counted])
    return levels


def _resolves_flow(program: Program, starts: np.ndarray, size: int, t: Floats) -> np.ndarray:
    """Whether panels of `size` releases are short beside the pulse, or after it, and beside a carrier's passage."""
    response, span = program.response, size * program.interval
    after_pulse = t - (starts + size) * program.interval > 3 * response.arrival_delay
    is_steady = np.less(program.passage(starts + size) - program.passage(starts), _PASSAGE_IN_PANEL)
    return np.asarray(is_steady & (after_pulse | (span < 2 * response.pulse_width)))


def success_threshold(program: Program, t: Floats) -> Floats:
    """θ, less a hair: a rate that is not random and was designed to equal θ must count as on target."""
    # The tables of a flow have an error of their own.
    return program.target_at(t) * (1 - (1e-9 if program.random else 1e-4 if program.channel.flow else 1e-6))
