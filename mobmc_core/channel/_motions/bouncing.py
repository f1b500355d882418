"""A carrier that bounces off the receiver."""

import numpy as np
from scipy.special import erfc, erfcx, log_ndtr, ndtr, ndtri_exp

from mobmc_core._validation import Floats
from mobmc_core.channel import _radial as radial
from mobmc_core.channel._motions.radial import RadialMotion, Singles, squared_bridge
from mobmc_core.channel._special import SQRT_PI, Real, robin_bracket

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)


class BouncingMotion(RadialMotion):
    """The distance is reflected at `floor`, c.

    With the gaps x = r − c and x0 = start − c, v = 2·spread², u = (x + x0)/√v and s = √v/(2c):

        f(r) = (r/start) · [(exp(−(x − x0)²/v) + exp(−u²))/√(πv) − exp(−u²)·erfcx(u + s)/c]
    """

    def _image_factor(self, start: Real, r: Floats, spread: Real) -> Floats:
        gap, first = r - self.floor, np.maximum(start - self.floor, 0.0)
        root = np.sqrt(2) * spread
        exponent = gap * (-2 * first / spread**2)
        if np.max(exponent, initial=-np.inf) < -40:
            return np.ones(np.shape(exponent))
        # The paths that never touch, and those that do. Neither term is negative.
        touched = robin_bracket((gap + first) / root, root / (2 * self.floor))
        touched *= 2 * SQRT_PI * np.exp(np.maximum(exponent, -300.0))
        touched -= np.expm1(exponent)
        return touched

    def _tail_terms(self, gap: Floats, spread: Real) -> tuple[Floats, Floats]:
        """What the image adds to start·sf, and the score of the gap."""
        first, root = self.start - self.floor, np.sqrt(2) * spread
        u = (gap + first) / root
        image = np.exp(-u * u) * (self.floor / 2 * erfcx(u) + gap * erfcx(u + root / (2 * self.floor)))
        return image, (gap - first) / spread

    def sf(self, r: Real, spread: Real) -> Floats:
        gap, first = np.maximum(r - self.floor, 0.0), self.start - self.floor
        image, score = self._tail_terms(gap, spread)
        total = first * radial.sf(gap, first, spread) + self.floor * ndtr(-score) + image
        return np.where(gap > 0, np.minimum(total / self.start, 1.0), 1.0)

    def cdf(self, r: Real, spread: Real) -> Floats:
        gap, spread = np.broadcast_arrays(np.maximum(r - self.floor, 0.0), spread)
        first, result = self.start - self.floor, np.zeros(gap.shape)
        far = gap * np.maximum(first, spread) >= 2 * spread**2
        near = ~far & (gap > 0)
        if far.any():
            image, score = self._tail_terms(gap[far], spread[far])
            free = first * radial.cdf_beyond_origin(gap[far], first, spread[far])
            result[far] = (free + self.floor * ndtr(score) - image) / self.start
        if near.any():
            # The closed form cancels here; the density is nearly a polynomial, so integrate it.
            half = gap[near] / 2
            result[near] = half * (
                self.density(half[:, None] * (1 + _NODES) - first, spread[near, None]) @ _WEIGHTS
            )
        return np.clip(result, 0.0, 1.0)

    def log_cdf(self, r: Real, spread: Real) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(self.cdf(r, spread))

    def _shift_and_variance(self, spread: Floats) -> tuple[Floats, Floats]:
        """E[r] − start and Var[r], from integrals of `sf`. i1 to i3 are the repeated integrals of erfc."""
        floor, first, root = self.floor, self.start - self.floor, np.sqrt(2) * spread
        u, s = np.minimum(first / root, 30.0), root / (2 * floor)
        gaussian, i0 = np.exp(-u * u), erfc(u)
        i1 = gaussian / SQRT_PI - u * i0
        i2 = (i0 - 2 * u * i1) / 4
        # The integral of x²/2 · exp(−u²)·erfcx(u + s) over the gaps. Its closed form cancels for small s.
        closed = floor * (root**2 * i2 - floor * (root * i1 - floor * (i0 - gaussian * erfcx(u + s))))
        third = np.where(s > 2e-4, closed, root**3 * (i1 - 2 * u * i2) / 6)
        shift = (spread**2 - root**2 * i2 + floor * root * i1 - third / floor) / self.start
        square = ((3 * first + floor) * spread**2 + 4 * third) / self.start
        return shift, square - shift * (2 * first + shift)

    def mean(self, spread: Floats) -> Floats:
        return self.start + self._shift_and_variance(spread)[0]

    def variance(self, spread: Floats) -> Floats:
        return self._shift_and_variance(spread)[1]

    def bounced(self, r: Floats, free_end: Floats, spread: Real, generator: np.random.Generator) -> Floats:
        """A step that touches the floor is drawn anew, by Williams's decomposition of the path.

        The gap is a 1-D walk that the floor holds up, until the floor has pushed by an exponential amount.
        It then escapes as the rest of the walk, mirrored in its running minimum (Pitman).
        """
        gaps = (r - self.floor) * (free_end - self.floor)
        near = np.nonzero(np.atleast_1d(gaps < 20 * spread**2))
        if not near[0].size:
            return free_end
        ends = np.array(free_end, ndmin=1)
        r, spread, gaps = (np.broadcast_to(values, ends.shape)[near] for values in (r, spread, gaps))
        clear = np.expm1(np.maximum(gaps, 0.0) * (-2 / spread**2))
        touched = generator.random(r.size) * np.expm1(r * ends[near] * (-2 / spread**2)) <= clear
        gap, spread = r[touched] - self.floor, spread[touched]
        lowest, rise, push = generator.standard_exponential((3, gap.size))
        fall = -spread * ndtri_exp(log_ndtr(-gap / spread) - lowest)
        rise = np.sqrt(fall * fall + 2 * spread**2 * rise) - fall
        escape = np.maximum(fall - gap - self.floor * push, 0.0)
        ends[tuple(axis[touched] for axis in near)] = self.floor + rise + escape
        return ends.reshape(np.shape(free_end))

    def bridge(
        self,
        final: Floats,
        spread: float,
        end_rank: Floats,
        walk: Singles,
        minimum_ranks: Singles,
        elapsed: Singles,
    ) -> Singles:
        """As in `bounced`, the path unfolds into a walk that descends to 0: the length of a 3-D bridge."""
        floor, spread = self.floor / self.start, spread / self.start
        if spread <= 1e-12:
            return np.ones(walk.shape[1:], dtype=np.float32)
        first, last = 1 - floor, np.maximum(final - floor, 0.0)
        descent = _descent(first, last, spread, floor, end_rank)
        height = np.sqrt(squared_bridge(walk, elapsed, spread, [(descent, 0.0), (0.0, 0.0), (0.0, 0.0)]))

        # The least height within each step, given that it stays above 0.
        variance, before, after = np.float32(spread**2) * np.diff(elapsed)[:, None], height[:-1], height[1:]
        chance = np.exp(np.maximum(before * after * (-2 / variance), -60))
        chance += minimum_ranks * (1 - chance)
        lowest = height.copy()
        lowest[1:] = (before + after - np.sqrt(np.square(after - before) - 2 * variance * np.log(chance))) / 2
        for row in range(1, len(lowest)):
            np.minimum(lowest[row], lowest[row - 1], out=lowest[row])

        height += np.maximum(
            np.maximum(np.float32(first) - 2 * lowest, -lowest), (last - descent).astype(np.float32)
        )
        height += np.float32(floor)
        return np.square(height, out=height)


