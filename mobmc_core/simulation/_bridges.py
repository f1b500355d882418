"""Whether a step between two given points in space touched the sphere. This is exact at any step length.

Given its ends, a step is a Brownian bridge whatever the uniform drift. To reach the sphere, it must first reach the
tangent plane that faces its start, and the chance, time and place of that have closed forms. From there the rest is
a bridge again. Near the surface each round about squares the gap, so a few rounds settle it.
"""

import numpy as np
from numpy.random import Generator

from mobmc_core._validation import Floats
from mobmc_core.simulation._stepper import Indices, PerStep, displacements, distance

_CONTACT = 1e-9  # A gap of this many radii is a touch.


def bridges_touching(start: Floats, end: Floats, variance: PerStep, radius: float, rng: Generator) -> Indices:
    """The steps that touched the sphere. Both ends have the shape (3, n)."""
    touched = distance(end) <= radius
    going, left = np.arange(touched.size), np.broadcast_to(variance, touched.size)
    while going.size:
        r = distance(start)
        touched[going[r <= radius * (1 + _CONTACT)]] = True
        # How far each end is from the plane. The last is negative if it lies behind it.
        gap, last = r - radius, np.einsum("xn,xn->n", start, end) / np.maximum(r, radius) - radius
        crosses = 2 * gap * last < left * rng.standard_exponential(going.size)
        kept = np.flatnonzero(crosses & ~touched[going])
        going, left, start, end = going[kept], left[kept], start.take(kept, axis=1), end.take(kept, axis=1)
        normal, share = start / r[kept], _share_before_plane(gap[kept], np.abs(last[kept]), left, rng)
        left = left * (1 - share)
        start += share * (end - start) + displacements(share * left, going.size, rng)
        start += normal * (radius - np.einsum("xn,xn->n", start, normal))
    return np.flatnonzero(touched)


def _share_before_plane(gap: Floats, last: Floats, variance: Floats, rng: Generator) -> Floats:
    """The share s of its time after which a bridge that meets a plane first does so.

    s/(1 − s) is inverse Gaussian, with the mean gap/last and the shape gap²/variance. This is the sampler of
    Michael, Schucany and Haas (1976), in a form that keeps its digits when an end lies on the plane.
    """
    spread = variance / (2 * gap) * rng.standard_normal(gap.size) ** 2
    root = last + spread + np.sqrt(spread * (spread + 2 * last))
    is_early = rng.random(gap.size) * (root + last) <= root
    return gap / (gap + np.where(is_early, root, last * last / np.maximum(root, 1e-300)))
