"""A plan that is on target with a given probability at every check, along the carrier's true path.

The problem is not convex, and the method is a heuristic. It builds two kinds of candidate from sampled
paths and keeps the cheaper:

- each release in turn is set to the quantile that its own interval needs;
- solutions of the release program, which can release ahead of need, are reshaped and scaled to the quantiles.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtri

from mobmc_core._validation import Floats, ParameterError
from mobmc_core.drug._delivery.path_statistics import Progress, in_batches, proportion_error
from mobmc_core.drug._delivery.paths import PathRates, TailFit
from mobmc_core.drug._delivery.rates import success_threshold
from mobmc_core.drug._kernel.program import Program, read_only
from mobmc_core.drug._lp.certificate import MAX_DOSE
from mobmc_core.drug._lp.threads import one_blas_thread
from mobmc_core.drug._optimum import solve
from mobmc_core.drug._plan import ReleasePlan, optimal_plan
from mobmc_core.drug._unreachable import unreliable

_PATH_STEPS = 4.8e7  # For one pass over the full sample.
_LEAST_PATHS, _MOST_PATHS = 2000, 16_000
_SAFETY = 2.0  # Standard errors by which the fit aims above the reliability.
_RESHAPES = 3
_WORTH_FITTING = 0.98  # A shape is fitted to the full sample only if it promises this share of the dose.


@dataclass(frozen=True, eq=False, repr=False)
class ReliablePlan(ReleasePlan):
    """A `ReleasePlan` made by `design_reliable_release`. It is not optimal, so `lower_bound` is None.

    Attributes:
        reliability: the probability asked for.
        validated_reliability: P_θ at each of `check_times`, on paths that the plan was not fitted to.
        validation_paths: how many such paths.
        chebyshev_plan: the optimal plan for β = 1/sqrt(1 − reliability), which Proposition 1 guarantees.
            None if that plan does not exist.
    """

    reliability: float = field(kw_only=True)
    validated_reliability: Floats = field(kw_only=True)
    validation_paths: int = field(kw_only=True)
    chebyshev_plan: ReleasePlan | None = field(kw_only=True)

    @property
    def worst_reliability(self) -> float:
        """The least of `validated_reliability`."""
        return float(self.validated_reliability.min())

    @property
    def reliability_error(self) -> float:
        """The standard error of the validation at that check."""
        return float(proportion_error(self.worst_reliability, self.validation_paths))


class _Stages:
    """Turns the progress of each stage into progress of the whole."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress, self._start, self._end, self._done = progress, 0.0, 0.0, 0.0

    def next(self, end: float) -> None:
        self._start, self._end = self._end, end

    def report(self, fraction: float = 0.0) -> None:
        self._done = max(self._done, self._start + fraction * (self._end - self._start))
        if self._progress is not None:
            self._progress(min(self._done, 1.0))


