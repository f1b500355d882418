"""What a release plan delivers on simulated carriers."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mobmc_core._validation import Floats, checked_choice, checked_number
from mobmc_core.drug import ReleasePlan
from mobmc_core.simulation._batches import Progress, batches
from mobmc_core.simulation._path_rates import PathRates
from mobmc_core.simulation._statistics import Moments, binomial_interval
from mobmc_core.simulation._transceivers import checked_times, walk

_BATCH_VALUES = 5_000_000
_BATCH_PATHS = 8192
# A plan meets its target with equality when nothing moves; rounding must not turn that into a miss.
_TARGET_SLACK = 1e-6


@dataclass(frozen=True, eq=False)
class SimulatedDelivery:
    """The absorption rate g(t), in 1/s, of `count` simulated carriers at each of `times` (s).

    `rate` has its mean and deviation, with their standard errors. `on_target` counts the carriers with
    g(t) ≥ θ(t) at each time, and `over_ceiling` those that passed the ceiling at any of the times.
    `share_on_target` describes the share of the times at which one carrier is on target.
    """

    times: Floats
    count: int
    rate: Moments
    on_target: NDArray[np.int64]
    share_on_target: Moments
    over_ceiling: int

    @property
    def success_probability(self) -> Floats:
        """The estimate of P_θ(t) at each time."""
        return self.on_target / self.count

    @property
    def success_interval(self) -> tuple[Floats, Floats]:
        """The lower and upper ends of the 95% interval of P_θ(t)."""
        return binomial_interval(self.on_target, self.count)


def simulate_delivery(
    plan: ReleasePlan,
    times: ArrayLike | None = None,
    count: int = 10_000,
    seed: int = 0,
    *,
    model: str = "path",
    reflect: bool = True,
    ceiling: float | None = None,
    progress: Progress | None = None,
) -> SimulatedDelivery:
    """Walk `count` carriers and add up g(t) = Σ α_i·h(r(t_i), t − t_i) for each.

    `times` (s) are by default all the plan's checks. With model="path", one carrier makes every
    release. With model="independent", each release comes from a carrier of its own, as Theorem 3
    assumes. `reflect` is as in `simulate_distances`. `ceiling` is a toxic rate in 1/s. `progress` is
    called often with the fraction done, and may raise to stop the run.
    """
    independent = checked_choice("model", model, ("path", "independent")) == "independent"
    ceiling = np.inf if ceiling is None else checked_number("ceiling", ceiling, above=0)
    times = checked_times(plan.check_times if times is None else times)
    ascending, position = np.unique(times, return_inverse=True)
    target = plan.target_at(times)[:, None] * (1 - _TARGET_SLACK)
    used = (plan.alpha > 0) & (plan.times < ascending[-1])
    release_times, alpha = plan.times[used], plan.alpha[used]

    rate: list[Moments] = []
    share: list[Moments] = []
    on_target = np.zeros(times.size, np.int64)
    over_ceiling = 0
    size = min(_BATCH_PATHS, _BATCH_VALUES // max(alpha.size, times.size))
    for batch in batches(count, size, seed, progress):
        distances = walk(plan.channel, release_times, batch, reflect=reflect, independent=independent)
        rates = PathRates(plan.channel, release_times, alpha, distances, batch.pulse).at(ascending)[position]
        met = rates >= target
        rate = [Moments.pooled([*rate, Moments.of(rates)])]
        share = [Moments.pooled([*share, Moments.of(met.mean(axis=0))])]
        on_target += met.sum(axis=1)
        over_ceiling += int(np.count_nonzero(rates.max(axis=0) > ceiling))
    return SimulatedDelivery(times, rate[0].count, rate[0], on_target, share[0], over_ceiling)
