"""A primal-dual interior-point method: Mehrotra's predictor and corrector, with Gondzio's centring.

The variables come in complementary pairs, stored as two vectors with the same layout:

    primal = [α,             slack of each check,  cap − α]
    dual   = [reduced cost,  price of each check,  price of the cap]

The method aims inside the matrix's error bound on both sides, so that its iterates make certificates.
"""

from collections.abc import Callable

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.drug._certificate import Certificate
from mobmc_core.drug._newton import NewtonSystem

Direction = tuple[Floats, Floats]

_MAX_ITERATIONS = 150
_GOAL = 2e-6
_HEADROOM = 1e-8
_ERROR_ALLOWANCE = 1.25
_CENTRINGS = 2
_TO_BOUNDARY = 0.995
_START_DOSE = 10.0
_START_PRICE = 0.5


class InteriorPoint:
    def __init__(self, certificate: Certificate) -> None:
        self.certificate, self.lp = certificate, certificate.lp
        columns, checks = self.lp.matrix.columns, self.lp.asked.size
        self.capped = self.lp.cap < np.inf
        self.releases = slice(0, columns)
        self.checks = slice(columns, columns + checks)
        self.room = slice(columns + checks, None)
        self.asked = slice(None) if checks == self.lp.matrix.rows else self.lp.asked
        self.demands = self.lp.demands[self.asked]
        self.system = NewtonSystem(self.lp.matrix)
        self.careful = False
        self.primal, self.dual = self._start()

    def run(self, tick: Callable[[], None]) -> None:
        """Improve the certificate until it closes, proves that there is no plan, or cannot get better."""
        for _ in range(_MAX_ITERATIONS):
            tick()
            blur = self._measure()
            if self.certificate.unreachable or self.certificate.gap <= _GOAL:
                break
            complementarity = self.primal @ self.dual / self.primal[self.releases].sum()
            if complementarity < 1e-11 or (blur > 1e-7 and complementarity < 0.1 * min(blur, 1e-2)):
                break
            self._advance()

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
        primal = np.concatenate([alpha, np.full(checks, dose / checks / price), room])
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
        return 2 * _ERROR_ALLOWANCE * float(prices @ margin_error / alpha.sum())

    def _advance(self) -> None:
        self.ratio = self.dual / self.primal
        diagonal = self.ratio[self.releases] + (self.ratio[self.room] if self.capped else 0.0)
        self.system.factor(self._on_all_checks(self.ratio[self.checks]), diagonal, careful=self.careful)
        products = self.primal * self.dual
        mean = products.mean()

        direction = self._direction(-products)
        target = mean * max((self._products(direction, self._steps(direction)).mean() / mean) ** 3, 1e-4)
        change = target - products - direction[0] * direction[1]
        direction = self._direction(change)
        steps = self._steps(direction)
        for _ in range(_CENTRINGS):
            if steps.min() > 0.8:
                break
            trial = self._products(direction, np.minimum(1.5 * steps + 0.2, 1.0))
            change = change + np.maximum(np.clip(trial, 0.1 * target, 10 * target) - trial, -10 * target)
            centred = self._direction(change)
            longer = self._steps(centred)
            if longer.sum() < 1.02 * steps.sum():
                break
            direction, steps = centred, longer
        self.steps = steps
        self.primal = self.primal + _TO_BOUNDARY * steps[0] * direction[0]
        self.dual = self.dual + _TO_BOUNDARY * steps[1] * direction[1]

    def _direction(self, change: Floats) -> Direction:
        """The Newton step that clears the residuals and changes each product primal·dual by `change`."""
        matrix, pull = self.lp.matrix, change / self.primal
        on_checks = self._on_all_checks(pull[self.checks] + self.ratio[self.checks] * self.primal_residual)
        right = matrix.transposed_times(on_checks) + pull[self.releases] - self.dual_residual
        if self.capped:
            right -= pull[self.room]
        alpha = self.system.solve(right)
        slack = matrix.times(alpha)[self.asked] - self.primal_residual
        primal = np.concatenate([alpha, slack, -alpha] if self.capped else [alpha, slack])
        return primal, pull - self.ratio * primal

    def _steps(self, direction: Direction) -> Floats:
        """The longest primal and dual steps, up to 1, that keep every variable positive."""
        return 1 / np.maximum([-(direction[0] / self.primal).min(), -(direction[1] / self.dual).min()], 1.0)

    def _products(self, direction: Direction, steps: Floats) -> Floats:
        return (self.primal + steps[0] * direction[0]) * (self.dual + steps[1] * direction[1])