def _descent(first: float, last: Floats, spread: float, floor: float, rank: Floats) -> Floats:
    """The quantile `rank` of the whole way down that a path between two gaps makes, once unfolded.

    Its density is y·exp(−y²/(2·spread²)) from |first − last| on, times exp(−push/floor) where
    push = y − first − last is positive.
    """
    root = np.sqrt(2) * spread
    u, s, exponent = (first + last) / root, root / (2 * floor), -2 * first * last / spread**2
    at_touch = robin_bracket(u, s)
    touched = 2 * SQRT_PI * at_touch * np.exp(exponent)
    total = touched - np.expm1(exponent)
    beyond = np.maximum(1 - rank, 1e-16) * total
    untouched = np.log(
        np.minimum(beyond - touched + np.exp(exponent), 1.0), where=beyond > touched, out=exponent
    )
    descent = np.sqrt((first - last) ** 2 - root**2 * untouched)

    pushed = beyond < touched
    u, goal = u[pushed], np.log(beyond[pushed] / touched[pushed] * at_touch[pushed])
    push = -goal + np.log(at_touch[pushed])
    push /= u + s + np.sqrt((u + s) ** 2 + push)
    for _ in range(6):  # Newton's method on the log of the mass beyond, which is concave.
        bracket = robin_bracket(u + push, s)
        push += (np.log(bracket) - push * (push + 2 * (u + s)) - goal) * SQRT_PI * bracket / (2 * (u + push))
    descent[pushed] += root * push
    return descent
