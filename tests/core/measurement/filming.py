"""Made-up microscopy. Blur is a real average over sub-steps, so it does not share the estimator's formula."""

import numpy as np

from mobmc_core.inputs import Tracks

D, FRAME = 4e-13, 0.05
STEP = np.sqrt(2 * D * FRAME)


def film(
    seed, tracks=60, points=80, dimensions=2, noise=0.0, blur=False, drift=0.0, wander=0.0, missing=0.0,
    stagger=0, spread=0.0,
):  # fmt: skip
    """`noise`, `drift` and `wander` are in steps; `spread` is that of log D between tracks."""
    rng = np.random.default_rng(seed)
    fine = 8 if blur else 1
    sizes = STEP * np.exp(spread * rng.normal(size=(tracks, 1, 1)) / 2 - spread**2 / 4)
    paths = (sizes / np.sqrt(fine) * rng.normal(size=(tracks, points * fine, dimensions))).cumsum(axis=1)
    seen = paths.reshape(tracks, points, fine, dimensions).mean(axis=2)
    frames = np.arange(points) + rng.integers(stagger + 1, size=(tracks, 1))
    stage = STEP * (drift + wander * rng.normal(size=(points + stagger, dimensions))).cumsum(axis=0)
    seen += stage[frames] + noise * STEP * rng.normal(size=seen.shape)
    return as_tracks(seen, frames, rng.random(frames.shape) >= missing)


def as_tracks(paths, frames=None, kept=None):
    shape = paths.shape[:2]
    frames = np.broadcast_to(np.arange(shape[1]) if frames is None else frames, shape)
    kept = np.ones(shape, bool) if kept is None else kept
    return Tracks(np.indices(shape)[0][kept], frames[kept] * FRAME, paths[kept])


def fractional(seed, exponent, tracks=60, points=80):
    """Fractional Brownian motion, whose MSD grows as time to this power."""
    t = np.arange(1.0, points + 1)
    covariance = (t[:, None] ** exponent + t**exponent - np.abs(t[:, None] - t) ** exponent) / 2
    normal = np.random.default_rng(seed).normal(size=(tracks, points, 2))
    return as_tracks(STEP * np.linalg.cholesky(covariance) @ normal)
