"""Where the carriers are, seen from the receiver. Other files pass the places on to a `Surface` unopened."""

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from mobmc_core._validation import Floats
from mobmc_core.channel import MOTIONS, Channel, Places, bars_bouncing, no_bouncing
from mobmc_core.simulation._batches import Batch
from mobmc_core.simulation._bouncing import bounced
from mobmc_core.simulation._correlated import correlated_steps, correlated_variance, is_correlated
from mobmc_core.simulation._flow import DOWNSTREAM, mean_place, places_of, start_of
from mobmc_core.simulation._sphere import ReflectingSphere
from mobmc_core.simulation._stepper import Stepper, displacements

_STEPS_PER_PULSE = 64
_OUT_OF_REACH = 7.0  # Deviations. A carrier is that far out at about one instant in 1e12.


class Past(NamedTuple):
    """A carrier that has been under way for `age` s, and has `moved` so far by itself: shape (3, 1).

    Its `position` replaces the channel's start. Both matter only if its steps are correlated.
    """

    age: float = 0.0
    position: Floats | None = None
    moved: Floats = np.zeros((3, 1))


FRESH = Past()


def bounces(channel: Channel, reflect: bool, until: float, *, walked: bool = False) -> bool:
    """Whether to bounce a carrier up to this time. One that cannot is refused, unless it stays out of reach.

    In a flow, one that diffuses can if it is `walked`, though its place then has no known law.
    """
    reflect = reflect or channel.reflect
    if not reflect or not (setting := bars_bouncing(channel)):
        return reflect
    nearest = channel.r0
    if drift := channel.carrier_speed:
        passing = np.clip(channel.r0 * np.cos(channel.flow_angle) / drift, 0, until)
        nearest = float(np.abs(mean_place(channel, passing)))
    if _OUT_OF_REACH * np.sqrt(free_variance(channel, np.array([until]))[0]) > nearest - channel.contact:
        if walked and setting == "flow" and channel.d2:
            return True
        raise no_bouncing(setting)
    return False


class Carriers:
    """`count` carriers, which `step` takes to one of the ascending `times` after another.

    Each row of `times` starts anew, after the given `past`. `own` and `shared` hold the variance of each
    independent step of a carrier, and of the receiver. `moved` is the sum of a carrier's correlated steps.
    """

    def __init__(
        self,
        channel: Channel,
        times: Floats,
        count: int,
        rng: Generator,
        *,
        reflect: bool,
        directions: bool = False,
        past: Past = FRESH,
    ) -> None:
        durations = np.diff(times, prepend=0.0)
        self.own = _own_variance(channel, past.age + times - durations, durations).ravel()
        self.shared = 2 * channel.d_rx * durations.ravel()
        self._steps = enumerate(
            map(np.ndarray.tolist, np.column_stack([durations.ravel(), self.own, self.shared]))
        )
        bouncing = bounces(channel, reflect, float(times.max()), walked=True)
        self._contact = channel.contact if bouncing and channel.flow else None
        self._stepper = Stepper((ReflectingSphere(channel.contact),) if bouncing else ())
        self._rng, self._row, self._spread = rng, times.shape[-1], channel.start_spread
        self._correlated: Iterator[Floats] | None = None
        if is_correlated(channel):
            self._correlated = chain.from_iterable(
                correlated_steps(channel, row, count, rng, past.age, past.moved)
                for row in np.atleast_2d(times)
            )
        directions = directions or self._spread > 0 or self._correlated is not None
        self._centre = self._stepper.start(channel.r0, count, directions=directions)
        if channel.flow or past.position is not None:
            self._centre = np.tile(start_of(channel) if past.position is None else past.position, count)
        self._drift = channel.carrier_speed
        self.positions, self.moved = self._start(), past.moved

    def _start(self) -> Floats:
        if not self._spread:
            return self._centre
        return self._centre + displacements(self._spread**2, self._centre.shape[1], self._rng)

    def step(self, receiver_step: Floats | None = None) -> Floats:
        """The next positions. Without a `receiver_step`, each carrier has a receiver of its own."""
        index, (duration, own, shared) = next(self._steps)
        positions = self._start() if index and not index % self._row else self.positions
        if self._contact is not None and own + shared > 0:
            shift = None if receiver_step is None else -receiver_step
            self.positions = bounced(
                positions, self._contact, self._drift * duration, own, shift, shared, self._rng
            )
            return self.positions
        if self._drift:
            positions = positions + self._drift * duration * DOWNSTREAM
        if self._correlated is not None:
            step = next(self._correlated)
            positions, self.moved = positions + step, self.moved + step
        if receiver_step is not None and own + shared > 0:
            positions, _ = self._stepper.step(positions, duration, own, self._rng, -receiver_step, shared)
        elif own + shared > 0:
            positions, _ = self._stepper.step(positions, duration, own + shared, self._rng)
        self.positions = positions
        return positions


def _own_variance(channel: Channel, t: Floats, elapsed: Floats) -> Floats:
    """Of the carrier's independent step from t. The motion's variance defines it, and is no result of the analysis."""
    if not channel.d_tx or is_correlated(channel):
        return np.zeros(elapsed.shape)
    return MOTIONS[channel.motion](channel.d_tx).step_variance(t, elapsed)


def free_variance(channel: Channel, t: Floats) -> Floats:
    """Of the free position along one axis at t, seen from the receiver."""
    own = (
        correlated_variance(channel, t)
        if is_correlated(channel)
        else _own_variance(channel, np.zeros(t.size), t)
    )
    return channel.start_spread**2 + own + 2 * channel.d_rx * t


def walk(
    channel: Channel, times: Floats, batch: Batch, *, reflect: bool, swarm: int = 1, past: Past = FRESH
) -> Places:
    """The places of `batch.size` swarms at `times`, as in `Carriers`: shape (times.size, batch.size · swarm).

    The carriers of a swarm see one receiver move.
    """
    count, together = batch.size * swarm, swarm > 1 and channel.d_rx > 0
    carriers = Carriers(channel, times, count, batch.rng, reflect=reflect, directions=together, past=past)
    places = np.empty((times.size, count), complex if channel.flow else float)
    for index, shared in enumerate(carriers.shared.tolist()):
        moved = together and shared > 0
        receiver_step = displacements(shared, batch.size, batch.rng).repeat(swarm, axis=1) if moved else None
        places[index] = places_of(channel, carriers.step(receiver_step))
        if index % _STEPS_PER_PULSE == 0:
            batch.pulse()
    return places
