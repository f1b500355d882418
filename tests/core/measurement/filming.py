"""Made-up microscopy. Blur is a real average over sub-steps, so it does not share the estimator's formula."""

import numpy as np
from scipy import signal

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


def film_motion(
    seed, d_tx=3e-13, msd_exponent=1.0, confinement=None, *, from_centre=False, tracks=60, points=100,
    dimensions=2, frame_time=0.1, noise=4e-8, exposure=0.0, drift=0.0, wander=0.0, missing=0.0, stagger=0,
    spread=0.0,
):  # fmt: skip
    """Any of a channel's motions, in SI units. `exposure` is in frames, and `spread` is that of log MSD."""
    rng = np.random.default_rng(seed)
    fine = 20 if exposure else 1
    shape, step = (tracks, dimensions, points * fine), frame_time / fine
    if confinement:
        decay = np.exp(-d_tx * step / confinement**2)
        kicks = confinement * rng.normal(size=shape)
        kicks[..., 0] *= not from_centre
        kicks[..., 1:] *= np.sqrt(1 - decay**2)
        paths = signal.lfilter([1], [1, -decay], kicks)
    else:
        paths = np.sqrt(2 * d_tx * step**msd_exponent) * _fractional_noise(rng, msd_exponent, shape).cumsum(
            axis=2
        )
    paths *= np.exp(spread * rng.normal(size=(tracks, 1, 1)) / 2 - spread**2 / 4)
    instants = paths.reshape(tracks, dimensions, points, fine)[..., : max(round(exposure * fine), 1)]
    seen = instants.mean(axis=3).transpose(0, 2, 1)
    frames = np.arange(points) + rng.integers(stagger + 1, size=(tracks, 1))
    stage = (drift * frame_time + wander * rng.normal(size=(points + stagger, dimensions))).cumsum(axis=0)
    seen += (
        stage[frames] + noise * rng.normal(size=seen.shape) + rng.uniform(0, 1e-4, (tracks, 1, dimensions))
    )
    kept = rng.random(frames.shape) >= missing
    return Tracks(np.indices(frames.shape)[0][kept], frames[kept] * frame_time, seen[kept])


def _fractional_noise(rng, exponent, shape):
    """Steps of unit variance, by circulant embedding."""
    k = np.arange(shape[-1] + 1.0)
    covariance = ((k + 1) ** exponent - 2 * k**exponent + np.abs(k - 1) ** exponent) / 2
    spectrum = np.fft.rfft(np.append(covariance, covariance[-2:0:-1])).real
    white = rng.normal(size=(*shape[:-1], 2 * shape[-1]))
    return np.fft.irfft(np.sqrt(spectrum) * np.fft.rfft(white))[..., : shape[-1]]
