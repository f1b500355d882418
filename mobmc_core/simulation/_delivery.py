"""What a release plan delivers on simulated carriers."""

from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mobmc_core._validation import Floats, checked_choice, checked_number
from mobmc_core.channel import Places
from mobmc_core.drug import ReleasePlan
from mobmc_core.simulation._batches import Batch, Progress, batches
from mobmc_core.simulation._carriers import walk
from mobmc_core.simulation._path_rates import PathRates, steady_rates
from mobmc_core.simulation._place_rules import place_rule, rule_size
from mobmc_core.simulation._statistics import Moments, binomial_interval
from mobmc_core.simulation._surfaces.flowing import law_error
from mobmc_core.simulation._surfaces.registry import surface_of
from mobmc_core.simulation._swarms import MOST_IN_BATCH, MOST_WALKED, allowances, enlarged
from mobmc_core.simulation._transceivers import checked_times

_BATCH_VALUES = 5_000_000
_PLACES_AT_ONCE = 1_472_000
# A plan meets its target with equality when nothing moves; rounding must not turn that into a miss.
_TARGET_SLACK = 1e-6
_STEADY_SLACK = 1e-3  # Old steps of a steady release are summed as pulses.
_MOST_MORE = 16  # Times as many carriers are walked, at most, to make up for those that are cleared.
_STEADY_STEPS = 4000  # Over the whole plan.
# In a fast flow a swarm's mean takes seconds, and each chunk of a job asks for the same.
_MEANS: WeakKeyDictionary[ReleasePlan, dict[tuple[bytes, bool, bool], Floats]] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class SimulatedDelivery:
    """The absorption rate g(t), in 1/s, of `count` simulated carriers or swarms at each of `times` (s).

    `rate` has its mean and deviation, with their standard errors. `on_target` counts the carriers with
    g(t) ≥ θ(t) at each time, and `over_ceiling` those that passed the ceiling at any of the times.
    `share_on_target` describes the share of the times at which one carrier is on target. `walked_rate` is
    `rate` up to 16 carriers. For more, it is the rate if those that were walked made all the releases.
    So few give only roughly the scatter of a larger swarm, above all about a moving receiver.
    `success_allowance` is the further error in P_θ that this may cause.

    Examples:
        >>> import mobmc_core as mc
        >>> run = mc.simulate_delivery(mc.design_release(mc.Channel(), 3600, 60), 3600, count=1000)
        >>> low, high = run.success_interval
        >>> bool(low[0] < run.success_probability[0] < high[0])
        True
    """

    times: Floats
    count: int
    rate: Moments
    on_target: NDArray[np.int64]
    share_on_target: Moments
    over_ceiling: int
    walked_rate: Moments | None = None
    success_allowance: Floats | float = 0.0

    @property
    def success_probability(self) -> Floats:
        """The estimate of P_θ(t) at each time."""
        return self.on_target / self.count

    @property
    def success_interval(self) -> tuple[Floats, Floats]:
        """The lower and upper ends of the 95% interval of P_θ(t), widened by `success_allowance`."""
        low, high = binomial_interval(self.on_target, self.count)
        return np.maximum(low - self.success_allowance, 0.0), np.minimum(high + self.success_allowance, 1.0)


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
    hold: bool = False,
) -> SimulatedDelivery:
    """Walk `count` carriers, or swarms of the plan's carriers, and add up g(t) = Σ α_i·h(r(t_i), t − t_i).

    `times` (s) are by default all the plan's check times. With model="path", a carrier makes all its releases
    along one path. With model="independent", each release comes from carriers of its own, as Theorem 3
    assumes. `reflect` is as in `simulate_distances`. `ceiling` is a toxic rate in 1/s. `progress` is
    called often with the fraction done, and may raise to stop the run.

    During a steady release the carrier moves on, in 2 to 16 steps per interval, unless `hold` keeps it
    still as the analysis does. Of a swarm, up to 16 carriers are walked. A larger one takes its scatter from
    those and its mean from a quadrature over the law of the place at each step. `walked_rate` is sampled
    throughout.

    With the plan's `clearance`, each carrier is removed after an exponential time, with what it still holds.
    If the receiver moves, up to 256 of a swarm are then walked, so that about 16 are left at the end.

    Examples:
        >>> import mobmc_core as mc
        >>> plan = mc.design_release(mc.Channel(), 3600, 60, release="steady", carriers=4)
        >>> run = mc.simulate_delivery(plan, [1800, 3600], count=500)
        >>> bool(abs(run.rate.mean / plan.mean_rate(run.times) - 1).max() < 0.05)
        True
    """
    independent = checked_choice("model", model, ("path", "independent")) == "independent"
    ceiling = np.inf if ceiling is None else checked_number("ceiling", ceiling, above=0)
    times = checked_times(plan.check_times if times is None else times)
    ascending, position = np.unique(times, return_inverse=True)
    is_random = plan.channel.d2 or plan.channel.start_spread or plan.clearance
    slack = _STEADY_SLACK if plan.release == "steady" and not is_random else _TARGET_SLACK
    target = plan.target_at(times)[:, None] * (1 - slack - law_error(plan.channel) * (not is_random))
    run = _Run(plan, ascending, reflect, independent, hold)

    rate: list[Moments] = []
    walked: list[Moments] = []
    share: list[Moments] = []
    on_target = np.zeros(times.size, np.int64)
    over_ceiling = 0
    for batch in batches(count, run.batch_size(times.size), seed, progress):
        of_walked, of_all = run.rates(batch)
        rates = of_all[position]
        met = rates >= target
        rate = [Moments.pooled([*rate, Moments.of(rates)])]
        walked = rate if of_all is of_walked else [Moments.pooled([*walked, Moments.of(of_walked[position])])]
        share = [Moments.pooled([*share, Moments.of(met.mean(axis=0))])]
        on_target += met.sum(axis=1)
        over_ceiling += int(np.count_nonzero(rates.max(axis=0) > ceiling))
    together = min(rate[0].count, run.batch_size(times.size)) if plan.channel.d_rx else None
    _, further = allowances(rate[0], walked[0], target[:, 0], together, law_error(plan.channel))
    return SimulatedDelivery(
        times, rate[0].count, rate[0], on_target, share[0], over_ceiling, walked[0], further
    )


