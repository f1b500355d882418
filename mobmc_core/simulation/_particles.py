"""OOK frames molecule by molecule. All the molecules of a frame meet one and the same moving receiver.

The receiver's path is drawn on a fine grid, and positions are relative to it. A molecule far from it jumps
many grid steps at once. A jump's chance of absorption is exact at any length, so mean counts have no step
bias: the grid only decides how short a movement of the receiver the molecules still share.
"""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from mobmc_core._validation import Floats
from mobmc_core.ook import OokLink
from mobmc_core.simulation._batches import Batch
from mobmc_core.simulation._carriers import FRESH, Carriers, Past
from mobmc_core.simulation._release import lifetimes, observed, step_with_receiver
from mobmc_core.simulation._stepper import free_paths
from mobmc_core.simulation._surfaces.base import Surface
from mobmc_core.simulation._surfaces.registry import surface_of

Wholes = NDArray[np.int64]

MOST_PARTICLES = 10_000_000
_BATCH_PARTICLES = 400_000
_BATCH_STEPS = 1_000_000
_PIECE = 50_000
_MOST_STEPS = 4096
# A jump's drift, and its deviation along one axis, are at most the gap to the receiver over this.
_CLEARANCE = 3.0


@dataclass
class _Cloud:
    """Molecules, one per column. `life` is the time left until one degrades, in s."""

    position: Floats
    life: Floats
    frame: Wholes
    bit: Wholes

    def where(self, chosen: NDArray[np.bool_]) -> "_Cloud":
        return _Cloud(*(getattr(self, field.name).compress(chosen, axis=-1) for field in fields(self)))

    @staticmethod
    def joined(clouds: list["_Cloud"]) -> "_Cloud":
        return _Cloud(
            *(
                np.concatenate([getattr(cloud, field.name) for cloud in clouds], axis=-1)
                for field in fields(_Cloud)
            )
        )


def frames_per_batch(link: OokLink, alpha: Floats) -> int:
    return int(min(_BATCH_PARTICLES / max(alpha.sum(), link.bits), _BATCH_STEPS / _moments(link).size))


def count_particles(
    link: OokLink, released: Wholes, memory: int, reflect: bool, batch: Batch, past: Past = FRESH
) -> Wholes:
    """The molecules counted in each slot, from those `released` in each. Both have the shape (bits, frames)."""
    channel, rng, moments = link.channel, batch.rng, _moments(link)
    surface = surface_of(channel)
    follow = _absorb if surface.absorbs else _observe
    counts, clouds = np.zeros(released.shape, np.int64), list[_Cloud]()
    ends = link.times + link.interval
    carriers = Carriers(channel, ends, batch.size, rng, reflect=reflect, directions=True, past=past)
    for bit in range(link.bits):
        path = free_paths(2 * channel.d_rx * np.diff(moments), batch.size, rng)
        frames = np.repeat(np.arange(batch.size), released[bit])
        for frame in np.array_split(frames, frames.size // _PIECE + 1):
            life = lifetimes(channel, frame.size, rng)
            clouds.append(_Cloud(carriers.positions[:, frame], life, frame, np.full(frame.size, bit)))
        earlier, clouds = clouds, []
        for cloud in earlier:
            batch.pulse()
            counted, cloud = follow(surface, cloud, path, moments, batch)
            counts[bit] += np.bincount(counted, minlength=batch.size)
            cloud = cloud.where(cloud.bit + memory > bit)
            # Small clouds are merged, so that NumPy always has plenty to do.
            merge = bool(clouds) and clouds[-1].frame.size + cloud.frame.size <= _PIECE
            clouds.append(_Cloud.joined([clouds.pop(), cloud]) if merge else cloud)
        carriers.step(path[:, :, -1])
    return counts


def _moments(link: OokLink) -> Floats:
    """The times within a slot at which the receiver's position is drawn."""
    channel = link.channel
    if not surface_of(channel).absorbs:
        return np.array([0.0, min(link.sampling_time or link.interval, link.interval), link.interval])
    if channel.d_rx == 0:
        return np.array([0.0, link.interval])
    # A step moves the receiver by a quarter of its radius at most, and is short beside a molecule's way there.
    step = min(channel.a_rx**2 / (32 * channel.d_rx), (channel.r0 - channel.a_rx) ** 2 / (40 * channel.d1))
    return np.linspace(0, link.interval, int(np.clip(link.interval / step, 16, _MOST_STEPS)) + 1)


def _observe(
    surface: Surface, cloud: _Cloud, path: Floats, moments: Floats, batch: Batch
) -> tuple[Wholes, _Cloud]:
    """One slot of a passive receiver: the frame of each molecule counted, and the molecules left."""
    rng, moves = batch.rng, np.diff(path).take(cloud.frame, axis=1)
    cloud.position, removed = step_with_receiver(surface, cloud.position, moments[1], moves[..., 0], rng)
    cloud.life[removed] = 0.0
    counted = cloud.frame[observed(surface, cloud.position, cloud.life > moments[1], rng)]
    rest = moments[2] - moments[1]
    cloud.position, removed = step_with_receiver(surface, cloud.position, rest, moves[..., 1], rng)
    cloud.life[removed] = 0.0
    cloud.life -= moments[2]
    return counted, cloud.where(cloud.life > 0)


def _absorb(
    surface: Surface, cloud: _Cloud, path: Floats, moments: Floats, batch: Batch
) -> tuple[Wholes, _Cloud]:
    """One slot of an absorbing receiver: the frame of each molecule counted, and the molecules left."""
    channel, rng, step, track = surface.channel, batch.rng, moments[1], path.reshape(3, -1)
    # A carrier that passes through the receiver may release inside it.
    inside = surface.gap(cloud.position) < -1e-12 * channel.a_rx
    counted, through, cloud = (
        [cloud.frame[inside]],
        [cloud.where(np.zeros_like(inside))],
        cloud.where(~inside),
    )
    now, left = cloud.frame * moments.size, np.full(cloud.frame.size, moments.size - 1)
    while left.size:
        safe = np.maximum((surface.gap(cloud.position) / _CLEARANCE) ** 2 / (2 * channel.d1 * step), 1)
        if channel.flow:
            safe = np.clip(surface.gap(cloud.position) / (_CLEARANCE * channel.flow * step), 1, safe)
        steps = np.minimum(np.minimum(safe, left), cloud.life / step).astype(np.int64)
        dying = steps == 0
        duration = np.where(dying, cloud.life, steps * step)
        move = track.take(now + steps, axis=1) - track.take(now, axis=1)
        cloud.position, taken = step_with_receiver(surface, cloud.position, duration, move, rng, dying)
        counted.append(cloud.frame[surface.counted(taken, rng)])

        cloud.life -= duration
        now, left, alive = now + steps, left - steps, ~dying
        alive[taken] = False
        through.append(cloud.where(alive & (left == 0)))
        going = alive & (left > 0)
        cloud, now, left = cloud.where(going), now[going], left[going]
    return np.concatenate(counted), _Cloud.joined(through)
