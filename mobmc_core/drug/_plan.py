"""A release plan, and what it delivers."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mobmc_core._validation import (
    Floats,
    ParameterError,
    checked_array,
    checked_choice,
    checked_count,
    checked_number,
)
from mobmc_core.channel import Channel
from mobmc_core.drug._delivery.convolution import independent_success
from mobmc_core.drug._delivery.path_statistics import (
    PathStatistics,
    Progress,
    interval_count,
    path_statistics,
    sample_at,
)
from mobmc_core.drug._delivery.rates import RateMoments, rate_moments
from mobmc_core.drug._kernel.program import Program, read_only
from mobmc_core.drug._lp.certificate import MAX_DOSE
from mobmc_core.drug._lp.solver import whole_molecules
from mobmc_core.drug._lp.threads import one_blas_thread
from mobmc_core.drug._margins import burst_cause, least_constant_release, worst_margin
from mobmc_core.drug._optimum import solve
from mobmc_core.drug._payload import Payload, payload_of
from mobmc_core.drug._unreachable import UnreachableTargetError

if TYPE_CHECKING:
    import pandas as pd

_PATHS = 10_000
_MAX_PATHS = 200_000
_QUICK_PATH_STEPS = 1.8e6
_MARGIN_POINTS = 20
_CHECK_TOLERANCE = 1e-5


class Margin(NamedTuple):
    """`value` is (E{g} − β·Σ α_i σ_i)/θ − 1 at `time` (s): −0.2 falls short of the target by a fifth.

    Examples:
        >>> import mobmc_core as mc
        >>> plan = mc.design_release(mc.Channel(), duration=3600, releases=60)
        >>> round(plan.evaluate(0.8 * plan.alpha).check_margin().value, 3)
        -0.2
    """

    value: float
    time: float


class SolverReport(NamedTuple):
    """How a plan was found.

    Attributes:
        method: the method that gave the answer.
        iterations: Newton steps for the release program, which are 0 if a direct method did; shapes tried
            for a formulation; rounds of validation for a reliability.
        gap: total/lower_bound − 1. None where there is no bound.
        seconds: the time that the design took.

    Examples:
        >>> import mobmc_core as mc
        >>> mc.design_release(mc.Channel()).solver.gap <= 1e-5
        True
    """

    method: str
    iterations: int
    gap: float | None
    seconds: float


@dataclass(frozen=True, eq=False, repr=False)
class ReleasePlan:
    """How many molecules to release when. Made by `design_release` or `evaluate_release`.

    The receiver absorbs them at the rate g(t) = Σ α_i·h(r(t_i), t − t_i), over the releases strictly before t.
    Times are in s and rates in 1/s. A method that takes times `t` accepts any array of them, from 0 on,
    and returns the same shape. They all evaluate `alpha`; for whole molecules use `evaluate(molecules)`.

    Attributes:
        alpha: the size of each release, in molecules and not rounded, from all carriers together.
        lower_bound: a dose that no plan for this program can undercut, within 1e-5 of `total`.
            None for a plan that is not the program's solution, such as a baseline.
        solver: a `SolverReport`. None for a plan that was given, not designed.

    Examples:
        >>> import mobmc_core as mc
        >>> plan = mc.design_release(mc.Channel())
        >>> plan
        <ReleasePlan: 7.58371e+06 molecules in 3000 releases>
        >>> round(float(plan.success_probability(28800)), 1)
        0.9
        >>> list(plan.to_frame().columns)
        ['time', 'alpha', 'molecules', 'released']
    """

    _program: Program
    alpha: Floats
    lower_bound: float | None = None
    _rounded: tuple[Floats, float] | None = field(default=None, kw_only=True)
    solver: SolverReport | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        read_only(self.alpha)

    def __repr__(self) -> str:
        releases = f"{self.alpha.size} {'steady ' * (self.release == 'steady')}releases"
        return f"<{type(self).__name__}: {self.total:.6g} molecules in {releases}{self._carried_by()}>"

    def _carried_by(self) -> str:
        return f", from {self.carriers} carriers" if self.carriers > 1 else ""

    @property
    def _held(self) -> float:
        return self.total

    @property
    def release(self) -> str:
        """How each α_i leaves: "pulse" or "steady"."""
        return self._program.release

    @property
    def carriers(self) -> int:
        """M, how many carriers share the dose."""
        return self._program.carriers

    @property
    def clearance(self) -> float:
        """λ, the rate in 1/s at which the body removes each carrier. `alpha` includes what that loses."""
        return self._program.clearance

    @property
    def channel(self) -> Channel:
        return self._program.channel

    @property
    def beta(self) -> float:
        return self._program.beta

    @property
    def interval(self) -> float:
        """T_b, the time between two releases."""
        return self._program.interval

    @property
    def horizon(self) -> float:
        """T_Rx, the time up to which the target holds."""
        return self._program.horizon

    @property
    def times(self) -> Floats:
        """The release times 0, T_b, 2·T_b, ..."""
        return self._program.release_times

    @property
    def check_times(self) -> Floats:
        """The check times n·T_b/K up to the horizon. Those where θ is 0 ask for nothing."""
        return self._program.check_times

    @property
    def total(self) -> float:
        """The dose: the sum of `alpha`."""
        return float(self.alpha.sum())

    @cached_property
    def molecules(self) -> NDArray[np.int64]:
        """`alpha` in whole numbers, rounded up so as to keep to the target."""
        whole = np.ceil(self.alpha) if self._rounded is None else self._rounded[0]
        return read_only(whole.astype(np.int64))

    @property
    def rounding_cost(self) -> float:
        """How many molecules more `molecules` uses than `alpha`."""
        return float((self.molecules - self.alpha).sum())

    @cached_property
    def rounding_shortfall(self) -> float:
        """The largest share of θ by which `molecules` misses a check time.

        For an optimum it is 0, unless the cap or the limit on the dose leaves no room to round up.
        """
        if self._rounded is not None:
            return self._rounded[1]
        return max(-worst_margin(self._program, self.molecules.astype(float), 1)[0], 0.0)

    @cached_property
    def meets_checks(self) -> bool:
        """Whether E{g} − β·Σ α_i σ_i reaches θ at every check time."""
        return (
            self.lower_bound is not None or worst_margin(self._program, self.alpha, 1)[0] > -_CHECK_TOLERANCE
        )

    @property
    def chebyshev_bound(self) -> float:
        """Proposition 1: P_θ ≥ 1 − 1/β² at the check times, in either model. 0 if it says nothing."""
        return 1 - 1 / self.beta**2 if self.beta > 1 and self.meets_checks else 0.0

    @property
    def cantelli_bound(self) -> float:
        """The tighter, one-sided bound P_θ ≥ β²/(1 + β²) at the check times. 0 if the plan misses one."""
        return self.beta**2 / (1 + self.beta**2) if self.beta > 0 and self.meets_checks else 0.0

    @cached_property
    def burst_ratio(self) -> float:
        """The largest release over an ordinary one: the mean release, or the constant baseline's if less.

        It is about 2 for the paper's plans. Above 100 or so, no carrier is likely to deliver the burst.
        """
        ordinary = float(self.alpha.mean())
        with suppress(UnreachableTargetError):
            ordinary = min(ordinary, least_constant_release(self._program.at_rest()) or ordinary)
        return float(self.alpha.max() / ordinary) if ordinary else 1.0

    @property
    def burst_cause(self) -> str:
        """The argument most likely behind the largest release.

        One of "onset", "horizon", "beta", "checks_per_interval" and "target".
        """
        return burst_cause(self._program, self.alpha)

    def payload(self, molar_mass: float | None = None) -> Payload:
        """What each carrier must hold, and whether it can. `molar_mass` is the drug's, in kg/mol."""
        return payload_of(self._held, self.carriers, self.channel.a_tx, molar_mass)

    def to_frame(self) -> "pd.DataFrame":
        """A row for each release: its `time` in s, `alpha`, whole `molecules`, and all `released` so far."""
        import pandas as pd  # Slow to load, and needed nowhere else in a design.

        return pd.DataFrame(
            {
                "time": self.times,
                "alpha": self.alpha,
                "molecules": self.molecules,
                "released": self.alpha.cumsum(),
            }
        )

    def target_at(self, t: ArrayLike) -> Any:
        """θ(t), which is 0 before the onset."""
        return _over_times(t, self._program.target_at)

    def mean_rate(self, t: ArrayLike) -> Any:
        """E{g(t)} = Σ α_i m(t_i, t − t_i), over the releases strictly before t."""
        return _over_times(t, lambda t: _moments(self, t.tobytes()).mean.copy())

    def rate_std(
        self, t: ArrayLike, model: str = "independent", *, paths: int = _PATHS, seed: int = 0
    ) -> Any:
        """The standard deviation of g(t).

        "independent" is sqrt(Σ α_i² σ_i²), as Theorem 3 assumes. "path" is the true one, estimated from
        `paths` carriers. "bound" is Σ α_i σ_i, which neither exceeds and which the release program uses.
        """
        checked_choice("model", model, ("independent", "path", "bound"))
        if model == "path":
            sample = _checked_sample(paths, seed)
            return _over_times(t, lambda t: sample_at(self._program, self.alpha, t, *sample).std)
        if model == "bound":
            return _over_times(t, lambda t: _moments(self, t.tobytes()).deviation_bound.copy())
        return _over_times(t, lambda t: np.sqrt(_moments(self, t.tobytes()).variance))

    def success_probability(
        self, t: ArrayLike, model: str = "independent", *, paths: int = _PATHS, seed: int = 0
    ) -> Any:
        """P_θ(t) = Pr{g(t) ≥ θ(t)}.

        "independent" is Theorem 3's convolution, good to 0.005. "path" keeps each carrier on one path for all
        its releases. It is estimated from `paths` carriers, with a standard error of at most 0.5/sqrt(paths)
        if each is alone, and up to four times that if they form swarms: `path_statistics` gives it.
        """
        if checked_choice("model", model, ("independent", "path")) == "path":
            sample = _checked_sample(paths, seed)
            return _over_times(t, lambda t: sample_at(self._program, self.alpha, t, *sample).success)
        return _over_times(t, lambda t: independent_success(self._program, self.alpha, t))

    def path_statistics(
        self,
        t: ArrayLike = (),
        *,
        ceiling: float | None = None,
        paths: int | None = _PATHS,
        seed: int = 0,
        progress: Progress | None = None,
    ) -> PathStatistics:
        """What the plan delivers along the carriers' whole paths, with standard errors.

        `ceiling` is a toxic rate in 1/s. `paths=None` takes as many as a quick look allows, from 100 to
        2000, and may take old releases in blocks. `progress` is called often with the fraction done, and may
        raise to cancel.
        """
        quick = paths is None
        if paths is None:
            paths = int(np.clip(_QUICK_PATH_STEPS / interval_count(self._program), 100, 2000))
        if ceiling is not None:
            ceiling = checked_number("ceiling", ceiling, above=0.0)
        sample = _checked_sample(paths, seed)
        return path_statistics(
            self._program, self.alpha, _checked_times(t), *sample, ceiling, progress, quick=quick
        )

    def check_margin(self) -> Margin:
        """The least margin at the check times. Scaling the plan by 1/(1 + value) makes it just meet them."""
        return Margin(*worst_margin(self._program, self.alpha, 1))

    def worst_margin(self) -> Margin:
        """The least margin from the first check time that asks for something on, between the check times too.

        It is sampled about 20 times an interval. A finer grid would find ever worse values, because σ
        grows without bound as the lag falls to 0.
        """
        between = max(round(_MARGIN_POINTS / self._program.checks_per_interval), 2)
        return Margin(*worst_margin(self._program, self.alpha, between))

    def evaluate(self, alpha: ArrayLike) -> "ReleasePlan":
        """The plan with other releases (one number, or one for each time) and all else the same."""
        sizes = checked_array("alpha", alpha, at_least=0.0, at_most=2 * MAX_DOSE)
        if sizes.shape not in ((), self.alpha.shape):
            raise ParameterError("alpha", f"must hold {self.alpha.size} releases, not shape {sizes.shape}")
        return ReleasePlan(self._program, np.full(self.alpha.shape, sizes))

    def constant_baseline(self) -> "ReleasePlan":
        """The paper's benchmark: the least equal releases that would meet the target if nothing moved.

        Like `static_baseline`, it ignores the cap and clearance, and is evaluated in the plan's own setting.
        """
        return self.evaluate(least_constant_release(self._program.at_rest()))

    def static_baseline(self) -> "ReleasePlan":
        """The plan that would be optimal if nothing moved."""
        return self.evaluate(optimal_plan(self._program.at_rest()).alpha)


