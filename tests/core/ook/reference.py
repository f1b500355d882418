"""Error rates worked out slowly, with none of the package's formulas."""

import itertools

import mpmath as mp
import numpy as np
from scipy import special, stats

from mobmc_core import simulate_distances


def precise_share(channel, r, delay):
    """p(r, delay) in mpmath."""
    a, k = mp.mpf(channel.a_rx), channel.degradation
    length = mp.sqrt(4 * channel.d1 * mp.mpf(delay))
    if channel.receiver == "passive":
        near, far = (r - a) / length, (r + a) / length
        edge = length / (2 * r * mp.sqrt(mp.pi)) * (mp.exp(-(near**2)) - mp.exp(-(far**2)))
        return ((mp.erfc(near) - mp.erfc(far)) / 2 - edge) * mp.exp(-k * delay)
    if r <= a:
        return mp.mpf(1)
    gap, decay = (r - a) / length, mp.sqrt(k * delay)
    return a / (2 * r) * sum(mp.exp(2 * s * gap * decay) * mp.erfc(gap + s * decay) for s in (-1, 1))


def precise_ber(link, bit, alpha, threshold):
    """One bit's error rate without interference, by 25-digit quadrature."""
    channel, noise, delay = link.channel, mp.mpf(link.noise), link.sampling_time or link.interval

    def chance(share, above):
        mean = noise + alpha * share
        if link.counting == "poisson":
            limits = (0, mean) if above else (mean, mp.inf)
            return mp.gammainc(int(threshold) + 1, *limits, regularized=True)
        score = (threshold - mean) / mp.sqrt(noise + alpha * share * (1 - share))
        return mp.ncdf(-score if above else score)

    with mp.workdps(25):
        r0, spread = mp.mpf(channel.r0), mp.sqrt(2 * channel.d2 * mp.mpf(link.interval) * bit)
        if not spread:
            return float(chance(0, True) + chance(precise_share(channel, r0, delay), False)) / 2

        def integrand(r):
            density = r / r0 * (mp.npdf(r, r0, spread) - mp.npdf(r, -r0, spread))
            return density * chance(precise_share(channel, r, delay), False)

        edges = _edges(link, float(spread), alpha, threshold)
        # mpmath's tolerance is absolute, so the integrand is scaled to a peak of about 1.
        peak = max(integrand(mp.mpf(r)) for r in edges[1:]) * spread
        miss = peak * mp.quad(lambda r: integrand(r) / peak, edges, method="gauss-legendre", maxdegree=2)
        return float(chance(0, True) + miss) / 2


def _edges(link, spread, alpha, threshold):
    """Panel edges in r: even in the distance, and dense where the mean count passes the threshold."""
    channel, delay = link.channel, link.sampling_time or link.interval
    low, high = max(channel.r0 - 9 * spread, 0), channel.r0 + 30 * spread
    fine = np.geomspace(max(low, channel.a_rx / 100), high, 200_001)
    signal = alpha * channel.absorption_at(fine, delay)
    deviation = np.sqrt(abs(threshold) + link.noise)
    levels = np.append(
        threshold - link.noise + deviation * np.arange(-9, 30, 1.5), deviation / 8.0 ** np.arange(9)
    )
    crossings = np.interp(-levels, -signal, fine)
    edges = np.concatenate([np.linspace(low, high, 40), crossings, fine[::20_000], [channel.a_rx]])
    return np.unique(np.clip(edges, low, high)).tolist()


def shares(link, r, lag):
    """The share of a release from r that is counted `lag` bits later, in floats."""
    channel = link.channel
    if link.memory is not None and lag > link.memory:
        return np.zeros_like(r)
    delay = lag * link.interval + (link.sampling_time or link.interval)
    if channel.receiver == "passive":
        variance = 2 * channel.d1 * delay
        inside = stats.ncx2.cdf(channel.a_rx**2 / variance, 3, r**2 / variance)
        return inside * np.exp(-channel.degradation * delay)
    return _absorbed(channel, r, delay) - (_absorbed(channel, r, delay - link.interval) if lag else 0)


def _absorbed(channel, r, delay):
    r = np.maximum(r, channel.a_rx)
    gap, decay = (r - channel.a_rx) / np.sqrt(4 * channel.d1 * delay), np.sqrt(channel.degradation * delay)
    if channel.reactivity is not None:
        assert not channel.degradation
        rate = channel.reactivity / channel.d1 + 1 / channel.a_rx
        escaping = np.exp(-(gap**2)) * special.erfcx(gap + rate * np.sqrt(channel.d1 * delay))
        share = channel.a_rx / r * channel.reactivity / (rate * channel.d1) * (special.erfc(gap) - escaping)
        return np.where(r > channel.a_rx, share, 1.0)
    early = np.exp(-2 * gap * decay) * special.erfc(gap - decay)
    return channel.a_rx / (2 * r) * (early + np.exp(-(gap**2) - decay**2) * special.erfcx(gap + decay))


