"""The linear program, and the proofs that hold for it whatever the matrix's error and the solver's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.drug._matrix import CheckMatrix, ErrorBound
from mobmc_core.drug._program import MAX_DOSE

GAP = 1e-5  # The promise: total ≤ (1 + GAP) · lower bound.


@dataclass(frozen=True, eq=False)
class LinearProgram:
    """Minimise Σ α subject to (A @ α)[n] ≥ demands[n] wherever that is positive, and 0 ≤ α ≤ cap."""

    matrix: CheckMatrix
    error: ErrorBound
    demands: Floats
    cap: float  # inf for none

    @cached_property
    def asked(self) -> np.ndarray:
        return np.flatnonzero(self.demands)

    @property
    def dose_limit(self) -> float:
        """A lower bound beyond this proves that there is no plan."""
        return min(MAX_DOSE, self.cap * self.matrix.columns * (1 + 1e-9))

    def sure_margins(self, alpha: Floats) -> Floats:
        """What the true kernel delivers at least, at each check."""
        return self.matrix.times(alpha) - self.error.times(alpha)

    def coverage(self, margins: Floats) -> float:
        """The least ratio of margin to demand."""
        with np.errstate(over="ignore"):
            return float((margins[self.asked] / self.demands[self.asked]).min())

    def bound(self, prices: Floats, worth: Floats | None = None) -> float:
        """Weak duality: a dose that no plan can undercut, from any prices ≥ 0 on the checks.

        `worth` is (A + E)ᵀ @ prices, if the caller has it.
        """
        if worth is None:
            worth = self.matrix.transposed_times(prices) + self.error.transposed_times(prices)
        value = float(self.demands @ prices)
        if value == 0:
            return 0.0
        if self.cap < np.inf and value > self.cap * np.maximum(worth, 0.0).sum() * (1 + 1e-12):
            return np.inf
        scaled = value / max(float(worth.max()), value * 1e-300, 1e-300)
        if self.cap == np.inf:
            return scaled
        return max(scaled, value - self.cap * float(np.maximum(worth - 1, 0.0).sum()))


class Certificate:
    """The best plan that surely meets the target, and the best lower bound, among all offered so far."""

    def __init__(self, lp: LinearProgram) -> None:
        self.lp = lp
        self.alpha = np.zeros(lp.matrix.columns)
        self.total = np.inf
        self.prices = np.zeros(lp.matrix.rows)
        self.lower_bound = 0.0

    @property
    def gap(self) -> float:
        return self.total / self.lower_bound - 1 if 0 < self.lower_bound < np.inf else np.inf

    @property
    def unreachable(self) -> bool:
        return self.lower_bound > self.lp.dose_limit

    def offer_plan(self, alpha: Floats, margins: Floats | None = None, *, allowance: float = 0.0) -> None:
        """Scale `alpha` until it just meets the target. Keep it if it costs at most `allowance` more."""
        coverage = self.lp.coverage(self.lp.sure_margins(alpha) if margins is None else margins)
        if not coverage > 0:
            return
        total = float(alpha.sum()) / coverage
        if total < self.total * (1 + allowance) and float(alpha.max()) / coverage <= self.lp.cap * (
            1 + 1e-12
        ):
            self.alpha, self.total = np.minimum(alpha / coverage, self.lp.cap), total

    def offer_prices(self, prices: Floats, worth: Floats | None = None) -> None:
        if (bound := self.lp.bound(prices, worth)) > self.lower_bound:
            self.prices, self.lower_bound = prices, bound

    def offer_check(self, check: int) -> None:
        """The bound that one check gives by itself."""
        prices = np.zeros(self.lp.matrix.rows)
        prices[check] = 1.0
        self.offer_prices(prices)