class _Run:
    """The rates of a plan at ascending `times`, one batch of swarms after another."""

    def __init__(
        self, plan: ReleasePlan, times: Floats, reflect: bool, independent: bool, hold: bool
    ) -> None:
        self._plan, self._times, self._reflect, self._independent = plan, times, reflect, independent
        self._surface = surface_of(plan.channel)
        self._carriers = (
            plan.carriers if plan.channel.d_tx or plan.channel.start_spread or plan.clearance else 1
        )
        self._mean_key = times.tobytes(), reflect, hold
        used = (plan.alpha > 0) & (plan.times < times[-1])
        self._steady = plan.release == "steady"
        steps = int(np.clip(_STEADY_STEPS // plan.alpha.size, 2, 16)) if self._steady else 1
        self._step, self._alpha = plan.interval / steps, np.repeat(plan.alpha[used] / steps, steps)
        self._moments = plan.times[used, None] + self._steady * self._step * (np.arange(steps) + 0.5)
        self._walked_to = np.repeat(plan.times[used, None], steps, axis=1) if hold else self._moments
        # Swarms about a receiver at rest are drawn from all the walked carriers. Others have only their own.
        lifetimes = plan.clearance * self._walked_to.max(initial=0.0) * (plan.channel.d_rx > 0)
        self._walked = min(self._carriers, round(MOST_WALKED * np.exp(min(lifetimes, np.log(_MOST_MORE)))))

    def batch_size(self, times: int) -> int:
        if self._walked == 1:
            return min(MOST_IN_BATCH, _BATCH_VALUES // max(self._alpha.size, times))
        return min(MOST_IN_BATCH, _BATCH_VALUES // times) // self._walked

    def rates(self, batch: Batch) -> tuple[Floats, Floats]:
        """For each time and swarm, the rate if the walked carriers made all the releases, and the swarm's."""
        if not self._alpha.size:
            nothing = np.zeros((self._times.size, batch.size))
            return nothing, nothing
        most = max(_BATCH_VALUES // (self._alpha.size * self._walked), 1)
        sizes = np.diff(np.append(np.arange(0, batch.size, most), batch.size))
        parts = [self._of_carriers(replace(batch, size=size)) for size in sizes.tolist()]
        rates = np.hstack(parts).reshape(self._times.size, batch.size, self._walked)
        means = rates.mean(axis=2)
        if self._carriers == self._walked:
            return means, means
        known = _MEANS.setdefault(self._plan, {})
        if self._mean_key not in known:
            known[self._mean_key] = self._mean_rate(batch)
        return means, enlarged(
            rates, self._carriers, known[self._mean_key], self._plan.channel.d_rx > 0, batch.rng
        )

    def _of_carriers(self, batch: Batch) -> Floats:
        times = self._walked_to if self._independent else self._walked_to.ravel()
        places = walk(self._plan.channel, times, batch, reflect=self._reflect, swarm=self._walked)
        alpha = self._alpha
        if self._plan.clearance:
            # In mean lifetimes. Independent releases have carriers of their own.
            lifetimes = batch.rng.standard_exponential((*times.shape[:-1], 1, places.shape[1]))
            alpha = alpha[:, None] * (self._plan.clearance * times[..., None] <= lifetimes).reshape(
                places.shape
            )
        return self._rates_from(np.s_[:], alpha, places, batch)

    def _mean_rate(self, batch: Batch) -> Floats:
        mean, rules = np.zeros(self._times.size), _PLACES_AT_ONCE // rule_size(self._plan.channel)
        for start in range(0, self._alpha.size, rules):
            part = np.s_[start : start + rules]
            times = self._walked_to.ravel()[part]
            places, masses = place_rule(self._plan.channel, times, reflect=self._reflect)
            masses *= np.exp(-self._plan.clearance * times)[:, None]
            mean += self._rates_from(part, self._alpha[part, None] * masses, places, batch).sum(axis=1)
        return mean

    def _rates_from(self, part: slice, alpha: Floats, places: Places, batch: Batch) -> Floats:
        surface, moments = self._surface, self._moments.ravel()[part]
        if self._steady:
            return steady_rates(surface, moments, self._step, alpha, places, self._times, batch.pulse)
        return PathRates(surface, moments, alpha, places, batch.pulse).at(self._times)
