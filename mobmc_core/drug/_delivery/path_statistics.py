"""What a plan delivers when each carrier makes all its releases along one path."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise

import numpy as np

from mobmc_core._validation import Floats, ParameterError
from mobmc_core.drug._delivery.paths import PathRates
from mobmc_core.drug._delivery.rates import success_threshold
from mobmc_core.drug._delivery.strides import block_edges
from mobmc_core.drug._delivery.swarm import Sampling
from mobmc_core.drug._delivery.tables import ResponseTables
from mobmc_core.drug._kernel.program import TIME_TOLERANCE, Program
from mobmc_core.drug._lp.threads import one_blas_thread

Progress = Callable[[float], object]

_MAX_PATH_STEPS = 2e9
_RATES_AT_ONCE = 1_000_000
_LEAST_INSTANTS = 2000  # Sampled over the period, for the share of it on target.
_INSTANTS_A_PATH = 0.5  # Few paths are too uncertain to repay all of those.
_FEWEST_INSTANTS = 300
_INSTANTS_TOGETHER = 6  # In one interval, where only some intervals are sampled.
_COSTLY_PHASES = 128  # Each costs a table, so they recur.
_GOLDEN = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True, eq=False)
class PathStatistics:
    """Estimates from sampled carrier paths. Each `..._error` is one standard error.

    Attributes:
        times: the times asked for, in s. The next four have their shape.
        success_probability, success_error: P_θ(t).
        rate_std, rate_std_error: the deviation of g(t), in 1/s.
        share_on_target, share_error: the mean share of time with g ≥ θ, over all time up to the horizon
            at which θ is positive, between the check times too.
        ceiling_probability, ceiling_error: the chance that g passes the ceiling at any instant up to the
            horizon, which includes the peak after each release. None without a ceiling.
        paths: how many carriers were walked. Several carriers make one sample, so their errors are larger.

    Examples:
        >>> import mobmc_core as mc
        >>> plan = mc.design_release(mc.Channel(), duration=3600, releases=60)
        >>> found = plan.path_statistics(3600, paths=4000)
        >>> bool(found.success_probability - 2 * found.success_error > plan.cantelli_bound)
        True
    """

    times: Floats
    success_probability: Floats
    success_error: Floats
    rate_std: Floats
    rate_std_error: Floats
    share_on_target: float
    share_error: float
    ceiling_probability: float | None
    ceiling_error: float | None
    paths: int


def proportion_error(share: Floats | float, count: float) -> Floats:
    """Agresti and Coull's standard error, which stays positive when all samples agree."""
    adjusted = (share * count + 2) / (count + 4)
    return np.sqrt(adjusted * (1 - adjusted) / (count + 4))


def interval_count(program: Program) -> int:
    return int(np.ceil(program.horizon / program.interval * (1 - TIME_TOLERANCE)))


