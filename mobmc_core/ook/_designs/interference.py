"""The best threshold and release when molecules of earlier bits are counted too.

A search runs on a surrogate. The surrogate is then scaled to the accurate error rates at the point found, and
the search goes on from there, until the two agree. That is surrogate-based optimisation with a multiplicative
correction (Forrester and Keane, 2009).
"""

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook._designs.descent import Candidate, Search, best_of
from mobmc_core.ook._designs.objective import Objective
from mobmc_core.ook._designs.shapes import shapes_of, starting_releases
from mobmc_core.ook._designs.surrogate import InterferingSurrogate
from mobmc_core.ook._designs.threshold import polish_threshold, search_threshold
from mobmc_core.ook._errors.detectors import Detector
from mobmc_core.ook._errors.enumerated import EnumeratedReception
from mobmc_core.ook._errors.interference import InterferingBits, Reception
from mobmc_core.ook._errors.isolated import IsolatedBits

# In the log of the error rate, and well below the sampling error.
_TOLERANCE = 2e-4
_AGREEMENT = 0.01
_MOST_ROUNDS = 3
# Above this error rate the landscape has plateaus and many minima, so a search starts from several releases.
_POOR = 0.2
# From here up, a step of one in a whole threshold is too small to be worth a search of its own.
_FINE_THRESHOLD = 40
_MOST_STEPS = 200


def best_threshold(model: InterferingBits, objective: str, alpha: Floats, reception: Reception) -> float:
    """For the release `alpha`, whose `reception` gives the accurate error rates."""
    surrogate, goal = InterferingSurrogate.of(model, alpha.sum()), Objective.named(objective, alpha.size)
    coefficients = surrogate.shapes.nearest(alpha)
    if isinstance(reception, EnumeratedReception):
        threshold = search_threshold(
            reception.errors, goal, _grid(model, surrogate, coefficients), model.whole
        )
        return _best_step(reception, goal, threshold)
    rough = _rough_threshold(model.isolated, model.detector, objective, tuple(coefficients))
    step = 0.05 * np.sqrt(abs(rough) + surrogate.noise) + 0.005 * abs(rough - surrogate.noise) + 0.01
    precision = model.detector.precision
    return polish_threshold(lambda level: goal(reception.errors(level)), rough, step, model.whole, precision)


def best_design(
    model: InterferingBits, objective: str, molecules: float, threshold: float | None
) -> tuple[Floats, float, bool]:
    """A local optimum: α, ξ, and convergence. With no `threshold`, that is chosen too."""
    return _Designer(model, objective, molecules).design(threshold)


def _grid(model: InterferingBits, surrogate: InterferingSurrogate, coefficients: Floats) -> Floats:
    deviation, highest = np.sqrt(surrogate.noise or 0.01), surrogate.highest_mean(coefficients)
    grid = np.append(0.0, np.geomspace(deviation / 2, 2 * highest + 40 * deviation, 10))
    grid = surrogate.noise + (np.append(-grid[[6, 3]], grid) if model.detector.may_overshoot else grid)
    return np.unique(np.floor(np.append(grid, grid[-1] + 2))) if model.whole else grid


@lru_cache(maxsize=4)
def _rough_threshold(
    isolated: IsolatedBits, detector: Detector, objective: str, release: tuple[float, ...]
) -> float:
    """Remembered, since a joint design starts from the uniform release that it is shown beside."""
    model, coefficients = InterferingBits(isolated, detector), np.array(release)
    surrogate = InterferingSurrogate.of(model, (shapes_of(isolated.taps.bits).basis @ coefficients).sum())
    errors, grid = partial(surrogate.errors, coefficients), _grid(model, surrogate, coefficients)
    return search_threshold(errors, surrogate.shapes.objective(objective), grid, model.whole, rough=True)


