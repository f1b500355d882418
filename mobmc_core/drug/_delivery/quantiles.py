"""How much must be released to be on target on a given share of sampled paths."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.drug._delivery.path_statistics import Progress, in_batches
from mobmc_core.drug._delivery.paths import PathRates
from mobmc_core.drug._delivery.rates import success_threshold
from mobmc_core.drug._delivery.swarm import Sampling
from mobmc_core.drug._delivery.tables import ResponseTables
from mobmc_core.drug._kernel.program import Program
from mobmc_core.drug._lp.certificate import MAX_DOSE


class Stages:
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
class Sample:
    """One set of carrier paths, drawn anew from its seed for each pass."""

    program: Program
    responses: ResponseTables
    sampling: Sampling
    seed: np.random.SeedSequence
    level: float
    stages: Stages

    def demands(self, checks: np.ndarray) -> Floats:
        """θ as a column, raised by the fit's error, which would decide alone where g hardly varies."""
        return self.program.demands[checks, None] * (1 + self.responses.fit.error)

    def checks(self, *plans: Floats) -> Iterator[tuple[int, np.ndarray, Floats, list[PathRates]]]:
        """In time order: a release, check times that follow it, their lags, and the carriers under each plan."""
        program = self.program
        asked = np.flatnonzero(program.demands)
        owners = np.minimum(asked // program.checks_per_interval, program.releases - 1)
        starts = np.searchsorted(owners, np.arange(owners[-1] + 2))
        # A carrier moves on while it releases steadily, and by the end of the interval has spread the most.
        # It is then also the most likely to have been cleared.
        late = program.release == "steady" and program.random
        carriers = [PathRates(program, self.responses, self.sampling, self.seed, late=late) for _ in plans]
        for release in range(owners[-1] + 1):
            for batch in in_batches(asked[starts[release] : starts[release + 1]], self.sampling.paths):
                yield release, batch, program.check_times[batch] - program.release_times[release], carriers
                self.stages.report(batch[-1] / program.demands.size)
            for walker, alpha in zip(carriers, plans, strict=True):
                walker.advance(alpha[release : release + 1])
            self.stages.report(release * program.checks_per_interval / program.demands.size)

    def enough(self, missing: Floats, gain: Floats) -> Floats:
        """For each check time, the least x ≥ 0 with x · gain ≥ missing on `level` of the paths."""
        with np.errstate(over="ignore"):
            needed = np.maximum(missing, 0.0) / np.maximum(gain, 1e-300)
        rank = min(int(self.level * self.sampling.groups), self.sampling.groups - 1)
        return np.partition(needed, rank, axis=1)[:, rank]

    def release_by_release(self) -> Floats | None:
        program, alpha = self.program, np.zeros(self.program.releases)
        for release, batch, lags, (carriers,) in self.checks(alpha):
            missing = self.demands(batch) - carriers.earlier(lags)
            alpha[release] = max(alpha[release], self.enough(missing, carriers.newest(lags)).max())
            if alpha[release] > (program.cap or MAX_DOSE):
                return None
        return alpha

    def scales(self, direction: Floats, base: Floats | None = None) -> Floats:
        """For each check time, how much of `direction` must be added to `base`."""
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