def in_batches(indices: np.ndarray, paths: int) -> Iterator[np.ndarray]:
    """Pieces of `indices` small enough that their rates on all paths fit in memory."""
    size = max(_RATES_AT_ONCE // paths, 1)
    return (indices[start : start + size] for start in range(0, indices.size, size))


class AtTimes:
    """Gathers P_θ and the deviation of g at given times, as the paths pass them."""

    def __init__(self, program: Program, t: Floats) -> None:
        intervals = program.releases_before(t) - 1
        self.looks = np.unique(intervals[intervals >= 0])
        self.intervals = int(intervals.max(initial=-1)) + 1
        self._order = np.argsort(intervals)
        self._starts = np.searchsorted(intervals[self._order], np.arange(self.intervals + 1))
        self._lags, self._threshold = t - intervals * program.interval, success_threshold(program, t)
        self.success = (self._threshold <= 0).astype(float)
        self.std, self.std_error = np.zeros(t.size), np.zeros(t.size)

    def observe(self, index: int, carriers: PathRates, release: float) -> None:
        sampling = carriers.sampling
        for batch in in_batches(self._order[self._starts[index] : self._starts[index + 1]], sampling.paths):
            rates = np.maximum(carriers.rates(release, self._lags[batch]), 0.0)
            self.success[batch] = (rates >= self._threshold[batch, None]).mean(axis=1)
            squares = (rates - rates.mean(axis=1, keepdims=True)) ** 2
            self.std[batch] = np.sqrt(squares.sum(axis=1) / (sampling.groups - 1))
            self.std_error[batch] = (
                squares.std(axis=1) / np.sqrt(sampling.independent) / (2 * self.std[batch] + 1e-300)
            )


class OverPeriod:
    """Gathers each path's time on target and, if asked, its highest rate."""

    def __init__(self, program: Program, paths: int, with_peaks: bool) -> None:
        self._program, self.intervals = program, interval_count(program)
        asked = max((program.horizon - program.onset) / program.interval, 1.0)
        self._place_instants(int(np.ceil(min(_LEAST_INSTANTS / asked, 1e6 / self.intervals, 200))))
        kept, self._left_out = max(_FEWEST_INSTANTS, int(_INSTANTS_A_PATH * paths)), 0.0
        if np.count_nonzero(self._threshold) > 2 * kept:
            self._thin(kept)
        self.looks = np.arange(self.intervals) if with_peaks else np.flatnonzero(self._threshold.any(axis=1))
        self._hits = np.zeros(paths)
        self._by_interval = np.zeros(self.intervals)
        self.peaks = np.zeros(paths) if with_peaks else None

    def _place_instants(self, each: int) -> None:
        """Phases step by the golden ratio, so that they cover the interval evenly over the period."""
        program, index = self._program, np.arange(self.intervals)[:, None]
        shift = (0.5 + index * _GOLDEN) % 1
        if program.response.is_costly:
            shifts = max(_COSTLY_PHASES // each, 1)
            shift = (np.floor(shift * shifts) + 0.5) / shifts
        self._lags = (np.arange(each) + shift) / each * program.interval
        t = index * program.interval + self._lags
        self._threshold = success_threshold(program, np.minimum(t, program.horizon)) * (t <= program.horizon)

    def _thin(self, instants: int) -> None:
        """Keep about so many instants, in few intervals, for a walk is cheaper between its looks."""
        if self._lags.shape[1] < _INSTANTS_TOGETHER:
            self._place_instants(_INSTANTS_TOGETHER)
        asked = np.flatnonzero(self._threshold.any(axis=1))
        kept = max(instants // self._lags.shape[1], _FEWEST_INSTANTS // _INSTANTS_TOGETHER)
        if kept < asked.size:
            self._left_out = 1 - kept / asked.size
            # One at random from each stretch: an even stride could fall in step with the phases or the target.
            stretches = (np.arange(kept) + np.random.default_rng(0).random(kept)) * (asked.size / kept)
            self._threshold[np.delete(asked, stretches.astype(np.intp))] = 0.0

    @property
    def shares(self) -> Floats:
        instants = np.count_nonzero(self._threshold)
        return self._hits / instants if instants else np.ones(self._hits.size)

    def share_error(self, independent: float) -> float:
        """From the choice of paths, and from that of the intervals, which all paths share."""
        from_intervals, instants = 0.0, np.count_nonzero(self._threshold, axis=1)
        if self._left_out:
            # With one interval from each stretch, the differences between neighbours give the variance.
            excess = (self._by_interval - self.shares.mean() * instants)[instants > 0] / instants.sum()
            from_intervals = self._left_out * excess.size * np.square(np.diff(excess)).mean() / 2
        return float(np.sqrt(self.shares.var(ddof=1) / independent + from_intervals))

    def observe(self, index: int, carriers: PathRates, release: float) -> None:
        for batch in in_batches(self._threshold[index].nonzero()[0], carriers.sampling.paths):
            rates = carriers.rates(release, self._lags[index, batch])
            hits = (rates >= self._threshold[index, batch, None]).sum(axis=0)
            self._hits += hits
            self._by_interval[index] += hits.mean()
        if self.peaks is not None:
            span = min(self._program.interval, self._program.horizon - index * self._program.interval)
            np.maximum(self.peaks, carriers.peak(release, span), out=self.peaks)


@one_blas_thread
def walk(
    program: Program,
    alpha: Floats,
    observers: list[AtTimes | OverPeriod],
    sampling: Sampling,
    seed: int,
    last_time: float,
    progress: Progress | None = None,
    *,
    quick: bool = False,
) -> None:
    """Take the sampled carriers through the plan, and show the observers the intervals that they look at.

    A `quick` walk strides over the releases between those. The mean of several carriers varies too little
    to hide the error of that.
    """
    paths, intervals = sampling.paths, max(observer.intervals for observer in observers)
    if paths * intervals > _MAX_PATH_STEPS:
        most = int(_MAX_PATH_STEPS / intervals)
        raise ParameterError("paths", f"must be at most {most:,} for {intervals:,} intervals, not {paths:,}")
    strides = quick and sampling.carriers == 1 and program.motion.can_stride
    responses = ResponseTables(program, max(last_time, program.horizon), coarse=strides)
    carriers = PathRates(program, responses, sampling, np.random.SeedSequence(seed))
    looks = [set(observer.looks.tolist()) for observer in observers]
    edges = block_edges(np.array(sorted(set.union(*looks)))) if strides else range(intervals + 1)
    middles = chain(((start + end) // 2 for start, end in pairwise(edges)), edges[-1:])
    releases = np.pad(alpha, (0, max(intervals - alpha.size, 0)))
    for (start, end), (index, following) in zip(pairwise(edges), pairwise(middles), strict=True):
        for observer, wanted in zip(observers, looks, strict=True):
            if index in wanted:
                observer.observe(index, carriers, releases[index])
        carriers.advance(releases[start:end], following - index)
        if progress is not None:
            progress(end / edges[-1])


def sample_at(program: Program, alpha: Floats, t: Floats, paths: int, seed: int) -> AtTimes:
    at_times = AtTimes(program, t)
    walk(program, alpha, [at_times], Sampling.of(program, paths), seed, t.max(initial=0.0))
    return at_times


def path_statistics(
    program: Program,
    alpha: Floats,
    t: Floats,
    paths: int,
    seed: int,
    ceiling: float | None,
    progress: Progress | None,
    *,
    quick: bool,
) -> PathStatistics:
    sampling = Sampling.of(program, paths)
    count = sampling.independent
    at_times, period = AtTimes(program, t.ravel()), OverPeriod(program, sampling.groups, ceiling is not None)
    walk(program, alpha, [at_times, period], sampling, seed, t.max(initial=0.0), progress, quick=quick)
    passed = None if period.peaks is None or ceiling is None else float((period.peaks > ceiling).mean())
    return PathStatistics(
        times=t,
        success_probability=at_times.success.reshape(t.shape),
        success_error=proportion_error(at_times.success, count).reshape(t.shape),
        rate_std=at_times.std.reshape(t.shape),
        rate_std_error=at_times.std_error.reshape(t.shape),
        share_on_target=float(period.shares.mean()),
        share_error=period.share_error(count),
        ceiling_probability=passed,
        ceiling_error=None if passed is None else float(proportion_error(passed, count)),
        paths=sampling.paths,
    )