@one_blas_thread
def optimal_plan(program: Program, tick: Callable[[], None] = lambda: None) -> ReleasePlan:
    if program.demands.size == 0:
        return ReleasePlan(
            program, np.zeros(program.releases), 0.0, solver=SolverReport("none needed", 0, 0.0, 0.0)
        )
    began = time.perf_counter()
    certificate = solve(program, program.demands, tick)
    molecules, shortfall = whole_molecules(certificate)
    unused = (0, program.releases - molecules.size)
    alpha = np.pad(certificate.alpha, unused)
    # Rounding can leave the bound of an exact solution a last digit above it.
    bound = min(certificate.lower_bound, float(alpha.sum()))
    gap = float(alpha.sum()) / bound - 1
    report = SolverReport(certificate.method, certificate.iterations, gap, time.perf_counter() - began)
    return ReleasePlan(program, alpha, bound, _rounded=(np.pad(molecules, unused), shortfall), solver=report)


@lru_cache(maxsize=1)
def _moments(plan: ReleasePlan, times: bytes) -> RateMoments:
    """The mean and the deviation come from one sum, and are usually asked for one after the other."""
    return rate_moments(plan._program, plan.alpha, np.frombuffer(times))


def _checked_times(t: ArrayLike) -> Floats:
    return checked_array("t", t, at_least=0.0, at_most=1e12)


@one_blas_thread
def _over_times(t: ArrayLike, function: Callable[[Floats], Floats]) -> Any:
    times = _checked_times(t)
    return function(times.ravel()).reshape(times.shape)[()]


def _checked_sample(paths: int, seed: int) -> tuple[int, int]:
    return checked_count("paths", paths, at_least=2, at_most=_MAX_PATHS), checked_count(
        "seed", seed, at_least=0
    )
