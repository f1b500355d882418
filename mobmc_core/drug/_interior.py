"""A homogeneous self-dual interior-point method, with Mehrotra's and Gondzio's corrections.

The variables come in complementary pairs, stored as two vectors with the same layout:

    primal = [α,             slack of each check,  cap − α,           scale]
    dual   = [reduced cost,  price of each check,  price of the cap,  surplus of the dual objective]

The last pair lets a step rescale all the others. That is how the method reaches a dose many orders above
its start, or a proof that there is none. After each step the scale is divided out, so it is always 1.
The method aims inside the matrix's error bound on both sides, so that its iterates make certificates.
"""

from collections.abc import Callable

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.drug._certificate import GAP, Certificate
from mobmc_core.drug._newton import NewtonSystem

Pair = tuple[Floats, Floats]

_MAX_ITERATIONS = 120
_GOAL = 0.3 * GAP
_HEADROOM = 2e-7  # Aiming a little high lets a plan at the cap become feasible without being scaled.
_ERROR_ALLOWANCE = 1.1
_CENTRINGS = 1
_TO_BOUNDARY = 0.995
_BACK_OFF = 0.2
_START_DOSE = 2.0  # Times a rough lower bound.
_START_PRICE = 5.0  # Times the largest uniform price that is feasible.
_IDLE_ITERATIONS = 6
_CONVERGED = 1e-9  # A relative complementarity below which a gap that stays open is blamed on rounding.
_WELL_INSIDE = 1e-2  # A relative complementarity from which a run can go on with a finer matrix.


class InteriorPoint:
    def __init__(self, certificate: Certificate, tick: Callable[[], None], start: Pair | None) -> None:
        """`tick` is called often. `start` is the `restart` of a run on a coarser matrix."""
        self.certificate, self.lp, self.tick = certificate, certificate.lp, tick
        columns, checks = self.lp.matrix.columns, self.lp.asked.size
        self.capped = self.lp.cap < np.inf
        self.releases = slice(0, columns)
        self.checks = slice(columns, columns + checks)
        self.room = slice(columns + checks, -1)
        self.asked = slice(None) if checks == self.lp.matrix.rows else self.lp.asked
        self.demands = self.lp.demands[self.asked]
        self.system = NewtonSystem(self.lp.matrix)
        self.restart = self.primal, self.dual = start or self._start()

    def run(self, *, patient: bool, any_plan: bool) -> None:
        """Improve the certificate until it closes, proves that there is no plan, or cannot get better.

        Unless `patient`, give up early on a matrix whose error alone would keep the certificate open.
        With `any_plan`, the first plan that meets the target will do.
        """
        certificate, idle, gap = self.certificate, 0, np.inf
        for iteration in range(_MAX_ITERATIONS):
            blur = self._measure()
            if (
                certificate.unreachable
                or certificate.gap <= _GOAL
                or (any_plan and certificate.total < np.inf)
            ):
                break
            complementarity = self.primal @ self.dual / self.primal[self.releases].sum()
            if complementarity > _WELL_INSIDE:
                self.restart = self.primal, self.dual
            if blur > GAP and not patient and (iteration == 0 or complementarity < _WELL_INSIDE):
                break
            if certificate.gap < 2 * blur and complementarity < 0.1 * min(blur, _WELL_INSIDE):
                break
            if 0.8 * gap <= certificate.gap < np.inf:
                if certificate.gap <= GAP and complementarity < _GOAL:
                    break
                idle += complementarity < _CONVERGED
            if idle >= _IDLE_ITERATIONS or complementarity < 1e-30:
                break
            gap = certificate.gap
            self._advance(careful=idle > 0)
        if certificate.gap <= GAP:
            self._drop_traces()

    def _on_all_checks(self, values: Floats) -> Floats:
        spread = np.zeros(self.lp.matrix.rows)
        spread[self.asked] = values
        return spread

    def _start(self) -> tuple[Floats, Floats]:
        matrix, checks = self.lp.matrix, self.demands.size
        worth = np.abs(matrix.transposed_times(self._on_all_checks(np.ones(checks)))).max()
        price = _START_PRICE / worth
        dose = _START_DOSE * max(self.certificate.lower_bound, self.demands.sum() / worth)
        alpha = np.full(matrix.columns, min(dose / matrix.columns, self.lp.cap / 2))
        room = self.lp.cap - alpha if self.capped else np.empty(0)
        primal = np.concatenate([alpha, np.full(checks, dose / checks / price), room, [1.0]])
        dual = dose / matrix.columns / primal
        dual[self.checks] = price
        return primal, dual

    def _measure(self) -> float:
        """Offer the iterate as a certificate, and set the residuals. Returns the gap that the error costs."""
        matrix, error = self.lp.matrix, self.lp.error
        alpha, prices = self.primal[self.releases], self._on_all_checks(self.dual[self.checks])
        margins, margin_error = matrix.times(alpha), error.times(alpha)
        worth, worth_error = matrix.transposed_times(prices), error.transposed_times(prices)
        self.certificate.offer_plan(alpha, margins - margin_error)
        self.certificate.offer_prices(prices, worth + worth_error)
        aimed = (margins - _ERROR_ALLOWANCE * margin_error)[self.asked]
        self.primal_residual = self.demands * (1 + _HEADROOM) + self.primal[self.checks] - aimed
        self.dual_residual = 1 - worth - _ERROR_ALLOWANCE * worth_error - self.dual[self.releases]
        if self.capped:
            self.dual_residual += self.dual[self.room]
        return 2 * _ERROR_ALLOWANCE * float(prices @ margin_error / max(alpha.sum(), prices @ margins))

    def _advance(self, *, careful: bool) -> None:
        self.tick()
        self.ratio = self.dual / self.primal
        diagonal = self.ratio[self.releases] + (self.ratio[self.room] if self.capped else 0.0)
        self.system.factor(self._on_all_checks(self.ratio[self.checks]), diagonal, careful=careful)
        products = self.primal * self.dual
        mean = products.mean()
        self.rescaling = self._newton(1.0, -2 * products)

        direction = self._direction(1.0, -products)
        centring = np.clip((self._products(direction, self._steps(direction)).mean() / mean) ** 3, 1e-4, 0.9)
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

    def _drop_traces(self) -> None:
        """An interior point has no release at exactly 0. Zero the tiny ones, if the certificate allows."""
        certificate = self.certificate
        alpha, total = certificate.alpha, certificate.total
        for level in (1e-3, 1e-4, 1e-5):
            traces = alpha < level * alpha.mean()
            if traces.any() and certificate.total == total:
                certificate.offer_plan(np.where(traces, 0.0, alpha), allowance=0.8 * (GAP - certificate.gap))