def _wrong(link, sent, mean, variance, threshold):
    law = stats.poisson(mean) if link.counting == "poisson" else stats.norm(mean, np.sqrt(variance))
    return np.where(sent, law.cdf(threshold), law.sf(threshold))


def enumerated_ber(link, alpha, threshold):
    """Error rates with interference and nothing moving, summed over every pattern of bits."""
    alpha = np.broadcast_to(alpha, link.bits)
    seen = np.array([shares(link, link.channel.r0, lag) for lag in range(link.bits)])
    result = []
    for bit in range(link.bits):
        sent = np.array(list(itertools.product((0, 1), repeat=bit + 1)))
        released, share = sent * alpha[: bit + 1], seen[bit::-1]
        mean, variance = link.noise + released @ share, link.noise + released @ (share * (1 - share))
        result.append(_wrong(link, sent[:, -1], mean, variance, threshold).mean())
    return np.array(result)


def enumerated_feedback_ber(link, alpha, threshold):
    """The same for a feedback detector, summed over every pattern of bits and every run of decisions."""
    alpha = np.broadcast_to(alpha, link.bits)
    seen = np.array([shares(link, link.channel.r0, lag) for lag in range(link.bits)])
    both = np.array(list(itertools.product((0, 1), repeat=2 * link.bits)))
    sent, decided = both[:, : link.bits], both[:, link.bits :]
    chance = np.full(len(both), 0.5**link.bits)
    for bit in range(link.bits):
        released, share = (sent * alpha)[:, : bit + 1], seen[bit::-1]
        mean, variance = link.noise + released @ share, link.noise + released @ (share * (1 - share))
        level = threshold + (decided * alpha)[:, :bit] @ share[:-1]
        chance *= _wrong(link, 1 - decided[:, bit], mean, variance, level)
    return chance @ (sent != decided)


def _random_frames(link, frames, rng):
    """Distances at each release and the bits sent, both (frames, bits)."""
    if link.channel.reflect:
        return simulate_distances(link.channel, link.times, frames), rng.integers(0, 2, (frames, link.bits))
    steps = rng.normal(0, np.sqrt(2 * link.channel.d2 * link.interval), (frames, link.bits, 3))
    steps[:, 0] = link.channel.r0, 0, 0
    return np.linalg.norm(steps.cumsum(axis=1), axis=2), rng.integers(0, 2, (frames, link.bits))


def averaged_ber(link, alpha, threshold, frames, seed=0):
    """The chance of error given path and bits, averaged over plain random frames; and its standard error."""
    r, sent = _random_frames(link, frames, np.random.default_rng(seed))
    mean, variance = np.full((2, *r.shape), link.noise)
    for lag in range(link.bits if link.isi else 1):
        share = shares(link, r[:, : link.bits - lag], lag)
        arriving = (sent * alpha)[:, : link.bits - lag] * share
        mean[:, lag:] += arriving
        variance[:, lag:] += arriving * (1 - share)
    wrong = _wrong(link, sent, mean, variance, threshold)
    return wrong.mean(axis=0), wrong.std(axis=0) / np.sqrt(frames)


def counted_ber(link, molecules, threshold, frames, seed=0):
    """Errors counted in frames whose whole molecules each arrive at most once; and the standard error."""
    rng = np.random.default_rng(seed)
    r, sent = _random_frames(link, frames, rng)
    if link.counting == "poisson":
        counts = rng.poisson(link.noise, r.shape).astype(float)
    else:
        counts = rng.normal(link.noise, np.sqrt(link.noise), r.shape)
    free, unspent = sent * molecules, np.ones(r.shape)
    for lag in range(link.bits if link.isi else 1):
        live = slice(link.bits - lag)
        share = shares(link, r[:, live], lag)
        arrived = rng.binomial(free[:, live], np.clip(share / np.maximum(unspent[:, live], 1e-12), 0, 1))
        counts[:, lag:] += arrived
        free[:, live] -= arrived
        unspent[:, live] -= share
    ber = ((counts > threshold) != sent).mean(axis=0)
    return ber, np.sqrt(np.maximum(ber, 1 / frames) / frames)
