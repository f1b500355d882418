"""Several OOK frames in a row, with and without a new design for each."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from mobmc_core._validation import ParameterError, checked_count
from mobmc_core.channel import Channel, bars_bouncing
from mobmc_core.ook import OokDesign, OokLink
from mobmc_core.simulation._batches import Progress, derived_seed, ignore_progress
from mobmc_core.simulation._carriers import Carriers, Past
from mobmc_core.simulation._flow import places_of
from mobmc_core.simulation._link import SimulatedBer, send_frames
from mobmc_core.simulation._surfaces.registry import require_simulable
from mobmc_core.simulation._transceivers import simulate_distances

MAX_FRAMES = 10_000


@dataclass(frozen=True, eq=False)
class SimulatedFrame:
    """One frame of a run: it begins at `start` (s), at the `distance` (m) that `design` was made for.

    `redesigned` has the errors with that design, and `kept` those with the design of the run's first frame.
    In a flow, `angle` is the `flow_angle` at which the frame begins.

    Examples:
        >>> import mobmc_core as mc
        >>> link = mc.OokLink(mc.Channel(), duration=30, bits=3)
        >>> frames = mc.simulate_frames(link, lambda each: each.best_threshold(300), frames=2, count=100)
        >>> frames[0].distance, frames[1].start
        (1e-05, 30.0)
    """

    start: float
    distance: float
    design: OokDesign
    redesigned: SimulatedBer
    kept: SimulatedBer
    angle: float | None = None


def simulate_frames(
    link: OokLink,
    design: Callable[[OokLink], OokDesign],
    frames: int | Iterable[int] = 10,
    count: int = 10_000,
    seed: int = 0,
    *,
    progress: Progress | None = None,
) -> list[SimulatedFrame]:
    """Follow one carrier through `frames` frames, each designed anew from its starting distance.

    `design` makes a design for a link, for example `lambda link: link.best_design(1e4)`. To measure a
    frame's error rates, it is sent `count` times from its starting distance, as in `simulate_link`: with
    binomial counts, with the link's `isi`, and without molecules left over from earlier frames.
    `frames` may list frame numbers instead, from 0; the seed alone decides the carrier's path. A motion
    that changes with time goes on from frame to frame, though each design takes it to start anew. So does one
    with correlated steps, given where the carrier is when the frame begins. The carrier bounces off the
    receiver, unless it has a `flow`, a `start_spread`, an `msd_exponent` or a `confinement`. In a flow each frame
    starts from its angle as well as its distance.

    Examples:
        >>> import mobmc_core as mc
        >>> link = mc.OokLink(mc.Channel(), duration=30, bits=3)
        >>> frames = mc.simulate_frames(link, lambda each: each.best_threshold(300), frames=2, count=100)
        >>> [frame.redesigned.count for frame in frames]
        [100, 100]
    """
    require_simulable(link.channel)
    if not isinstance(frames, Iterable) or getattr(frames, "ndim", 1) == 0:
        frames = range(checked_count("frames", frames, at_most=MAX_FRAMES))
    numbers = [checked_count("frames", number, at_least=0, at_most=MAX_FRAMES) for number in frames]
    report = progress or ignore_progress
    starts = link.duration * np.arange(max(numbers, default=0) + 1)
    setting = bars_bouncing(link.channel)
    if setting:
        path, angles, pasts = _free_path(link.channel, link.duration, starts.size, seed)
    else:
        path, pasts = simulate_distances(link.channel, starts, 1, seed)[0].tolist(), list(map(Past, starts))
        angles = [link.channel.flow_angle] * starts.size
    first = design(link)

    def send(moved: OokLink, used: OokDesign, number: int, done: float) -> SimulatedBer:
        return send_frames(
            moved,
            used.alpha,
            used.threshold,
            count,
            # Both designs meet the same bits and paths, which sharpens their comparison.
            derived_seed(seed, 1, number),
            progress=lambda fraction: report((done + fraction / 2) / len(numbers)),
            reflect=not setting,
            past=pasts[number],
        )

    run = []
    for done, number in enumerate(numbers):
        if setting and path[number] <= link.channel.contact * (1 + 1e-15):
            raise ParameterError(
                setting,
                f"keeps the carrier from bouncing, and frame {number + 1} would begin with it inside the receiver. "
                "Take fewer frames, or another seed",
            )
        there = replace(link.channel, r0=path[number], flow_angle=angles[number], start_spread=0.0)
        moved, angle = replace(link, channel=there), there.flow_angle if there.flow else None
        new = first if moved.channel == link.channel else design(moved)
        redesigned, kept = send(moved, new, number, done), send(moved, first, number, done + 0.5)
        run.append(SimulatedFrame(float(starts[number]), path[number], new, redesigned, kept, angle))
    return run


def _free_path(
    channel: Channel, duration: float, frames: int, seed: int
) -> tuple[list[float], list[float], list[Past]]:
    """Each frame's starting distance and angle, and the past that led there, for a carrier that does not bounce."""
    # A fractional path is drawn all at once. It must be the same, however many of its frames are asked for.
    starts = duration * np.arange(MAX_FRAMES + 1, dtype=np.float64)
    rng = np.random.default_rng(derived_seed(seed, 0))
    carriers = Carriers(channel, starts, 1, rng, reflect=False, directions=True)
    distances, angles, pasts = [], [], []
    for start in starts[:frames].tolist():
        position = carriers.step()
        # At the start itself, rounding must not call for a new design.
        place = places_of(channel, position)[0] if start or channel.start_spread else None
        distances.append(channel.r0 if place is None else float(abs(place)))
        angles.append(float(np.angle(place)) if place is not None and channel.flow else channel.flow_angle)
        pasts.append(Past(start, position, carriers.moved))
    return distances, angles, pasts
