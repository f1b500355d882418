"""Exact solutions and brute-force walks that the simulators are compared with."""

import numpy as np
from scipy import integrate, special, stats


def reflected_cdf(r, r0, wall, d, t):
    """Pr(distance ≤ r) outside a reflecting sphere (Carslaw and Jaeger's solution), by quadrature."""
    spread = np.sqrt(4 * d * t)
    grid = np.linspace(wall, r0 + 8 * spread, 40_001)
    image = (grid + r0 - 2 * wall) / spread
    gaussians = (np.exp(-(((grid - r0) / spread) ** 2)) + np.exp(-(image**2))) / (np.sqrt(np.pi) * spread)
    curvature = np.exp(-(image**2)) * special.erfcx(image + spread / (2 * wall)) / wall
    return np.interp(
        r, grid, integrate.cumulative_trapezoid(grid / r0 * (gaussians - curvature), grid, initial=0)
    )


def bouncing_walk(r0, wall, d, t, steps, count, rng):
    """The paper's particle simulation: short 3-D steps, each undone if it ends inside the wall."""
    position = np.tile([r0, 0.0, 0.0], (count, 1))
    for _ in range(steps):
        moved = position + rng.normal(0, np.sqrt(2 * d * t / steps), position.shape)
        position = np.where((np.vecdot(moved, moved) > wall**2)[:, None], moved, position)
    return np.linalg.norm(position, axis=1)


def assert_fractions_agree(fractions, count, chances, slack=0.0):
    """Fail if any of the fractions is further from its chance than one run in 10,000 would be."""
    events = np.rint(np.asarray(fractions) * count)
    chances = np.asarray(chances)
    too_few = stats.binom.cdf(events, count, np.clip(chances - slack, 0, 1))
    too_many = stats.binom.sf(events - 1, count, np.clip(chances + slack, 0, 1))
    assert np.minimum(too_few, too_many).min() > 0.5e-4 / events.size, (fractions, chances)
