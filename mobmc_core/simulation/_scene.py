"""One small run with every position kept, for an animation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mobmc_core._validation import Floats, checked_count, checked_number
from mobmc_core.channel import Channel, bars_bouncing
from mobmc_core.simulation._batches import checked_seed
from mobmc_core.simulation._carriers import Carriers
from mobmc_core.simulation._release import lifetimes, observed, step_with_receiver
from mobmc_core.simulation._stepper import PerStep, free_paths
from mobmc_core.simulation._surfaces.registry import surface_of


@dataclass(frozen=True, eq=False)
class SimulatedScene:
    """Positions in m at each of `times` (s). The receiver starts at the origin.

    The carrier starts at (−r0, 0, 0), give or take its `start_spread`. A flow runs along +x, and then the carrier
    starts at r0·(−cos θ, sin θ, 0), where θ is the `flow_angle`.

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
    The carrier bounces off the receiver, unless it has a `flow`, a `start_spread`, an `msd_exponent` or a
    `confinement`.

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
    surface, rng = surface_of(channel), np.random.default_rng(checked_seed(seed))
    times = np.linspace(0, duration, frames)
    carrier, receiver = _transceiver_paths(channel, times, rng)
    receiver_steps = np.diff(receiver, axis=0)[:, :, None]

    release_frame = np.arange(count) * releases // count * (frames - 1) // releases
    end_of_life = times[release_frame] + lifetimes(channel, count, rng)
    present = (np.arange(frames)[:, None] >= release_frame) & (times[:, None] < end_of_life)
    positions = np.tile(carrier[release_frame].T[:, None], (1, frames, 1))
    absorbed = np.zeros(frames, np.int64)
    for frame in range(1, frames):
        moving = present[frame - 1].nonzero()[0]
        start, dying = positions[:, frame - 1].take(moving, axis=1), None
        lasting: PerStep = float(times[1])
        if channel.degradation:
            dying = ~present[frame, moving]
            lasting = np.minimum(end_of_life[moving] - times[frame - 1], lasting)
        end, removed = step_with_receiver(surface, start, lasting, receiver_steps[frame - 1], rng, dying)
        positions[:, frame, moving] = end
        if removed.size:
            present[frame:, moving[removed]] = False
            absorbed[frame] = surface.counted(removed, rng).size
    if surface.absorbs:
        hits = absorbed.cumsum()
    else:
        seen = observed(surface, positions.reshape(3, -1), present.ravel(), rng)
        hits = np.bincount(seen // count, minlength=frames)
    molecules = np.where(present[:, :, None], positions.transpose(1, 2, 0) + receiver[:, None], np.nan)
    return SimulatedScene(times, carrier + receiver, receiver, molecules, hits)


def _transceiver_paths(channel: Channel, times: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
    """The carrier's path as the receiver sees it, and the receiver's own. Each has the shape (frames, 3).

    If they bounce, each of the two makes a share of their relative step in proportion to its variance.
    Their centre of diffusion moves freely, and independently of that step.
    """
    passes_through = bars_bouncing(channel) is not None
    carriers = Carriers(channel, times[1:], 1, rng, reflect=not passes_through, directions=True)
    if passes_through:
        receiver = free_paths(carriers.shared, 1, rng)[:, 0]
        steps = np.diff(receiver).T[:, :, None]
        return np.hstack([carriers.positions, *map(carriers.step, steps)]).T, receiver.T
    relative = np.hstack([carriers.positions, *(carriers.step() for _ in times[1:])])
    share = carriers.shared / np.maximum(carriers.own + carriers.shared, np.finfo(float).tiny)
    receiver = free_paths(share * carriers.own, 1, rng)[:, 0]
    receiver[:, 1:] -= np.cumsum(share * np.diff(relative), axis=1)
    return relative.T, receiver.T