def _best_step(reception: EnumeratedReception, objective: Objective, near: float) -> float:
    """Where the error rate is a staircase, as with feedback and whole counts, try the steps around `near`."""
    edges = (np.floor(near) + np.arange(-2, 3)[:, None] + reception.steps()).ravel()
    if not edges.size:
        return near
    middles = (edges[1:] + edges[:-1]) / 2
    middles = middles[np.abs(middles - near) < 1.5]
    middles = np.append(middles[:: middles.size // _MOST_STEPS + 1], near)
    return float(min(middles, key=lambda threshold: objective(reception.errors(threshold))))


class _Designer:
    def __init__(self, model: InterferingBits, objective: str, molecules: float) -> None:
        self._model, self._surrogate = model, InterferingSurrogate.of(model, molecules)
        self._shapes, self._objective = self._surrogate.shapes, objective
        self._search = Search(self._surrogate, self._shapes.objective(objective), molecules, _TOLERANCE)
        releases = starting_releases(model.isolated.taps, molecules, objective)
        self._starts = [self._shapes.nearest(alpha) for alpha in releases]

    def design(self, threshold: float | None) -> tuple[Floats, float, bool]:
        """With no `threshold`, that is chosen too."""
        search, free = self._search, threshold is None
        found = self._explore(threshold)
        errors, tried = self._accurate_errors(found), []
        for _ in range(_MOST_ROUNDS):
            self._surrogate.match(found.coefficients, found.threshold, errors)
            start = search.at(found.coefficients, found.threshold)
            if not self._model.whole or found.threshold % 1 == 0:
                tried.append(replace(found, value=search.objective(errors)))
            found = self._rounded(search.descend(start, free_threshold=free))
            errors = self._accurate_errors(found)
            if (
                abs(search.objective(errors) - found.value)
                <= _AGREEMENT * found.value + self._surrogate.floor
            ):
                break
        tried.append(replace(found, value=search.objective(errors)))
        best = best_of(*tried)
        if best.value > _POOR or self._model.exact:
            # A surrogate's optimum need not beat the plainest design where nothing helps much.
            plain = self._begin(self._starts[0], threshold)
            best = best_of(best, replace(plain, value=search.objective(self._accurate_errors(plain))))
        return self._release(best), best.threshold, best.converged

    def _explore(self, threshold: float | None) -> Candidate:
        free = threshold is None
        first, *others = sorted(
            (self._begin(start, threshold) for start in self._starts), key=lambda start: start.value
        )
        found = self._search.descend(first, free_threshold=free)
        if found.value > _POOR:
            found = best_of(found, *(self._search.descend(start, free_threshold=free) for start in others))
        return found

    def _rounded(self, found: Candidate) -> Candidate:
        """The best design at a whole threshold nearby, if the threshold must be whole and is not."""
        level, search = found.threshold, self._search
        if not self._model.whole or level % 1 == 0:
            return found
        nearby = [np.round(level)] if level > _FINE_THRESHOLD else [np.floor(level), np.ceil(level)]
        return best_of(*(search.descend(search.at(found.coefficients, float(whole))) for whole in nearby))

    def _begin(self, coefficients: Floats, threshold: float | None) -> Candidate:
        """A start from which gradients are of use: at its best threshold, or else at its best dose."""
        search, model = self._search, self._model
        if threshold is None:
            rough = _rough_threshold(model.isolated, model.detector, self._objective, tuple(coefficients))
            return search.at(coefficients, rough)
        low, high, log_factor, tried = -24.0, 0.0, 0.0, []
        for _ in range(10):
            scaled = coefficients * np.exp(log_factor)
            alarms, misses = (
                search.objective.terms(kind).max() for kind in self._surrogate.errors(scaled, threshold)
            )
            tried.append(search.at(scaled, threshold))
            low, high = (low, log_factor) if alarms > misses else (log_factor, high)
            if low == high:
                break
            log_factor = (low + high) / 2
        return best_of(*tried)

    def _accurate_errors(self, candidate: Candidate) -> Floats:
        alpha = self._shapes.basis @ candidate.coefficients
        return self._model.errors_of(self._shapes.representative, alpha, candidate.threshold)

    def _release(self, candidate: Candidate) -> Floats:
        """The last bit takes the molecules that would do harm anywhere else. No bit follows it."""
        alpha = self._shapes.basis @ candidate.coefficients
        alpha[-1] += max(self._search.molecules - alpha.sum(), 0.0)
        return alpha
