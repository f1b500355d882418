"""One small run with every position kept, for an animation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mobmc_core._validation import Floats, checked_count, checked_number
from mobmc_core.channel import Channel, receiver_of
from mobmc_core.simulation._batches import checked_seed
from mobmc_core.simulation._brownian import absorbed_on_the_way, free_step, rebound, touching
from mobmc_core.simulation._molecules import lifetimes


@dataclass(frozen=True, eq=False)
class SimulatedScene:
    """Positions in m at each of `times` (s). The receiver starts at the origin, the carrier at (−r0, 0, 0).

    `carrier` and `receiver` have shape (frames, 3), and `molecules` (frames, count, 3). A molecule's
    position is NaN before its release, and once it is absorbed or degraded. `hits` counts the molecules
    absorbed so far or, for a passive receiver, those inside it in that frame.

    Examples:
        >>> import mobmc_core as mc
        >>> scene = mc.simulate_scene(mc.Channel(), duration=2, count=50, frames=30)
        >>> scene.carrier.shape, scene.molecules.shape, scene.hits.shape
        ((30, 3), (30, 50, 3), (30,))
    """

    times: Floats
    carrier: Floats
    receiver: Floats
    molecules: Floats
    hits: NDArray[np.int64]


def simulate_scene(
    channel: Channel,
    duration: float,
    count: int = 200,
    seed: int = 0,
    *,
    frames: int = 120,
    releases: int = 1,
) -> SimulatedScene:
    """Follow carrier, receiver and `count` molecules for `duration` s, in `frames` evenly spaced frames.

    The molecules leave the carrier's centre in `releases` evenly spaced bursts, the first at time 0.
    The carrier always bounces off the receiver, as a real one does.

    Examples:
        >>> import mobmc_core as mc
        >>> scene = mc.simulate_scene(mc.Channel(r0=2e-6), duration=10, count=2000)
        >>> print(f"{scene.hits[-1] / 2000:.1f} of the molecules are absorbed")
        0.5 of the molecules are absorbed
    """
    duration = checked_number("duration", duration, above=0)
    count = checked_count("count", count, at_most=2000)
    frames = checked_count("frames", frames, at_least=2, at_most=1000)
    releases = checked_count("releases", releases, at_most=frames - 1)
    rng = np.random.default_rng(checked_seed(seed))
    times = np.linspace(0, duration, frames)
    carrier, receiver = _transceiver_paths(channel, times, rng)

    release_frame = np.arange(count) * releases // count * (frames - 1) // releases
    end_of_life = times[release_frame] + lifetimes(channel, count, rng)
    walked = np.cumsum(rng.normal(0, np.sqrt(2 * channel.d_x * times[1]), (frames, count, 3)), axis=0)
    molecules = walked - walked[release_frame, np.arange(count)] + carrier[release_frame]
    present = (np.arange(frames)[:, None] >= release_frame) & (times[:, None] < end_of_life)

    if receiver_of(channel).absorbs:
        counted = _absorb(channel, times, molecules, receiver, present, end_of_life, rng)
        present &= ~counted
    else:
        counted = present & (np.linalg.norm(molecules - receiver[:, None], axis=-1) <= channel.a_rx)
    molecules[~present] = np.nan
    return SimulatedScene(times, carrier, receiver, molecules, counted.sum(axis=1))


def _transceiver_paths(channel: Channel, times: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Free steps, with the two pushed apart along the line between them after a touch."""
    carrier = rng.normal(0, np.sqrt(2 * channel.d_tx * times[1]), (times.size, 3))
    receiver = rng.normal(0, np.sqrt(2 * channel.d_rx * times[1]), (times.size, 3))
    carrier[0], receiver[0] = (-channel.r0, 0, 0), 0
    variance = 2 * channel.d2 * times[1]
    for frame in range(1, times.size):
        carrier[frame] += carrier[frame - 1]
        receiver[frame] += receiver[frame - 1]
        apart = carrier[frame - 1 : frame + 1] - receiver[frame - 1 : frame + 1]
        start, end = np.linalg.norm(apart, axis=1, keepdims=True)
        if touching(start, end, variance, channel.contact, rng).size:
            push = apart[1] * (rebound(start, variance, channel.contact, rng)[0] / end - 1)
            carrier[frame] += push * channel.d_tx / channel.d2
            receiver[frame] -= push * channel.d_rx / channel.d2
    return carrier, receiver


def _absorb(
    channel: Channel,
    times: Floats,
    molecules: Floats,
    receiver: Floats,
    present: NDArray[np.bool_],
    end_of_life: Floats,
    rng: np.random.Generator,
) -> NDArray[np.bool_]:
    """Whether each molecule has been absorbed by each frame. One that rebounds is moved, along its radius."""
    absorbed = np.zeros_like(present)
    pushed = np.zeros(molecules.shape[1:])
    for frame in range(1, times.size):
        absorbed[frame] = absorbed[frame - 1]
        free = np.flatnonzero(present[frame - 1] & ~absorbed[frame])
        molecules[frame] += pushed
        apart = molecules[frame - 1 : frame + 1, free] - receiver[frame - 1 : frame + 1, None]
        start, free_end = np.linalg.norm(apart, axis=-1)
        end = free_end.copy()
        # A molecule that degrades during the step can be absorbed only until then.
        variance = 2 * channel.d1 * (np.minimum(end_of_life[free], times[frame]) - times[frame - 1])
        degrades = ~present[frame, free]
        end[degrades] = free_step(start[degrades], variance[degrades], rng)
        absorbed[frame, free[absorbed_on_the_way(start, end, variance, channel, rng)]] = True
        push = apart[1] * (end / free_end - 1)[:, None]
        molecules[frame, free] += push
        pushed[free] += push
    return absorbed
