"""Carriers that share a receiver, and how a few of them stand for many."""

from dataclasses import replace

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import Channel
from mobmc_core.simulation._batches import Batch
from mobmc_core.simulation._brownian import carrier_step, rebound, touching

MOST_WALKED = 16  # Carriers of one swarm.
_STEPS_PER_PULSE = 64
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(160)
_REACH = 6.5
_NARROWEST = 1e-11


def walk_swarms(
    channel: Channel, times: Floats, size: int, batch: Batch, *, reflect: bool, independent: bool
) -> Floats:
    """Distances of `batch.size` swarms of `size` carriers, shape (times.size, batch.size · size).

    `times` has a row for each release. With `independent`, each row starts anew from r0.
    """
    wall = channel.contact if reflect or channel.reflect else None
    distances = np.empty((*times.shape, batch.size * size))
    for index, row in enumerate(times.tolist()):
        if independent or index == 0:
            swarms, now = _Swarms(channel, (batch.size, size), wall, batch.rng), 0.0
        for step, time in enumerate(row):
            distances[index, step], now = swarms.after(time - now), time
        if index % _STEPS_PER_PULSE == 0:
            batch.pulse()
    return distances.reshape(times.size, -1)


class _Swarms:
    def __init__(
        self, channel: Channel, shape: tuple[int, int], wall: float | None, rng: np.random.Generator
    ) -> None:
        self._channel, self._wall, self._rng = channel, wall, rng
        self._distances = np.full(shape, channel.r0).ravel()
        # Directions matter only where several carriers see one receiver move.
        self._offsets = (
            np.tile([channel.r0, 0.0, 0.0], (*shape, 1)) if channel.d_rx and shape[1] > 1 else None
        )

    def after(self, elapsed: float) -> Floats:
        channel, rng, start, offsets = self._channel, self._rng, self._distances, self._offsets
        variance = 2 * channel.d2 * elapsed
        if offsets is None or not elapsed:
            self._distances = carrier_step(start, variance, self._wall, rng)
            return self._distances
        offsets += rng.normal(0, np.sqrt(2 * channel.d_tx * elapsed), offsets.shape)
        offsets -= rng.normal(0, np.sqrt(2 * channel.d_rx * elapsed), (len(offsets), 1, 3))
        flat = offsets.reshape(-1, 3)
        self._distances = end = np.sqrt(np.einsum("px,px->p", flat, flat))
        if self._wall is not None and (touched := touching(start, end, variance, self._wall, rng)).size:
            # The distance after a bounce is exact. Its direction is taken from the free step.
            bounced = rebound(start[touched], variance, self._wall, rng)[0]
            flat[touched] *= (bounced / end[touched])[:, None]
            end[touched] = bounced
        return end


def distance_laws(channel: Channel, times: Floats, *, reflect: bool) -> tuple[Floats, Floats]:
    """Distances and their probabilities, a row for each time: an endless swarm. The last is inside the receiver."""
    channel = replace(channel, reflect=reflect or channel.reflect)
    # A law must be wider than the rounding of r0, or it would fall between the nodes.
    earliest = max(1e-12 * times.max() + 1e-12, (_NARROWEST * channel.r0) ** 2 / (2 * channel.d2))
    later = np.maximum(times, earliest)[:, None]
    law, reach = channel.distance(later), _REACH * np.sqrt(2 * channel.d2 * later)
    low = np.maximum(channel.r0 - reach, channel.contact if channel.reflect else channel.a_rx)
    places = (1 + _NODES) / 2
    distances = low + (channel.r0 + reach - low) * places**2
    masses = np.hstack(
        [law.pdf(distances) * (channel.r0 + reach - low) * places * _WEIGHTS, law.cdf(channel.a_rx)]
    )
    distances = np.hstack([distances, np.full(low.shape, channel.a_rx / 2)])
    return distances, masses / masses.sum(axis=1, keepdims=True)


def enlarged(rates: Floats, carriers: int, mean: Floats, together: bool, rng: np.random.Generator) -> Floats:
    """The rates of swarms of `carriers`, from those of fewer walked ones, shape (times, swarms, walked).

    So few cannot find the mean as sharply as the many keep to it, so the swarms scatter about the given one.
    If they move `together` with a receiver, the scatter loses the part that more carriers would average out.
    Otherwise each swarm is drawn, with replacement, from all the walked carriers.
    """
    swarms, walked = rates.shape[1:]
    if together:
        means = rates.mean(axis=2)
        within = rates.var(axis=2, ddof=1).mean(axis=1, keepdims=True)
        between = np.mean((means - mean[:, None]) ** 2, axis=1, keepdims=True) + 1e-300
        shared = np.maximum(between - within / walked, 0.0)
        kept = np.minimum((shared + within / carriers) / between, 1.0)
        return mean[:, None] + np.sqrt(kept) * (means - mean[:, None])
    pool = rates.reshape(len(rates), -1)
    weights = rng.multinomial(carriers, np.full(pool.shape[1], 1 / pool.shape[1]), swarms) / carriers
    return mean[:, None] + (pool - pool.mean(axis=1, keepdims=True)) @ weights.T