@dataclass(frozen=True, eq=False)
class _Sample:
    """One set of carrier paths, drawn anew from its seed for each pass."""

    program: Program
    fit: TailFit
    paths: int
    seed: np.random.SeedSequence
    level: float
    stages: _Stages

    def demands(self, checks: np.ndarray) -> Floats:
        """θ as a column, raised by the fit's error, which would decide alone where g hardly varies."""
        return self.program.demands[checks, None] * (1 + self.fit.error)

    def checks(self, *plans: Floats) -> Iterator[tuple[int, np.ndarray, Floats, list[PathRates]]]:
        """In time order: a release, checks that follow it, their lags, and the carriers under each plan."""
        program = self.program
        asked = np.flatnonzero(program.demands)
        owners = np.minimum(asked // program.checks_per_interval, program.releases - 1)
        starts = np.searchsorted(owners, np.arange(owners[-1] + 2))
        carriers = [PathRates(program, self.fit, self.paths, self.seed) for _ in plans]
        for release in range(owners[-1] + 1):
            for batch in in_batches(asked[starts[release] : starts[release + 1]], self.paths):
                yield release, batch, program.check_times[batch] - program.release_times[release], carriers
                self.stages.report(batch[-1] / program.demands.size)
            for walker, alpha in zip(carriers, plans, strict=True):
                walker.advance(alpha[release])
            self.stages.report(release * program.checks_per_interval / program.demands.size)

    def enough(self, missing: Floats, gain: Floats) -> Floats:
        """For each check, the least x ≥ 0 with x · gain ≥ missing on `level` of the paths."""
        with np.errstate(over="ignore"):
            needed = np.maximum(missing, 0.0) / np.maximum(gain, 1e-300)
        rank = min(int(self.level * self.paths), self.paths - 1)
        return np.partition(needed, rank, axis=1)[:, rank]

    def release_by_release(self) -> Floats | None:
        program, alpha = self.program, np.zeros(self.program.releases)
        for release, batch, lags, (carriers,) in self.checks(alpha):
            missing = self.demands(batch) - carriers.earlier(lags)
            alpha[release] = max(alpha[release], self.enough(missing, carriers.newest(lags[:, None])).max())
            if alpha[release] > (program.cap or MAX_DOSE):
                return None
        return alpha

    def scales(self, direction: Floats, base: Floats | None = None) -> Floats:
        """For each check, how much of `direction` must be added to `base`."""
        plans = [direction] if base is None else [direction, base]
        scales = np.zeros(self.program.demands.size)
        for release, batch, lags, carriers in self.checks(*plans):
            gain, *given = (
                walker.rates(plan[release], lags) for walker, plan in zip(carriers, plans, strict=True)
            )
            scales[batch] = self.enough(self.demands(batch) - sum(given), gain)
        return scales

    def fitted(self, shape: Floats) -> Floats | None:
        """`shape` scaled to the reliability. If that breaks the cap, it is blended with the cap instead."""
        cap, scale = self.program.cap, min(self.scales(shape).max(), 1e100)
        if cap is None or scale * shape.max() <= cap:
            return scale * shape
        base = np.minimum(min(scale, 2.0) * shape, cap)
        blend = self.scales(cap - base, base).max()
        return np.minimum(base + blend * (cap - base), cap) if blend <= 1 else None

    def reliability(self, alpha: Floats) -> Floats:
        threshold = success_threshold(self.program, self.program.check_times)
        shares = np.ones(threshold.size)
        for release, batch, lags, (carriers,) in self.checks(alpha):
            shares[batch] = (carriers.rates(alpha[release], lags) >= threshold[batch, None]).mean(axis=1)
        return shares


@one_blas_thread
def reliable_plan(program: Program, reliability: float, seed: int, progress: Progress | None) -> ReliablePlan:
    stages = _Stages(progress)
    stages.next(0.02)
    chebyshev = None
    with suppress(ParameterError):
        chebyshev = optimal_plan(replace(program, beta=(1 - reliability) ** -0.5), stages.report)

    steps = program.demands.size * (0.25 + 0.75 / program.checks_per_interval) + 1
    paths = int(np.clip(_PATH_STEPS / steps, _LEAST_PATHS, _MOST_PATHS))
    alpha, validated = np.zeros(program.releases), np.ones(program.check_count)
    if program.demands.size:
        fitting, validation = np.random.SeedSequence(seed).spawn(2)
        level = reliability + _SAFETY * np.sqrt(reliability * (1 - reliability) / paths)
        sample = _Sample(program, TailFit.up_to(program, program.horizon), paths, fitting, level, stages)
        alpha = _cheapest(sample, reliability, chebyshev)
        stages.next(1.0)
        validated = replace(sample, seed=validation).reliability(alpha)
    stages.next(1.0)
    stages.report(1.0)
    molecules = np.minimum(np.ceil(alpha), np.floor(program.cap or np.inf))
    # h is never negative along a path, so the rate falls by no greater share than any release does.
    shortfall = float((1 - molecules[alpha > 0] / alpha[alpha > 0]).max(initial=0.0))
    return ReliablePlan(
        program,
        alpha,
        _rounded=(molecules, shortfall),
        reliability=reliability,
        validated_reliability=read_only(validated),
        validation_paths=paths,
        chebyshev_plan=chebyshev,
    )


def _cheapest(sample: _Sample, reliability: float, chebyshev: ReleasePlan | None) -> Floats:
    program, stages = sample.program, sample.stages
    stages.next(0.3)
    candidates = [sample.release_by_release(), None if chebyshev is None else chebyshev.alpha]
    cost, shape = min(
        _shapes(replace(sample, paths=sample.paths // 8), reliability), key=lambda pair: pair[0]
    )
    stages.next(0.75)
    if all(alpha is None or cost < _WORTH_FITTING * alpha.sum() for alpha in candidates):
        candidates.append(sample.fitted(shape))
    found = [alpha for alpha in candidates if alpha is not None and alpha.sum() <= MAX_DOSE]
    if found:
        return min(found, key=np.sum)
    # Along a path h is never negative, so no plan is more reliable than the one with all releases at the cap.
    most = np.full(program.releases, program.cap or MAX_DOSE / program.releases)
    scales = sample.scales(most)
    if scales.max() > 1:
        raise unreliable(program, reliability, int((scales > 1).argmax()))
    return most * scales.max()


def _shapes(sample: _Sample, reliability: float) -> Iterator[tuple[float, Floats]]:
    """Shapes from the release program, each with the dose that it would need."""
    program, stages = sample.program, sample.stages
    yield np.inf, np.ones(program.releases)
    betas = (max(float(ndtri(reliability)), 0.0) * share for share in (0.25, 1.0))
    for round_, beta in enumerate(dict.fromkeys(betas)):
        demands = program.demands
        for reshape in range(_RESHAPES):
            stages.next(0.3 + 0.05 * (round_ * _RESHAPES + reshape + 1))
            try:
                alpha = solve(replace(program, beta=beta), demands, stages.report).alpha
            except ParameterError:
                break
            alpha = np.pad(alpha, (0, program.releases - alpha.size))
            scales = np.minimum(sample.scales(alpha), 1e100)
            yield scales.max() * alpha.sum(), alpha
            # Ask more of the checks whose quantile fell short, and less of those with some to spare.
            demands = demands * np.clip(scales, 0.25, 4.0)
