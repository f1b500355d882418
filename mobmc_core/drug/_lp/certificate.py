"""The linear program, and the proofs that hold for it whatever the matrix's error and the solver's."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.drug._lp.matrix import CheckMatrix, ErrorBound

MAX_DOSE = 1e18  # Whole molecules still fit a 64-bit integer.
GAP = 1e-5  # The promise: total ≤ (1 + GAP) · lower bound.
ERROR_ALLOWANCE = 1.1  # Solvers aim inside the constraints by this many times the matrix's error.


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

    def bound(self, duals: Floats, activity: Floats | None = None) -> float:
        """Weak duality: a dose that no plan can undercut, from any duals ≥ 0 on the checks.

        `activity` is (A + E)ᵀ @ duals, if the caller has it.
        """
        if activity is None:
            activity = self.matrix.transposed_times(duals) + self.error.transposed_times(duals)
        value = float(self.demands @ duals)
        if value == 0:
            return 0.0
        if self.cap < np.inf and value > self.cap * np.maximum(activity, 0.0).sum() * (1 + 1e-12):
            return np.inf
        scaled = value / max(float(activity.max()), value * 1e-300, 1e-300)
        if self.cap == np.inf:
            return scaled
        return max(scaled, value - self.cap * float(np.maximum(activity - 1, 0.0).sum()))


class Products(NamedTuple):
    """A @ α and Aᵀ @ duals, with bounds on their errors."""

    margins: Floats
    margin_error: Floats
    activity: Floats
    activity_error: Floats


class Certificate:
    """The best plan that surely meets the target, and the best lower bound, among all offered so far."""

    def __init__(self, lp: LinearProgram) -> None:
        self.lp = lp
        self.alpha = np.zeros(lp.matrix.columns)
        self.total = np.inf
        self.duals = np.zeros(lp.matrix.rows)
        self.lower_bound = 0.0
        self.method, self.iterations = "", 0  # The last method tried, and the Newton steps of all.
        self.error_gap = 0.0  # The gap that the matrix's error alone leaves, at the last pair offered.

    @property
    def gap(self) -> float:
        return self.total / self.lower_bound - 1 if 0 < self.lower_bound < np.inf else np.inf

    @property
    def error_explains_gap(self) -> bool:
        return self.gap < 2 * self.error_gap

    @property
    def unreachable(self) -> bool:
        return self.lower_bound > self.lp.dose_limit

    def settled(self, *, any_plan: bool, gap: float = GAP) -> bool:
        """Whether it proves that there is no plan, or holds one within `gap`; with `any_plan`, any one."""
        return self.unreachable or (self.total < np.inf if any_plan else self.gap <= gap)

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

    def offer_duals(self, duals: Floats, activity: Floats | None = None) -> None:
        if (bound := self.lp.bound(duals, activity)) > self.lower_bound:
            self.duals, self.lower_bound = duals, bound

    def offer_pair(self, alpha: Floats, duals: Floats) -> Products:
        """Offer a plan and duals, each cut to its bounds. Returns the products of the two as they came."""
        matrix, error = self.lp.matrix, self.lp.error
        margins, margin_error = matrix.times(alpha), error.times(np.abs(alpha))
        activity, activity_error = matrix.transposed_times(duals), error.transposed_times(np.abs(duals))
        if alpha.min() >= 0 and alpha.max() <= self.lp.cap:
            self.offer_plan(alpha, margins - margin_error)
        else:
            self.offer_plan(alpha.clip(0, self.lp.cap))
        if duals.min() >= 0:
            self.offer_duals(duals, activity + activity_error)
        else:
            self.offer_duals(duals.clip(0))
        self.error_gap = (
            2 * ERROR_ALLOWANCE * float(np.abs(duals) @ margin_error / max(alpha.sum(), duals @ margins))
        )
        return Products(margins, margin_error, activity, activity_error)

    def offer_check(self, check: int) -> None:
        """The bound that one check gives by itself."""
        duals = np.zeros(self.lp.matrix.rows)
        duals[check] = 1.0
        self.offer_duals(duals)

    def drop_traces(self) -> None:
        """An interior point has no release at exactly 0. Zero those that are small and have a reduced cost.

        As many go as the gap allows.
        """
        # A plan that touches the cap cannot be scaled up afterwards, so the releases below it rise first.
        alpha, total = np.minimum(self.alpha * (1 + 0.2 * GAP), self.lp.cap), self.total
        activity = self.lp.matrix.transposed_times(self.duals)
        for level in 10.0 ** np.arange(-1, -7, -1):
            traces = alpha * activity.clip(0.01) < level * alpha.mean() * (1 - activity).clip(max=1)
            if self.total != total or not traces.any():
                break
            self.offer_plan(np.where(traces, 0.0, alpha), allowance=0.2 * (GAP - self.gap))
