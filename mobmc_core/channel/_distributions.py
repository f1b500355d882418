"""The laws of r(t), h(t, τ) and p(t, T_b), with the vocabulary of frozen scipy.stats distributions."""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from mobmc_core._validation import Floats, ParameterError, checked_array, real_array
from mobmc_core.channel._motions.radial import RadialMotion
from mobmc_core.channel._newton import newton_root
from mobmc_core.channel._quadrature import ROWS_AT_ONCE, log_moment, log_variance
from mobmc_core.channel._responses import Response
from mobmc_core.channel._special import Real, log_normal_pdf


class Distribution(ABC):
    """A random quantity X of the channel, with the methods of a frozen `scipy.stats` distribution.

    `Channel.distance`, `Channel.cir` and `Channel.absorption` make one, and give its formula and unit.
    Methods broadcast their argument against its times.

    It may have atoms: h has one at 0 and p one at 1 if the carrier can be inside an absorbing receiver, and
    with no motion the whole law is one. `pdf` is the density of the rest; every other method counts the atoms.

    Examples:
        >>> import mobmc_core as mc
        >>> h = mc.Channel().cir(t=3600, tau=0.17)
        >>> print(f"mean {h.mean():.4f}, median {h.median():.4f}, Pr(h <= mean) = {h.cdf(h.mean()):.2f}")
        mean 0.0428, median 0.0066, Pr(h <= mean) = 0.72
        >>> h.rvs(1000, random_state=0).shape
        (1000,)
    """

    def __init__(self, motion: RadialMotion, spread: Floats) -> None:
        self._motion, self._r0 = motion, motion.start
        self._moves = spread > 1e-100 * self._r0
        # Still cases get a harmless stand-in, and their results are replaced afterwards.
        self._spread = np.where(self._moves, spread, self._r0)

    def mean(self) -> Any:
        """E[X]."""
        return self._either(self._mean(), self._at_rest)

    def var(self) -> Any:
        """E[(X − E[X])²]."""
        return self.std() ** 2

    def std(self) -> Any:
        """The square root of the variance."""
        return self._either(self._std(), 0.0)

    def pdf(self, x: ArrayLike) -> Any:
        """The density, without the atoms. That of h is infinite at the peak of h over the distance."""
        return self._either(self._pdf(self._argument("x", real_array("x", x))), 0.0)

    def cdf(self, x: ArrayLike) -> Any:
        """Pr(X <= x)."""
        x = self._argument("x", real_array("x", x))
        return self._either(self._tails(x)[0], x >= self._at_rest)

    def sf(self, x: ArrayLike) -> Any:
        """Pr(X > x), with full relative accuracy where it is small."""
        x = self._argument("x", real_array("x", x))
        return self._either(self._tails(x)[1], x < self._at_rest)

    def ppf(self, q: ArrayLike) -> Any:
        """The least x with cdf(x) >= q."""
        q = self._argument("q", checked_array("q", q, at_least=0, at_most=1))
        return self._either(self._quantile(q, 1 - q), self._at_rest)

    def isf(self, q: ArrayLike) -> Any:
        """The least x with sf(x) <= q."""
        q = self._argument("q", checked_array("q", q, at_least=0, at_most=1))
        return self._either(self._quantile(1 - q, q), self._at_rest)

    def median(self) -> Any:
        """The least x with cdf(x) >= 1/2."""
        return self.ppf(0.5)

    def support(self) -> tuple[Any, Any]:
        """The least and the greatest possible value."""
        return self._either(self._least(), self._at_rest), self._either(self._largest(), self._at_rest)

    def rvs(self, size: int | tuple[int, ...] | None = None, random_state: Any = None) -> Any:
        """Independent samples. `random_state` is a seed or a NumPy generator."""
        try:
            shape = self._spread.shape if size is None else size
            spread = np.broadcast_to(np.where(self._moves, self._spread, 0.0), shape)
        except (TypeError, ValueError):
            raise ParameterError(
                "size", f"must be a shape that holds {self._spread.shape}, not {size!r}"
            ) from None
        return self._sample(spread, np.random.default_rng(random_state))[()]

    def _rough_quantiles(self, levels: Floats) -> Floats:
        return self.ppf(levels.reshape(-1, *[1] * self._spread.ndim))

    def _least(self) -> float:
        return 0.0

    def _either(self, moving: ArrayLike, still: ArrayLike) -> Any:
        return np.where(self._moves, moving, still)[()]

    def _argument(self, name: str, values: Floats) -> Floats:
        return broadcast(**{"the distribution": self._spread, name: values})[1]

    def _distance_quantile(self, below: Floats, above: Floats) -> Floats:
        """The distance with mass `below` under it and `above` over it; the smaller of the two is used."""
        motion, spread, goal = self._motion, self._spread, normal_score(below, above)

        def step(r: Floats) -> tuple[Floats, Floats]:
            score = normal_score(motion.cdf(r, spread), motion.sf(r, spread))
            slope = np.exp(motion.log_density_at(r, spread) - log_normal_pdf(score))
            return score - goal, r - (score - goal) / slope

        farthest = np.where(np.isfinite(goal), self._r0 + 45 * spread, motion.floor)
        r = newton_root(step, motion.floor, farthest, self._typical_distance(goal))
        return np.where(above == 0, np.inf, r)

    def _typical_distance(self, score: Floats) -> Floats:
        """Roughly the distance with this normal score."""
        centre = np.hypot(self._r0, 1.5 * self._spread)
        return np.maximum(centre + self._spread * score, (centre + 2 * self._motion.floor) / 3)

    @property
    @abstractmethod
    def _at_rest(self) -> Floats: ...
    @abstractmethod
    def _sample(self, spread: Floats, generator: np.random.Generator) -> Floats: ...
    @abstractmethod
    def _mean(self) -> Floats: ...
    @abstractmethod
    def _std(self) -> Floats: ...
    @abstractmethod
    def _largest(self) -> Real: ...
    @abstractmethod
    def _pdf(self, x: Floats) -> Floats: ...
    @abstractmethod
    def _tails(self, x: Floats) -> tuple[Floats, Floats]: ...
    @abstractmethod
    def _quantile(self, below: Floats, above: Floats) -> Floats: ...


