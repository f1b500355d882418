"""A plan that is on target with a given probability at every check time, along the carrier's whole path.

The problem is not convex, and the method is a heuristic. It builds two kinds of candidate from sampled
paths and keeps the cheaper:

- each release in turn is set to the quantile that its own interval needs;
- solutions of the release program, which can release ahead of need, are reshaped and scaled to the quantiles.
  With clearance, some of them stop releasing while nearly all swarms still have a carrier.
"""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import ndtri

from mobmc_core._validation import Floats, ParameterError
from mobmc_core.drug._delivery.path_statistics import Progress, proportion_error
from mobmc_core.drug._delivery.quantiles import Sample, Stages
from mobmc_core.drug._delivery.swarm import Sampling
from mobmc_core.drug._delivery.tables import ResponseTables
from mobmc_core.drug._kernel.program import Program, read_only
from mobmc_core.drug._lp.certificate import MAX_DOSE
from mobmc_core.drug._lp.threads import one_blas_thread
from mobmc_core.drug._optimum import solve
from mobmc_core.drug._plan import ReleasePlan, SolverReport, optimal_plan
from mobmc_core.drug._unreachable import unreliable

_PATH_STEPS = 4.8e7  # For one pass over the full sample.
_LEAST_PATHS, _MOST_PATHS = 2000, 16_000
_LEAST_MISSES = 16  # Paths that the reliability lets miss a check time. With fewer, the quantile is a guess.
_RISK = 0.1  # That a validation falls short at some check time, and must be repeated.
_MOST_UNLIKE_CHECKS = 500  # Neighbouring check times see nearly the same paths, so more add no risk.
_VALIDATIONS = 3
_RESHAPES = 3
_LOST_SHARES = (
    0.0,
    0.5,
    0.9,
)  # Of the misses allowed, for swarms that are cleared before their last release.
_WORTH_FITTING = 0.98  # A shape is fitted to the full sample only if it promises this share of the dose.


