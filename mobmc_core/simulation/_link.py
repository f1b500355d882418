"""On-off keying, frame by frame: random bits, counted molecules, noise and the detector."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mobmc_core._validation import (
    Floats,
    ParameterError,
    checked_array,
    checked_choice,
    checked_count,
    checked_number,
)
from mobmc_core.channel import Places
from mobmc_core.ook import OokLink
from mobmc_core.simulation._batches import Batch, Progress, batches
from mobmc_core.simulation._carriers import FRESH, Past, free_variance, walk
from mobmc_core.simulation._flow import mean_place
from mobmc_core.simulation._particles import MOST_PARTICLES, count_particles, frames_per_batch
from mobmc_core.simulation._place_rules import place_rule
from mobmc_core.simulation._sphere import chance_inside
from mobmc_core.simulation._statistics import binomial_interval
from mobmc_core.simulation._surfaces.base import Surface
from mobmc_core.simulation._surfaces.registry import surface_of

_BATCH_BITS = 200_000


@dataclass(frozen=True, eq=False)
class SimulatedBer:
    """How often each bit of a frame was decided wrongly, in `count` frames.

    Attributes:
        errors: for each bit, the frames in which it was wrong.
        count: the frames sent.
        squares: the sum, over the frames, of the squared number of errors in each.

    Examples:
        >>> import numpy as np, mobmc_core as mc
        >>> run = mc.SimulatedBer(np.array([0, 30]), 1000)
        >>> run.ber.round(4), run.mean_ber
        (array([0.0037, 0.03  ]), 0.015)
    """

    errors: NDArray[np.int64]
    count: int
    squares: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "errors", np.atleast_1d(self.errors))

    @property
    def interval(self) -> tuple[Floats, Floats]:
        """The lower and upper ends of the 95% interval of each bit's error probability."""
        return binomial_interval(self.errors, self.count)

    @property
    def is_upper_bound(self) -> NDArray[np.bool_]:
        """Which bits were never wrong, so that `ber` holds only a bound for them."""
        return self.errors == 0

    @property
    def ber(self) -> Floats:
        """Each bit's share of errors or, where none was seen, the upper end of its interval. Never 0."""
        return np.where(self.is_upper_bound, self.interval[1], self.errors / self.count)

    @property
    def max_ber(self) -> float:
        """`ber` of the bit with the most errors. Among many equal bits, that one was unlucky."""
        return float(self.ber[self.errors.argmax()])

    @property
    def mean_ber(self) -> float:
        """The share of all bits that were wrong or, if none was, the upper end of `mean_interval`."""
        return float(self.errors.mean() / self.count) or self.mean_interval[1]

    @property
    def mean_interval(self) -> tuple[float, float]:
        """About the 95% interval of `mean_ber`. Errors come in bursts, so a burst counts as one event."""
        total, bits = int(self.errors.sum()), self.errors.size
        burst = self.squares / total - total / self.count if total and self.squares else bits
        burst = min(max(burst / max(1 - total / (self.count * bits), 0.5), 1), bits)
        low, high = binomial_interval(total / burst, self.count * bits / burst)
        return float(low), float(high)


def simulate_link(
    link: OokLink,
    alpha: ArrayLike,
    threshold: float,
    count: int = 100_000,
    seed: int = 0,
    *,
    errors: int | None = None,
    counting: str = "binomial",
    isi: bool | None = None,
    reflect: bool = True,
    progress: Progress | None = None,
) -> SimulatedBer:
    """Send `count` frames of random bits, each frame along a new path from the start into an empty channel.

    `alpha` is the number of molecules for a 1, one value for all bits or one per bit. The link's `detector`
    decides, from its own earlier decisions if it uses feedback. The run stops early once some bit has been
    wrong `errors` times. `isi` adds the molecules of earlier bits, up to the link's `memory`, and by
    default follows the link. `reflect` is as in `simulate_distances`, and `progress` as in
    `simulate_delivery`.

    `counting` says how a count comes about:

    - "binomial": each molecule is counted or not, independently of the others, and the noise is a Poisson
      count. An absorbing receiver counts a molecule once at most, so a release is multinomial over the slots.
    - "poisson", "gaussian": from the link's approximations to that, in which the slots are independent.
    - "particles": each molecule follows its own Brownian path, and all meet one moving receiver. This uses
      none of the channel's formulas, and takes some microseconds per molecule. A frame may hold 10⁷.

    Examples:
        >>> import mobmc_core as mc
        >>> link = mc.OokLink(mc.Channel(d_rx=1e-11), duration=10, bits=1)
        >>> for counting in ("binomial", "particles"):
        ...     print(f"{mc.simulate_link(link, 300, 15, count=400, counting=counting).max_ber:.1g}")
        0.01
        0.04
    """
    return send_frames(link, alpha, threshold, count, seed, progress, errors, counting, isi, reflect)