def rough_quantiles(distribution: Distribution, levels: ArrayLike) -> Floats:
    """`ppf` for a plot, at levels from 0.01 to 0.99, along a new first axis.

    With an absorbing receiver in a flow each level is met to about 0.02, which is far quicker. Elsewhere it is exact.
    """
    return distribution._rough_quantiles(np.ravel(levels))


def normal_score(below: Floats, above: Floats) -> Floats:
    """The standard normal value with these two tails, from the smaller."""
    return np.where(below < above, 1.0, -1.0) * ndtri(np.minimum(below, above))


def broadcast(**arrays: Floats) -> tuple[Floats, ...]:
    """The arrays in a common shape, or an error that names them."""
    try:
        return np.broadcast_arrays(*arrays.values())
    except ValueError:
        *others, (name, array) = arrays.items()
        shapes = " and ".join(f"{other} {value.shape}" for other, value in others)
        raise ParameterError(
            name, f"has shape {array.shape}, which does not broadcast with {shapes}"
        ) from None


class DistanceDistribution(Distribution):
    """Lemma 1, or its like for another motion."""

    @property
    def _at_rest(self) -> Floats:
        return np.asarray(self._r0)

    def _sample(self, spread: Floats, generator: np.random.Generator) -> Floats:
        return self._motion.sample(spread, generator)

    def _mean(self) -> Floats:
        return self._motion.mean(self._spread)

    def _std(self) -> Floats:
        return np.sqrt(self._motion.variance(self._spread))

    def _least(self) -> float:
        return self._motion.floor

    def _largest(self) -> float:
        return np.inf

    def _clipped(self, x: Floats) -> Floats:
        return np.clip(x, 0.0, 2 * self._r0 + 45 * self._spread)

    def _pdf(self, x: Floats) -> Floats:
        r = self._clipped(x)
        return np.exp(self._motion.log_density_at(r, self._spread))

    def _tails(self, x: Floats) -> tuple[Floats, Floats]:
        r = self._clipped(x)
        return self._motion.cdf(r, self._spread), self._motion.sf(r, self._spread)

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        return self._distance_quantile(below, above)


