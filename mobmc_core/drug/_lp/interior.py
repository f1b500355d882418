"""A homogeneous self-dual interior-point method, with Mehrotra's and Gondzio's corrections.

The variables come in complementary pairs, stored as two vectors with the same layout:

    primal = [α,             slack of each check,  cap − α,           scale]
    dual   = [reduced cost,  dual of each check,   dual of the cap ,  surplus of the dual objective]

The last pair lets a step rescale all the others. That is how the method reaches a dose many orders above
its start, or a proof that there is none. After each step the scale is divided out, so it is always 1.
"""

from collections.abc import Callable

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.drug._lp.matrix import CheckMatrix
from mobmc_core.drug._lp.newton import NewtonSystem

Pair = tuple[Floats, Floats]

_CENTRINGS = 2
_TO_BOUNDARY = 0.995
_BACK_OFF = 0.2
_LOOSENING = 0.1
_START_DOSE = 2.0  # Times a rough lower bound.
_START_DUAL = 5.0  # Times the largest uniform dual that is feasible.


class InteriorPoint:
    """The iterate and its steps. The caller sets the residuals before each step, and says when to stop."""

    def __init__(
        self, matrix: CheckMatrix, demands: Floats, caps: Floats, tick: Callable[[], None], least_dose: float
    ) -> None:
        """`caps` are all finite or all infinite. `tick` is called often. `least_dose` scales the start."""
        self.matrix, self.caps, self.tick = matrix, caps, tick
        asked = np.flatnonzero(demands > 0)
        self.capped = caps[0] < np.inf
        self.releases = slice(0, matrix.columns)
        self.checks = slice(matrix.columns, matrix.columns + asked.size)
        self.room = slice(self.checks.stop, -1)
        self.asked = slice(None) if asked.size == matrix.rows else asked
        self.demands = demands[self.asked]
        self.system, self.iterations = NewtonSystem(matrix), 0
        self.primal, self.dual = self._start(least_dose)

    @property
    def alpha(self) -> Floats:
        return self.primal[self.releases]

    @property
    def duals(self) -> Floats:
        return self._on_all_checks(self.dual[self.checks])

    @property
    def complementarity(self) -> float:
        """Relative to the dose. It is the gap, once the residuals are gone."""
        return float(self.primal @ self.dual / self.alpha.sum())

    @property
    def dual_objective(self) -> float:
        of_caps = self.caps @ self.dual[self.room] if self.capped else 0.0
        return float(self.demands @ self.dual[self.checks] - of_caps)

    def set_residuals(self, margins: Floats, activity: Floats) -> None:
        """From A @ alpha and Aᵀ @ duals, which the caller may shift so as to aim inside the constraints."""
        self.primal_residual = self.demands + self.primal[self.checks] - margins[self.asked]
        self.dual_residual = 1 - activity - self.dual[self.releases]
        if self.capped:
            self.dual_residual += self.dual[self.room]

    def resume(self, primal: Floats, dual: Floats) -> None:
        """Start from a guess at all but the last pair."""
        self.primal, self.dual = np.append(primal, 1.0), np.append(dual, 0.0)
        if self.capped:
            # No step corrects a release and its room that do not add up to the cap.
            fit = self.caps / (self.alpha + self.primal[self.room])
            self.primal[self.releases] *= fit
            self.primal[self.room] *= fit
        # A slack far smaller than its residual would block every step.
        self.set_residuals(self.matrix.times(self.alpha), self.matrix.transposed_times(self.duals))
        self.primal[self.checks] += _LOOSENING * np.abs(self.primal_residual)
        self.dual[self.releases] += _LOOSENING * np.abs(self.dual_residual)
        self.dual[-1] = self.primal @ self.dual / primal.size

    def advance(self, *, careful: bool = False, least_centring: float = 0.0) -> None:
        """Step towards the optimum, aiming at no less than `least_centring` times the complementarity."""
        self._factor(careful)
        products = self.primal * self.dual
        mean = products.mean()
        self.rescaling = self._newton(1.0, -2 * products)

        direction = self._direction(1.0, -products)
        predicted = self._products(direction, self._steps(direction)).mean() / mean
        centring = min(max(predicted**3, least_centring, 1e-4), 0.9)
        target = centring * mean
        change = target - products - direction[0] * direction[1]
        direction = self._direction(1 - centring, change)
        steps = self._steps(direction)
        for _ in range(_CENTRINGS):
            if steps.min() > 0.8:
                break
            # Pull in the products that would stray from the target over a longer step.
            trial = self._products(direction, np.minimum(1.5 * steps + 0.2, 1.0))
            change = change + np.maximum(np.clip(trial, 0.1 * target, 10 * target) - trial, -10 * target)
            centred = self._direction(1 - centring, change)
            longer = self._steps(centred)
            if longer.sum() < 1.02 * steps.sum():
                break
            direction, steps = centred, longer
        # A short step shows poor centring, which going right up to the boundary would make worse.
        steps *= _TO_BOUNDARY - _BACK_OFF * (1 - steps.min())
        scales = 1 + steps * direction[0][-1]
        self.primal = (self.primal + steps[0] * direction[0]) / scales[0]
        self.dual = (self.dual + steps[1] * direction[1]) / scales[1]

    def centre(self, product: float) -> bool:
        """Step towards the central point where each primal·dual is `product`. Returns whether it was whole."""
        self._factor(careful=False)
        direction = self._newton(1.0, product - self.primal * self.dual)
        shrinking = np.array([-(direction[0] / self.primal).min(), -(direction[1] / self.dual).min()])
        steps = 1 / np.maximum(shrinking / 0.9, 1.0)
        self.primal, self.dual = self.primal + steps[0] * direction[0], self.dual + steps[1] * direction[1]
        return bool(steps.min() == 1)

    def dual_response(self, pattern: Floats) -> Floats:
        """How the duals move when the checks' products change in this pattern, by their mean at most."""
        change = np.zeros(self.primal.size)
        change[self.checks] = pattern[self.asked] / (np.abs(pattern).max() + 1e-300)
        change *= self.primal @ self.dual / change.size
        return self._on_all_checks(self._newton(0.0, change)[1][self.checks])

    def _on_all_checks(self, values: Floats) -> Floats:
        if values.size == self.matrix.rows:
            return values
        spread = np.zeros(self.matrix.rows)
        spread[self.asked] = values
        return spread

    def _start(self, least_dose: float) -> Pair:
        columns, checks = self.matrix.columns, self.demands.size
        activity = np.abs(self.matrix.transposed_times(self._on_all_checks(np.ones(checks)))).max()
        uniform = _START_DUAL / activity
        dose = _START_DOSE * max(least_dose, self.demands.sum() / activity)
        alpha = np.minimum(dose / columns, self.caps / 2)
        room = self.caps - alpha if self.capped else np.empty(0)
        primal = np.concatenate([alpha, np.full(checks, dose / checks / uniform), room, [1.0]])
        dual = dose / columns / primal
        dual[self.checks] = uniform
        return primal, dual

    def _factor(self, careful: bool) -> None:
        self.tick()
        self.iterations += 1
        self.ratio = self.dual / self.primal
        diagonal = self.ratio[self.releases] + (self.ratio[self.room] if self.capped else 0.0)
        self.system.factor(self._on_all_checks(self.ratio[self.checks]), diagonal, careful=careful)

    def _newton(self, share: float, change: Floats) -> Pair:
        """The step at fixed scale that clears `share` of the residuals and adds `change` to primal·dual."""
        self.tick()
        pull = change / self.primal
        missing = share * self.primal_residual
        on_checks = self._on_all_checks(pull[self.checks] + self.ratio[self.checks] * missing)
        right = pull[self.releases] - share * self.dual_residual
        if self.capped:
            right -= pull[self.room]
        alpha, margins = self.system.solve(on_checks, right)
        slack = margins[self.asked] - missing
        primal = np.concatenate([alpha, slack, -alpha if self.capped else np.empty(0), [0.0]])
        return primal, pull - self.ratio * primal

    def _direction(self, share: float, change: Floats) -> Pair:
        """`_newton`, plus the change of scale that keeps the two objectives in step."""

        def against_residuals(step: Pair) -> float:
            return float(
                self.primal_residual @ step[1][self.checks] - self.dual_residual @ step[0][self.releases]
            )

        fixed, total = self._newton(share, change), self.primal @ self.dual
        scale = (change.sum() + share * total - against_residuals(fixed)) / (
            total + against_residuals(self.rescaling)
        )
        # `rescaling` undoes what growing every variable in proportion does to the residuals and products.
        return (
            fixed[0] + scale * (self.primal + self.rescaling[0]),
            fixed[1] + scale * (self.dual + self.rescaling[1]),
        )

    def _steps(self, direction: Pair) -> Floats:
        """The longest primal and dual steps, up to 1, that keep every variable and the scale positive."""
        shrinking = [-(direction[0] / self.primal).min(), -(direction[1] / self.dual).min()]
        return 1 / np.maximum(shrinking, max(1.0, -direction[0][-1]))

    def _products(self, direction: Pair, steps: Floats) -> Floats:
        return (self.primal + steps[0] * direction[0]) * (self.dual + steps[1] * direction[1])