def send_frames(
    link: OokLink,
    alpha: ArrayLike,
    threshold: float,
    count: int,
    seed: int,
    progress: Progress | None,
    errors: int | None = None,
    counting: str = "binomial",
    isi: bool | None = None,
    reflect: bool = True,
    past: Past = FRESH,
) -> SimulatedBer:
    """`simulate_link`, for a carrier that already has this `past` when the frame begins."""
    surface = surface_of(link.channel)
    alpha = checked_array("alpha", alpha, at_least=0, at_most=1e15)
    if alpha.shape not in ((), (1,), (link.bits,)):
        raise ParameterError("alpha", f"must be one number or {link.bits}, not of shape {alpha.shape}")
    alpha = np.broadcast_to(alpha, link.bits)
    threshold = checked_number("threshold", threshold)
    counting = checked_choice("counting", counting, ("binomial", "poisson", "gaussian", "particles"))
    enough = np.inf if errors is None else checked_count("errors", errors)
    if counting == "particles" and alpha.sum() > MOST_PARTICLES:
        raise ParameterError(
            "alpha", f"must add up to at most {MOST_PARTICLES:,} to follow particles, not {alpha.sum():,.0f}"
        )
    memory = min(link.bits - 1, link.bits if link.memory is None else link.memory)
    if not (link.isi if isi is None else isi):
        memory = 0
    taps = _mean_taps(link, surface, memory)[:, 1:] if memory and link.detector == "feedback" else None
    size = frames_per_batch(link, alpha) if counting == "particles" else _BATCH_BITS // link.bits

    wrong, frames, squares = np.zeros(link.bits, np.int64), 0, 0
    for batch in batches(count, size, seed, progress):
        if counting == "particles":
            ones = batch.rng.random((link.bits, batch.size)) < 0.5
            released = ones * _whole(alpha[:, None], ones.shape, batch.rng)
            counts = count_particles(link, released, memory, reflect, batch, past)
            received = counts + batch.rng.poisson(link.noise, ones.shape).astype(float)
        else:
            places = walk(link.channel, link.times, batch, reflect=reflect, past=past)
            ones = batch.rng.random(places.shape) < 0.5
            received = slot_counts(link, alpha, ones, places, counting, memory, batch)
        decided = (
            received > threshold if taps is None else _fed_back(received, threshold, alpha[:, None] * taps)
        )
        mistaken = decided != ones
        wrong += mistaken.sum(axis=1)
        squares += int(np.square(mistaken.sum(axis=0)).sum())
        frames += batch.size
        if wrong.max() >= enough:
            break
    return SimulatedBer(wrong, frames, squares)


def _whole(alpha: Floats, shape: tuple[int, ...], rng: np.random.Generator) -> NDArray[np.int64]:
    """Rounding up at random keeps the mean of a release that is not a whole number."""
    return np.floor(alpha + rng.random(shape)).astype(np.int64)


def _fed_back(received: Floats, threshold: float, expected: Floats) -> NDArray[np.bool_]:
    """Decisions, (bits, frames). Row j of `expected` is what a 1 at bit j adds to each count after it."""
    decided, bits = np.zeros(received.shape), len(received)
    for bit in range(bits):
        earlier = np.arange(max(bit - expected.shape[1], 0), bit)
        subtracted = expected[earlier, bit - earlier - 1] @ decided[bit - earlier.size : bit]
        decided[bit] = received[bit] - subtracted > threshold
    return decided > 0


def slot_counts(
    link: OokLink,
    alpha: Floats,
    ones: NDArray[np.bool_],
    places: Places,
    counting: str,
    memory: int,
    batch: Batch,
) -> Floats:
    """What the receiver counts in each slot, shape (bits, frames)."""
    surface, rng = surface_of(link.channel), batch.rng
    signal, variance = np.zeros((2, batch.size, link.bits))
    for bit in range(link.bits):
        batch.pulse()
        sent = np.flatnonzero(ones[bit])
        slots = min(link.bits - bit, memory + 1)
        where = (sent, slice(bit, bit + slots))
        chance = _taps(link, surface, places[bit, sent], slots)
        if counting != "binomial":
            signal[where] += alpha[bit] * chance
        elif surface.absorbs and slots > 1:
            fates = np.pad(chance * (1 - 1e-12), ((0, 0), (0, 1)))  # The last takes those never counted.
            signal[where] += rng.multinomial(_whole(alpha[bit], sent.shape, rng), fates)[:, :-1]
        else:
            signal[where] += rng.binomial(_whole(alpha[bit], (sent.size, 1), rng), chance)
        if counting == "gaussian":
            variance[where] += alpha[bit] * chance * (1 - chance)
    if counting == "binomial":
        return (signal + rng.poisson(link.noise, signal.shape)).T
    if counting == "poisson":
        return rng.poisson(signal + link.noise).T.astype(float)
    return rng.normal(signal + link.noise, np.sqrt(variance + link.noise)).T


def _count_lags(link: OokLink, surface: Surface, slots: int) -> Floats:
    first = link.interval if surface.absorbs or link.sampling_time is None else link.sampling_time
    return first + link.interval * np.arange(slots)


def _taps(link: OokLink, surface: Surface, places: Places, slots: int) -> Floats:
    """A molecule's chance of being counted in its own slot and in those after it: shape (len(places), slots)."""
    chance = surface.share(places[:, None], _count_lags(link, surface, slots))
    return np.clip(np.diff(chance, prepend=0.0) if surface.absorbs else chance, 0, 1)


@lru_cache(maxsize=4)
def _mean_taps(link: OokLink, surface: Surface, memory: int) -> Floats:
    """What a feedback detector expects of each release, up to the frame's end: shape (bits, memory + 1).

    The detector knows only the link's channel, so its carrier bounces only if that one does.
    """
    channel = link.channel
    if channel.flow and not surface.absorbs:
        # The carrier's scatter and the molecule's add up to one Gaussian.
        lags = _count_lags(link, surface, memory + 1)
        r = np.abs(mean_place(channel, link.times)[:, None] - channel.flow * lags)
        variance = free_variance(channel, link.times)[:, None] + 2 * channel.d1 * lags
        return chance_inside(r, variance, channel.a_rx) * np.exp(-channel.degradation * lags)
    taps = np.zeros((link.bits, memory + 1))
    for bit, (places, masses) in enumerate(zip(*place_rule(channel, link.times, reflect=False), strict=True)):
        slots = min(link.bits - bit, memory + 1)
        taps[bit, :slots] = masses @ _taps(link, surface, places, slots)
    return taps