class ResponseDistribution(Distribution):
    """A response at the random distance: Theorems 1 and 2, and Corollaries 1 to 3."""

    def __init__(self, motion: RadialMotion, spread: Floats, response: Response) -> None:
        super().__init__(motion, spread)
        self._response = response

    @property
    def _at_rest(self) -> Floats:
        return self._response.value(self._r0)

    def _sample(self, spread: Floats, generator: np.random.Generator) -> Floats:
        return self._response.value(self._motion.sample(spread, generator))

    def _batches(self) -> list[tuple[slice, Response, Floats]]:
        delay, spread = self._response.delay.reshape(-1, 1), self._spread.reshape(-1, 1)
        parts = (slice(start, start + ROWS_AT_ONCE) for start in range(0, len(spread), ROWS_AT_ONCE))
        return [(rows, replace(self._response, delay=delay[rows]), spread[rows]) for rows in parts]

    @cached_property
    def _log_mean(self) -> Floats:
        result = np.empty((self._spread.size, 1))
        for rows, response, spread in self._batches():
            result[rows] = log_moment(response, self._motion.rows(rows), spread, 1)
        return result

    @cached_property
    def _log_std(self) -> Floats:
        result = np.empty((self._spread.size, 1))
        for rows, response, spread in self._batches():
            result[rows] = log_variance(response, self._motion.rows(rows), spread, self._log_mean[rows]) / 2
        return result

    def _mean(self) -> Floats:
        return np.minimum(np.exp(self._log_mean).reshape(self._spread.shape), self._largest())

    def _std(self) -> Floats:
        return np.exp(self._log_std).reshape(self._spread.shape)

    def _largest(self) -> Floats:
        return self._response.largest

    @property
    def _rises(self) -> bool:
        """Whether each value is also met on the near side of the peak, as h is and p is not."""
        return bool((self._response.peak > self._response.edge).any())

    def _roots(self, x: Floats) -> tuple[Floats, Floats]:
        """The distances between which the response exceeds x."""
        level = np.log(np.maximum(x, np.nextafter(0, 1)))
        near = self._response.near_root(level) if self._rises else np.zeros(level.shape)
        return near, self._response.far_root(level)

    def _outside_and_between(self, near: Floats, far: Floats) -> tuple[Floats, Floats]:
        under, over = self._motion.cdf(near, self._spread), self._motion.sf(far, self._spread)
        between = np.where(
            under < over,
            self._motion.cdf(far, self._spread) - under,
            self._motion.sf(near, self._spread) - over,
        )
        return np.minimum(under + over, 1.0), np.maximum(between, 0.0)

    def _pdf(self, x: Floats) -> Floats:
        response, (near, far) = self._response, self._roots(x)

        def density(r: Floats) -> Floats:
            with np.errstate(over="ignore", invalid="ignore"):  # Both occur only at or past the peak.
                return np.exp(self._motion.log_density_at(r, self._spread) - response.log_steepness(r))

        total, top = density(far), np.exp(response.log_outside(response.peak))
        if self._rises:
            # The response need not vanish at the edge, and a lower level than it has there is met once.
            total = total + np.where(x > np.exp(response.log_outside(response.edge)), density(near), 0.0)
        at_peak = (x > 0) & (x == top) & (response.peak > response.edge)
        return np.select([(x > 0) & (x < top), at_peak], [total, np.inf], 0.0)

    def _tails(self, x: Floats) -> tuple[Floats, Floats]:
        near, far = self._roots(x)
        # The response is positive at every distance, however far, even where floats underflow.
        below, above = self._outside_and_between(near, np.where(x > 0, far, 2 * self._r0 + 45 * self._spread))
        beyond = [x < 0, (x >= self._largest()) & (x > 0)]
        return np.select(beyond, [0.0, 1.0], below), np.select(beyond, [1.0, 0.0], above)

    def _quantile(self, below: Floats, above: Floats) -> Floats:
        response = self._response
        if self._rises:
            far = self._far_quantile(below, above)
        else:
            far = np.minimum(self._distance_quantile(above, below), response.outer)
        return np.select([below == 0, above == 0], [0.0, self._largest()], response.value(far))

    def _far_quantile(self, below: Floats, above: Floats) -> Floats:
        """The distance past the peak at which the response has that quantile."""
        response, motion, spread = self._response, self._motion, self._spread
        goal, near = normal_score(above, below), None

        def step(far: Floats) -> tuple[Floats, Floats]:
            nonlocal near
            near = response.near_root(response.log_outside(far), near)
            score = -normal_score(*self._outside_and_between(near, far))
            # The near root moves inwards as the far one moves out, until it meets the edge.
            log_pace = response.log_steepness(far) - response.log_steepness(near)
            from_near = np.where(
                near > response.edge, motion.log_density_at(near, spread) + log_pace, -np.inf
            )
            slope = np.exp(
                np.logaddexp(motion.log_density_at(far, spread), from_near) - log_normal_pdf(score)
            )
            return score - goal, far - (score - goal) / slope

        # So much lies inside the receiver, or out of its reach, that the quantile is 0.
        silent = below <= motion.cdf(response.edge, spread) + motion.sf(response.outer, spread)
        # Each side of the peak alone puts the quantile too high, so the lower of the two is the better start.
        inner = response.far_root(
            response.log_outside(np.minimum(self._typical_distance(-goal), response.peak))
        )
        start = np.maximum(self._typical_distance(goal), np.where(inner < response.outer, inner, 0.0))
        start = np.maximum(start, response.peak + above * np.minimum(spread, response.peak - response.edge))
        return newton_root(
            step, np.where(silent | (above == 0), response.outer, response.peak), response.outer, start
        )
