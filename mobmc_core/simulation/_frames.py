"""Several OOK frames in a row, with and without a new design for each."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from mobmc_core._validation import checked_count
from mobmc_core.ook import OokDesign, OokLink
from mobmc_core.simulation._batches import Progress, derived_seed, ignore_progress
from mobmc_core.simulation._link import SimulatedBer, send_frames
from mobmc_core.simulation._surfaces.registry import require_simulable
from mobmc_core.simulation._transceivers import simulate_distances

MAX_FRAMES = 10_000


@dataclass(frozen=True, eq=False)
class SimulatedFrame:
    """One frame of a run: it begins at `start` (s), at the `distance` (m) that `design` was made for.

    `redesigned` has the errors with that design, and `kept` those with the design of the run's first frame.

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


def simulate_frames(
    link: OokLink,
    design: Callable[[OokLink], OokDesign],
    frames: int | Iterable[int] = 10,
    count: int = 10_000,
    seed: int = 0,
    *,
    progress: Progress | None = None,
) -> list[SimulatedFrame]:
    """Follow one reflected carrier through `frames` frames, each designed anew from its starting distance.

    `design` makes a design for a link, for example `lambda link: link.best_design(1e4)`. To measure a
    frame's error rates, it is sent `count` times from its starting distance, as in `simulate_link`: with
    binomial counts, with the link's `isi`, and without molecules left over from earlier frames.
    `frames` may list frame numbers instead, from 0; the seed alone decides the carrier's path. A motion
    that changes with time goes on from frame to frame, though each design takes it to start anew.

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
    path = simulate_distances(link.channel, starts, count=1, seed=seed)[0]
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
            age=starts[number],
        )

    run = []
    for done, number in enumerate(numbers):
        distance = float(path[number])
        moved = replace(link, channel=replace(link.channel, r0=distance))
        new = first if moved.channel == link.channel else design(moved)
        redesigned, kept = send(moved, new, number, done), send(moved, first, number, done + 0.5)
        run.append(SimulatedFrame(float(starts[number]), distance, new, redesigned, kept))
    return run