@dataclass(frozen=True, eq=False, repr=False)
class ReliablePlan(ReleasePlan):
    """A `ReleasePlan` made by `design_reliable_release`. It is not optimal, so `lower_bound` is None.

    Attributes:
        reliability: the probability asked for.
        validated_reliability: P_θ at each of `check_times`, on paths that the plan was not fitted to.
        validation_paths: how many such paths. Swarms count as the independent ones that they are as good as.
        chebyshev_plan: the optimal plan for β = 1/sqrt(1 − reliability), which Proposition 1 guarantees.
            None if that plan does not exist.

    Examples:
        >>> import mobmc_core as mc
        >>> plan = mc.design_reliable_release(mc.Channel(), duration=600, releases=20)
        >>> plan.total < plan.chebyshev_plan.total, plan.reliability_error < 0.002
        (True, True)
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
        """The standard error of the validation at that check time."""
        return float(proportion_error(self.worst_reliability, self.validation_paths))


@one_blas_thread
def reliable_plan(program: Program, reliability: float, seed: int, progress: Progress | None) -> ReliablePlan:
    began, stages = time.perf_counter(), Stages(progress)
    stages.next(0.02)
    chebyshev = None
    with suppress(ParameterError):
        chebyshev = optimal_plan(replace(program, beta=(1 - reliability) ** -0.5), stages.report)

    steps = program.demands.size * (0.25 + 0.75 / program.checks_per_interval) + 1
    paths = max(np.clip(_PATH_STEPS / steps, _LEAST_PATHS, _MOST_PATHS), _LEAST_MISSES / (1 - reliability))
    sampling = Sampling.of(program, round(paths))
    alpha, validated, rounds = np.zeros(program.releases), np.ones(program.check_count), 0
    if program.demands.size:
        fitting, *validation = np.random.SeedSequence(seed).spawn(1 + _VALIDATIONS)
        level = _aim(program, reliability, sampling.independent)
        sample = Sample(program, ResponseTables(program, program.horizon), sampling, fitting, level, stages)
        alpha = _cheapest(sample, reliability, chebyshev)
        stages.next(1.0)
        alpha, validated, rounds = _validated(sample, alpha, reliability, validation)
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
        validation_paths=int(sampling.independent),
        solver=SolverReport("sampled quantiles", rounds, None, time.perf_counter() - began),
        chebyshev_plan=chebyshev,
    )


def _aim(program: Program, reliability: float, samples: float, margins: float = 1.0) -> float:
    """The share of paths to fit to, so that the worst check time still has the reliability on as many new ones.

    Both samples err. The arcsine of a share's root has the standard error 1/(2√samples), however near to 1.
    """
    checks = min(int(np.count_nonzero(program.demands)), _MOST_UNLIKE_CHECKS)
    margin = ndtri(1 - _RISK / checks) * np.sqrt(2) / (2 * np.sqrt(samples))
    return float(np.sin(np.clip(np.arcsin(np.sqrt(reliability)) + margins * margin, 0, np.pi / 2)) ** 2)


def _validated(
    sample: Sample, alpha: Floats, reliability: float, seeds: list[np.random.SeedSequence]
) -> tuple[Floats, Floats, int]:
    """The plan, its P_θ on paths that it was not fitted to, and the rounds that took.

    A plan that falls short is fitted to those paths too, and tried on others.
    """
    for rounds, seed in enumerate(seeds, 1):
        fresh = replace(sample, seed=seed)
        shares = fresh.reliability(alpha)
        if shares.min() >= reliability or rounds == len(seeds):
            break
        larger = fresh.fitted(alpha)
        if larger is None or larger.sum() > MAX_DOSE:
            break
        alpha = larger
    return alpha, shares, rounds


def _cheapest(sample: Sample, reliability: float, chebyshev: ReleasePlan | None) -> Floats:
    program, stages = sample.program, sample.stages
    stages.next(0.3)
    candidates = [sample.release_by_release(), None if chebyshev is None else chebyshev.alpha]
    cost, shape = min(
        _shapes(replace(sample, sampling=Sampling.of(program, sample.sampling.paths // 8)), reliability),
        key=lambda pair: pair[0],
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
    if scales.max() <= 1:
        return most * scales.max()
    short = replace(sample, level=reliability).scales(most) > 1
    if short.any():
        # The limit leaves room for the margin that a design takes.
        reached = _aim(program, sample.reliability(most).min(), sample.sampling.independent, margins=-1.2)
        limit = float(np.floor(100 * min(reached, reliability - 1e-9)) / 100)
        raise unreliable(program, reliability, int(short.argmax()), limit if limit >= 0.5 else None)
    return most  # It reaches the reliability, but leaves no room for the margin.


def _shapes(sample: Sample, reliability: float) -> Iterator[tuple[float, Floats]]:
    """Shapes from the release program, each with the dose that it would need."""
    program, stages = sample.program, sample.stages
    yield np.inf, np.ones(program.releases)
    betas = (max(float(ndtri(reliability)), 0.0) * share for share in (0.25, 1.0))
    variants = [replace(program, beta=beta) for beta in dict.fromkeys(betas)]
    variants += [
        replace(program, duration=releases * program.interval, releases=releases)
        for releases in _early_ends(program, sample.level)
    ]
    for round_, variant in enumerate(variants):
        demands = program.demands
        for reshape in range(_RESHAPES):
            stages.next(0.3 + 0.3 * (round_ * _RESHAPES + reshape + 1) / (_RESHAPES * len(variants)))
            try:
                alpha = solve(variant, demands, stages.report).alpha
            except ParameterError:
                break
            alpha = np.pad(alpha, (0, program.releases - alpha.size))
            scales = np.minimum(sample.scales(alpha), 1e100)
            yield scales.max() * alpha.sum(), alpha
            # Ask more of the check times whose quantile fell short, and less of those with some to spare.
            demands = demands * np.clip(scales, 0.25, 4.0)


def _early_ends(program: Program, level: float) -> list[int]:
    """Numbers of releases that nearly every swarm lives to make, where clearance prevents more."""
    if not program.clearance:
        return []
    late = program.interval * (program.release == "steady")
    all_cleared = (1 - program.response.presence(program.release_times + late)) ** program.carriers
    ends = np.searchsorted(all_cleared, (1 - level) * np.array(_LOST_SHARES), side="right").clip(1)
    return [] if ends[-1] == program.releases else np.unique(ends).tolist()
