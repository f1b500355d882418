"""On-off keying, frame by frame: random bits, counted molecules, noise and the threshold detector."""

from dataclasses import dataclass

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
from mobmc_core.ook import OokLink
from mobmc_core.simulation._batches import Batch, Progress, batches
from mobmc_core.simulation._statistics import binomial_interval
from mobmc_core.simulation._transceivers import walk

_BATCH_BITS = 200_000


@dataclass(frozen=True, eq=False)
class SimulatedBer:
    """How often each bit of a frame was decided wrongly, in `count` frames."""

    errors: NDArray[np.int64]
    count: int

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
    """Send `count` frames of random bits, each frame along a new path from r0 into an empty channel.

    `alpha` is the number of molecules for a 1, one value for all bits or one a bit. The run stops early
    once some bit has been wrong `errors` times. With counting="binomial" each molecule is counted or
    not, and the noise is a Poisson count; "poisson" and "gaussian" draw the link's approximations
    instead. `isi` adds the molecules of all earlier bits, and by default follows the link. `reflect`
    is as in `simulate_distances`, and `progress` as in `simulate_delivery`.
    """
    alpha = checked_array("alpha", alpha, at_least=0, at_most=1e15)
    if alpha.shape not in ((), (link.bits,)):
        raise ParameterError("alpha", f"must be one number or {link.bits}, not of shape {alpha.shape}")
    alpha = np.broadcast_to(alpha, link.bits)
    threshold = checked_number("threshold", threshold)
    counting = checked_choice("counting", counting, ("binomial", "poisson", "gaussian"))
    enough = np.inf if errors is None else checked_count("errors", errors)

    wrong, frames = np.zeros(link.bits, np.int64), 0
    for batch in batches(count, _BATCH_BITS // link.bits, seed, progress):
        distances = walk(link.channel, link.times, batch, reflect=reflect)
        ones = batch.rng.random(distances.shape) < 0.5
        received = _received(link, alpha, ones, distances, counting, link.isi if isi is None else isi, batch)
        wrong += np.count_nonzero((received > threshold) != ones, axis=1)
        frames += batch.size
        if wrong.max() >= enough:
            break
    return SimulatedBer(wrong, frames)


def _received(
    link: OokLink,
    alpha: Floats,
    ones: NDArray[np.bool_],
    distances: Floats,
    counting: str,
    isi: bool,
    batch: Batch,
) -> Floats:
    """What the receiver counts in each slot, shape (bits, frames)."""
    rng = batch.rng
    signal, variance = np.zeros((2, batch.size, link.bits))
    for bit in range(link.bits):
        batch.pulse()
        sent = np.flatnonzero(ones[bit])
        slots = link.bits - bit if isi else 1
        where = (sent, slice(bit, bit + slots))
        chance = _chance_of_being_counted(link, distances[bit, sent], slots)
        if counting == "binomial":
            # Rounding up at random keeps the mean of a release that is not a whole number.
            released = np.floor(alpha[bit] + rng.random((sent.size, 1))).astype(np.int64)
            # Slots are drawn apart. That gives each bit its exact law, and drops only the tie between bits.
            signal[where] += rng.binomial(released, chance)
        else:
            signal[where] += alpha[bit] * chance
        if counting == "gaussian":
            variance[where] += alpha[bit] * chance * (1 - chance)
    if counting == "binomial":
        return (signal + rng.poisson(link.noise, signal.shape)).T
    if counting == "poisson":
        return rng.poisson(signal + link.noise).T.astype(float)
    return rng.normal(signal + link.noise, np.sqrt(variance + link.noise)).T


def _chance_of_being_counted(link: OokLink, distances: Floats, slots: int) -> Floats:
    """For one molecule, in its own slot and those after it. Shape (len(distances), slots)."""
    passive = link.channel.receiver == "passive"
    first = link.sampling_time if passive and link.sampling_time is not None else link.interval
    chance = link.channel.absorption_at(distances[:, None], first + link.interval * np.arange(slots))
    return np.clip(chance if passive else np.diff(chance, prepend=0.0), 0, 1)
