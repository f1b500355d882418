"""Made-up recordings, whose pulses are closed forms that share no code with the fit."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import gammainc

import mobmc_core as mc


def pumped(lag=0.4, order=3, on=1.0):
    """A pump that is on for `on` s, behind `order` mixing tanks of `lag` s each."""
    return lambda t: gammainc(order, np.maximum(t, 0) / lag) - gammainc(order, np.maximum(t - on, 0) / lag)


def puffed(peak=0.3, order=2):
    return lambda t: (np.maximum(t, 0) / peak * np.exp(1 - np.maximum(t, 0) / peak)) ** order


def diffused(peak=0.5):
    """The arrivals at an absorbing sphere, whose tail is long."""
    return lambda t: (peak / np.maximum(t, 1e-9)) ** 1.5 * np.exp(1.5 - 1.5 * peak / np.maximum(t, 1e-9))


@dataclass
class Made:
    trace: mc.Trace
    bits: np.ndarray
    start: float
    duration: float
    pulse: object
    clean: np.ndarray


def record(
    bits=200,
    pulse=pumped(),  # noqa: B008
    *,
    seed=0,
    duration=1.0,
    rate=10,
    noise=0.05,
    colour=0.0,
    lead=12.34,
    trail=10,
    gain=1.0,
    ones=0.5,
    jitter=0.0,
    doses=0.0,
    baseline=lambda t: 0 * t,
    sensor=lambda level, t: level,
    kept=lambda t: t > -1,
    reach=60,
):
    """`colour` is the noise's correlation time, in s. The first bit is released at `lead`."""
    rng = np.random.default_rng(seed)
    bits = (rng.random(bits) < ones).astype(int) if np.ndim(bits) == 0 else np.asarray(bits)
    count = int((lead + bits.size * duration + trail) * rate)
    times = (np.arange(count) + jitter * rng.uniform(-0.5, 0.5, count)) / rate
    sent = np.append(bits * rng.normal(1, doses, bits.size), 0)
    newest = np.floor((times - lead) / duration).astype(int)
    clean = np.zeros(count)
    for lag in range(reach):
        index = newest - lag
        clean += sent[index.clip(-1, bits.size) % sent.size] * pulse(times - lead - index * duration)
    memory = np.exp(-1 / (colour * rate)) if colour else 0
    shocks = lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(0, noise, count))
    values = gain * (sensor(clean + shocks, times) + baseline(times))
    keep = kept(times)
    return Made(mc.Trace(times[keep], values[keep]), bits, lead, duration, pulse, gain * clean[keep])


def fitted(made, **options):
    """With the bit duration that the sender meant, which is 1 s."""
    return mc.fit_trace(made.trace, made.bits, 1.0, **options)
