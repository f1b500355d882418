"""The inverse Laplace transforms in the series for an absorbing sphere, each over that of degree 0.

Degree 0 is the still fluid's closed form, so only these ratios are numerical. They lie between 0 and 1, and
are smooth. Lengths are in radii: a `gap` is r/a − 1, a `time` is D·τ/a², and a `decay` is a rate times a²/D.

With q = √(s·a²/D), the transform k_l(q·r/a)/k_l(q) is that of degree 0 times y_l(a/(q·r))/y_l(1/q), where y_l
is a Bessel polynomial. In w = q·√time the integrand is a Gaussian about u = gap/√(4·time), and the midpoint
rule along a vertical line converges geometrically.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import erfcx, expit

from mobmc_core._validation import Floats
from mobmc_core.channel._special import SQRT_PI, mean_fall

_FAR = 8.0  # Of the pole from the Gaussian's centre. Beyond it only the pole counts, or only the line.
_TIMES = 1e-30, 1e24  # The ratios have reached their limits here, and the polynomials do not overflow.


@dataclass(frozen=True)
class Inversion:
    """The ratios of the degrees below `count`, good to about `tolerance`. Arguments are flat and of one size."""

    count: int
    tolerance: float

    @cached_property
    def _line(self) -> tuple[float, float, Floats]:
        """How far the line keeps from the poles in the left half-plane, its step, and its nodes as a column."""
        digits = -np.log(self.tolerance)
        step = 1.9 / np.sqrt(digits)
        least = digits * step / (2 * np.pi)
        return least, step, np.arange(step / 2, np.sqrt(digits + least**2 + 2), step)[:, None]

    def _contour(self, gap: Floats, time: Floats) -> tuple[Floats, Floats, np.ndarray, np.ndarray]:
        """√time, u, the nodes w, and their weights times w·exp((w − u)²)."""
        least, step, heights = self._line
        root = np.sqrt(np.clip(time, *_TIMES))
        u = gap / (2 * root)
        shift = np.maximum(least - u, 0.0)
        nodes = (u + shift) + 1j * heights
        # Powers of one turn spare a complex exponential for each node.
        half_turn = np.exp(1j * step * shift)
        weights = np.tile(half_turn * half_turn, (len(heights), 1))
        weights[0] = half_turn * np.exp(shift * shift)
        np.cumprod(weights, axis=0, out=weights)
        weights *= 2 * step * np.exp(-(heights**2))
        weights *= nodes
        return root, u, nodes, weights

    def _excess(self, gap: Floats, x: np.ndarray, weights: np.ndarray) -> Floats:
        """Re Σ weights·[y_l(x/(1 + gap))/y_l(x) − 1]/gap. The difference has a recurrence, so nothing cancels."""
        sums, far = np.zeros((self.count, gap.size)), x * (1 / (1 + gap))
        earlier, value = 1.0, 1 + x
        earlier_change, change = 0.0, -far
        for degree in range(1, self.count):
            sums[degree] = (weights * change / value).real.sum(axis=0)
            if degree + 1 < self.count:
                factor = 2 * degree + 1
                earlier_change, change = change, factor * far * (change - value) + earlier_change
                earlier, value = value, factor * x * value + earlier
        return sums

    def of_rate(self, gap: Floats, time: Floats) -> Floats:
        root, _, nodes, weights = self._contour(gap, time)
        return 1 + 2 / SQRT_PI * root * self._excess(gap, root / nodes, weights)

    def of_share(self, gap: Floats, time: Floats, decay: float, *, later: bool) -> Floats:
        """Of what arrives until `time`, or else `later`.

        The pole at w = v = √(decay·time) may lie anywhere, even on the line. What it does to the midpoint rule
        is known exactly, and is put right.
        """
        root, u, nodes, weights = self._contour(gap, time)
        step, v, side = self._line[1], np.sqrt(decay) * root, -1.0 if later else 1.0
        lead, whole = _scaled_share(u, v, later=later)
        line = self._excess(gap, root / nodes, weights / ((nodes - v) * (nodes + v))) * (side / np.pi)
        past = side * (v - nodes[0].real)
        residue = np.exp(np.minimum(lead, _FAR) ** 2 * (past > -np.pi / step)) * (past > -np.pi / step)
        residue *= expit(2 * np.pi / step * past)
        pole = self._excess(
            gap, np.full((1, gap.size), min(decay, 1e300) ** -0.5 if decay > 1e-24 else 1e12), residue
        )
        return 1 + gap * (line * (lead < _FAR) + pole) / whole


def settling_time(gap: float, decay: float) -> float:
    """From then on, the ratios of what has arrived no longer change."""
    return float(np.square((_FAR + np.sqrt(_FAR**2 + 2 * gap * np.sqrt(decay))) / 2) / max(decay, 1e-200))


def _scaled_share(u: Floats, v: Floats, *, later: bool) -> tuple[Floats, Floats]:
    """How far the pole leads the Gaussian, up to _FAR; and r/a times the share, over exp(−2uv − lead²)."""
    lead = np.minimum(u - v if later else v - u, _FAR)
    if not later:
        return lead, (erfcx(-lead) + erfcx(u + v)) / 2
    span = np.where(lead < _FAR, 2 * u, u + v + _FAR)
    return lead, mean_fall(-lead, span, erfcx(u + v)) * span / 2


def log_share(gap: Floats, time: Floats, decay: float, *, later: bool) -> Floats:
    """The share of degree 0 that arrives until `time`, or else `later`. The arguments broadcast."""
    root = np.sqrt(time)
    lead, whole = _scaled_share(*np.broadcast_arrays(gap / (2 * root), np.sqrt(decay) * root), later=later)
    return np.log(whole / (1 + gap)) - gap * np.sqrt(decay) - lead**2
