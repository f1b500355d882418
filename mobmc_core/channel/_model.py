"""The channel's parameters, and the questions that one can ask of it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mobmc_core._validation import Floats, ParameterError, checked_array, checked_choice, checked_number
from mobmc_core.channel._correlation import correlation
from mobmc_core.channel._distributions import (
    DistanceDistribution,
    Distribution,
    ResponseDistribution,
    broadcast,
)
from mobmc_core.channel._flow import correlation as flow_correlation
from mobmc_core.channel._flow.absorber import AbsorberInFlow
from mobmc_core.channel._flow.distribution import response_distribution
from mobmc_core.channel._flow.motion import MotionInFlow
from mobmc_core.channel._flow.passive import PassiveInFlow
from mobmc_core.channel._flow.places import places_of
from mobmc_core.channel._flow.receiver import ReceiverInFlow
from mobmc_core.channel._motions.bouncing import BouncingMotion
from mobmc_core.channel._motions.carrier import Brownian, CarrierMotion, CorrelatedMotion
from mobmc_core.channel._motions.fractional import Fractional
from mobmc_core.channel._motions.free import FreeMotion
from mobmc_core.channel._motions.radial import RadialMotion
from mobmc_core.channel._motions.spatial import SpatialMotion
from mobmc_core.channel._motions.tethered import Tethered
from mobmc_core.channel._parts import MOTIONS, RECEIVERS, checked_carrier
from mobmc_core.channel._receivers.absorber import Absorber
from mobmc_core.channel._receivers.base import Places, Receiver
from mobmc_core.channel._receivers.reactive import ReactiveAbsorber
from mobmc_core.channel._responses import Absorption, Cir
from mobmc_core.channel._special import Real

# Lags searched for the coherence time, as multiples of t. Only a motion that slows down needs the long ones,
# and only one with a tiny exponent the short ones.
_LAG_RATIOS, _LONG_LAG_RATIOS = np.geomspace(1e-12, 1e6, 19), np.geomspace(1e6, 1e24, 19)
_SHORT_LAG_RATIOS = np.geomspace(1e-192, 1e-12, 61)
MOST_PECLET = 10.0
_STRAIGHT_ANGLE = 3.1416  # π, as it may be typed.


@dataclass(frozen=True)
class Channel:
    """A diffusing carrier (Tx), receiver (Rx) and molecules (X) in unbounded 3-D space.

    The defaults are the paper's Table I. Each parameter is one number; times and distances given to the
    methods may be arrays, and broadcast.

    Attributes:
        d_tx, d_rx, d_x: diffusion coefficients, in m²/s.
        r0: distance between the centres at t = 0, in m.
        a_rx, a_tx: radii, in m.
        degradation: first-order decay rate of the molecules, in 1/s.
        receiver: "absorbing", "passive" for one that counts the molecules inside it, or the name of your own.
        reactivity: w in m/s, for a receiver that absorbs only some of what touches it: the flux into
            its surface is w times the concentration there. None for the paper's, which absorbs all.
        reflect: whether the carrier bounces off the receiver at a_tx + a_rx. The paper's passes through.
        motion: how the carrier moves: "brownian", or the name of your own. The manual shows how to write one.
        start_spread: the deviation, in m, along each axis, of a carrier's start about the point at r0.
        msd_exponent: γ, from 0.01 to 1.99, for fractional Brownian motion. The carrier's variance along one
            axis is 2·D_Tx·(1 s)·(t / 1 s)^γ.
        confinement: L in m, for a carrier that is tethered to its start. That variance is then
            L²·[1 − exp(−2·D_Tx·t/L²)]. None for a free carrier.
        flow: the uniform speed v of the fluid past the receiver, in m/s. With an absorbing receiver the
            Péclet number v·a_rx/D1 may be 10 at most.
        flow_angle: where the carrier starts, in radians: 0 is straight upstream, and π straight downstream.
        carrier_advection: the share of v with which the carrier's mean position moves: 0 if it is held, and 1
            if it floats.

    The receiver is always Brownian. `motion`, `msd_exponent` and `confinement` exclude each other, and
    `reflect` goes with none of `start_spread`, `msd_exponent` and `confinement`. In a flow, the formulas
    refuse a `reactivity`, `reflect`, and a receiver of your own.

    Examples:
        >>> import mobmc_core as mc
        >>> channel = mc.Channel()
        >>> h = channel.cir(t=360, tau=0.17)
        >>> print(f"{h.mean():.4f} ± {h.std():.4f} per s")
        0.0877 ± 0.0641 per s
        >>> cell = mc.Channel(r0=2e-6, reactivity=2e-5, reflect=True)
        >>> print(f"{cell.absorption(t=360, t_b=10).mean():.4f}")
        0.0470
        >>> print(f"{mc.Channel(msd_exponent=0.5).cir(t=3600, tau=0.17).std():.4f}")
        0.0311
    """

    d_tx: float = 1e-14
    d_rx: float = 0.0
    d_x: float = 8e-11
    r0: float = 10e-6
    a_rx: float = 1e-6
    a_tx: float = 1e-7
    degradation: float = 0.0
    receiver: str = "absorbing"
    reactivity: float | None = None
    reflect: bool = False
    motion: str = field(default="brownian", kw_only=True)
    start_spread: float = field(default=0.0, kw_only=True)
    msd_exponent: float = field(default=1.0, kw_only=True)
    confinement: float | None = field(default=None, kw_only=True)
    flow: float = field(default=0.0, kw_only=True)
    flow_angle: float = field(default=0.0, kw_only=True)
    carrier_advection: float = field(default=0.0, kw_only=True)

    def __post_init__(self) -> None:
        for name in ("d_tx", "d_rx", "a_tx", "degradation"):
            object.__setattr__(self, name, checked_number(name, getattr(self, name), at_least=0))
        for name in ("d_x", "r0", "a_rx"):
            object.__setattr__(self, name, checked_number(name, getattr(self, name), above=0))
        checked_choice("receiver", self.receiver, RECEIVERS)
        if self.reactivity is not None:
            reactivity = checked_number("reactivity", self.reactivity, above=0, at_least=1e-30, at_most=1e30)
            object.__setattr__(self, "reactivity", reactivity)
            if not RECEIVERS[self.receiver].absorbs:
                raise ParameterError(
                    "reactivity", f"needs an absorbing receiver: a {self.receiver} one absorbs nothing"
                )
            if self.receiver != "absorbing":
                raise ParameterError(
                    "reactivity",
                    f"is for the receiver 'absorbing' only: {self.receiver!r} has its own surface",
                )
        if not isinstance(self.reflect, bool | np.bool_):
            raise ParameterError("reflect", f"must be True or False, not {self.reflect!r:.60}")
        object.__setattr__(self, "reflect", bool(self.reflect))
        self._check_motion()
        self._check_flow()
        # The slack refuses r0 = 1.1e-6 against 1e-6 + 1e-7, whichever way that sum is rounded.
        if self.r0 <= self.contact * (1 + 1e-15):
            raise ParameterError(
                "r0", f"must exceed a_rx + a_tx = {self.contact:g} m, or the carrier starts on the receiver"
            )

    def _check_motion(self) -> None:
        checked_carrier(self.motion, self.d_tx)
        for name, least, most in (("start_spread", 0.0, 1e30), ("msd_exponent", 0.01, 1.99)):
            value = checked_number(name, getattr(self, name), at_least=least, at_most=most)
            object.__setattr__(self, name, value)
        if self.confinement is not None:
            length = checked_number("confinement", self.confinement, above=0, at_least=1e-30, at_most=1e30)
            object.__setattr__(self, "confinement", length)
            if self.msd_exponent != 1:
                raise ParameterError(
                    "confinement", "needs an msd_exponent of 1: a carrier is either tethered or anomalous"
                )
        setting = bars_bouncing(self)
        if self.motion != "brownian" and setting in ("msd_exponent", "confinement"):
            raise ParameterError(
                setting, f"is for the motion 'brownian' only: {self.motion!r} has its own variance"
            )
        if self.reflect and setting not in (None, "flow"):
            raise no_bouncing(str(setting))

    def _check_flow(self) -> None:
        for name, most in (("flow", 1e30), ("flow_angle", _STRAIGHT_ANGLE), ("carrier_advection", 1.0)):
            object.__setattr__(
                self, name, checked_number(name, getattr(self, name), at_least=0, at_most=most)
            )
        if RECEIVERS[self.receiver].absorbs and self.peclet > MOST_PECLET * (1 + 1e-12):
            raise ParameterError(
                "flow",
                f"gives a Péclet number of {self.peclet:.4g}, and the limit is {MOST_PECLET:g}: so fast a fluid "
                "goes round the receiver, and the model lets it pass through",
            )

    @property
    def peclet(self) -> float:
        """v·a_rx/D1: how far flow outweighs diffusion over the receiver's radius."""
        return self.flow * self.a_rx / self.d1

    @property
    def carrier_speed(self) -> float:
        """`carrier_advection`·v: the speed of the carrier's mean position, in m/s."""
        return self.carrier_advection * self.flow

    @property
    def d1(self) -> float:
        """D_X + D_Rx: diffusion of a molecule relative to the receiver, in m²/s."""
        return self.d_x + self.d_rx

    @property
    def d2(self) -> float:
        """D_Tx + D_Rx: diffusion of the carrier relative to the receiver, in m²/s."""
        return self.d_tx + self.d_rx

    @property
    def contact(self) -> float:
        """The distance at which carrier and receiver touch, in m."""
        return self.a_tx + self.a_rx

    def distance(self, t: ArrayLike) -> Distribution:
        """The distance r(t) in m, at time t in s.

        With s the deviation along one axis, which is √(2·D2·t) for the paper's carrier, and φ the standard
        normal density, Lemma 1 is::

            f(r) = r/(r0·s) · [φ((r − r0)/s) − φ((r + r0)/s)]

        A `carrier_advection` puts the distance of the carrier's mean position in the place of r0.
        With `reflect`, for r >= c = a_tx + a_rx, and with y = (r + r0 − 2c)/s::

            f(r) = r/(r0·s) · [φ((r − r0)/s) + φ(y)] − r/(r0·c) · exp(−y²/2) · erfcx((y + s/c)/√2)

        Examples:
            >>> import mobmc_core as mc
            >>> r = mc.Channel().distance(3600)
            >>> print((1e6 * r.ppf([0.05, 0.5, 0.95])).round(1), "µm")
            [ 6.3 16.  28.2] µm
        """
        t, motion = checked_array("t", t, at_least=0), motion_of(self)
        radial = motion.radial(motion.centre(t)) if isinstance(motion, MotionInFlow) else motion
        return DistanceDistribution(radial, motion.spread(t))

    def cir(self, t: ArrayLike, tau: ArrayLike) -> Distribution:
        """The impulse response h(t, τ), a delay τ after a release at time t (both in s).

        It is `cir_at` at the random distance r(t), so its moments are integrals against that distance's
        density (Theorem 1), and its law follows from the distances that give each value (Theorem 2).
        With an absorbing receiver in a flow, the law comes from a lattice, and its CDF is good to 1e-3.

        Examples:
            >>> import mobmc_core as mc
            >>> h = mc.Channel().cir(t=[36, 360, 3600], tau=0.17)
            >>> print(h.mean().round(4), h.cdf(0.05).round(3))
            [0.0913 0.0877 0.0428] [0.027 0.35  0.745]
        """
        t, tau = broadcast(t=checked_array("t", t, at_least=0), tau=checked_array("tau", tau, above=0))
        return self._response(t, tau, share=False)

    def absorption(self, t: ArrayLike, t_b: ArrayLike) -> Distribution:
        """The probability p(t, T_b) that a molecule released at t is received within T_b (both in s).

        It is `absorption_at` at the random distance r(t) (Corollary 3).

        Examples:
            >>> import mobmc_core as mc
            >>> p = mc.Channel().absorption(t=3600, t_b=10)
            >>> print(f"p exceeds 0.02 with probability {p.sf(0.02):.3f}")
            p exceeds 0.02 with probability 0.920
        """
        t, t_b = broadcast(t=checked_array("t", t, at_least=0), t_b=checked_array("t_b", t_b, above=0))
        return self._response(t, t_b, share=True)

    def _response(self, t: Floats, delay: Floats, *, share: bool) -> Distribution:
        if self.flow:
            return response_distribution(
                _receiver_in_flow(self), _motion_in_flow(self), t, delay, share=share
            )
        motion = _radial_motion(self)
        response = (Absorption if share else Cir)(_still_receiver(self), delay, motion.floor)
        return ResponseDistribution(motion, motion.spread(t), response)

    def _at(self, r: ArrayLike, angle: ArrayLike | None, **delay: Floats) -> Places:
        """The places, once they are known to broadcast with the delay."""
        r = checked_array("r", r, at_least=0)
        if angle is None:
            broadcast(r=r, **delay)
            return place_at(self, r, self.flow_angle)
        angle = checked_array("angle", angle, at_least=0, at_most=_STRAIGHT_ANGLE)
        broadcast(r=r, **delay, angle=angle)
        return place_at(self, *np.broadcast_arrays(r, angle))

    def cir_at(self, r: ArrayLike, tau: ArrayLike, angle: ArrayLike | None = None) -> Any:
        """h at a known distance r (m) and delay τ (s); 0 for τ <= 0.

        For an absorbing receiver of radius a it is in 1/s, and 0 for r <= a. With L = √(D1·τ),
        u = (r − a)/(2L) and the degradation k::

            h = (a/r) · u/(√π·τ) · exp(−u² − kτ)

        With a reactivity w, and s = (w/D1 + 1/a)·L::

            h = (a/r) · (w/L) · [1/√π − s·erfcx(u + s)] · exp(−u² − kτ)

        For a passive receiver it is the probability of being inside at τ.

        In a flow it also depends on the `angle`, which is as `flow_angle`; None takes the channel's. The manual
        gives the series.

        Examples:
            >>> import mobmc_core as mc
            >>> print(mc.Channel().cir_at(10e-6, [0.05, 0.17, 1.0]).round(4))
            [0.0161 0.0914 0.022 ]
            >>> print(mc.Channel(flow=1e-5).cir_at(10e-6, 0.17, angle=[0, 3.1416]).round(4))
            [0.1591 0.0472]
        """
        tau = checked_array("tau", tau)
        places, delay = self._at(r, angle, tau=tau), np.where(tau > 0, tau, 1.0)
        if self.flow:
            values = np.exp(_receiver_in_flow(self, exact=True).log_value(places, delay, share=False))
        else:
            values = self._cir(delay).value(places)
        return np.where(tau > 0, values, 0.0)[()]

    def absorption_at(self, r: ArrayLike, t_b: ArrayLike, angle: ArrayLike | None = None) -> Any:
        """p at a known distance r (m) and `angle`, as in `cir_at`, for a window T_b (s); 0 for T_b = 0.

        For an absorbing receiver it is the integral of h up to T_b, and 1 for r <= a. Without flow or
        degradation, and with u and s as in `cir_at`::

            p = (a/r) · erfc(u)
            p = (a/r) · w/(w + D1/a) · [erfc(u) − exp(−u²)·erfcx(u + s)]    with a reactivity w

        For a passive receiver it is the probability of being inside at T_b.

        Examples:
            >>> import mobmc_core as mc
            >>> print(mc.Channel().absorption_at(10e-6, [1, 10, 1e6]).round(4))
            [0.0477 0.0822 0.0999]
        """
        t_b = checked_array("t_b", t_b, at_least=0)
        receiver = _receiver_in_flow(self, exact=True) if self.flow else _still_receiver(self)
        return np.asarray(receiver.share(self._at(r, angle, t_b=t_b), t_b))[()]

    def cir_correlation(self, t1: ArrayLike, t2: ArrayLike, tau: ArrayLike) -> Any:
        """Pearson's correlation coefficient of h(t1, τ) and h(t2, τ). All three are in s.

        It is Cov[h(t1, τ), h(t2, τ)]/(σ(t1, τ)·σ(t2, τ)). Where that would be 0/0 it takes its limit: 1 if
        nothing moves between the two times, and 0 if the earlier time is 0 and there is no `start_spread`.

        Examples:
            >>> import mobmc_core as mc
            >>> print(mc.Channel().cir_correlation(360, [400, 1000, 3600], tau=0.17).round(3))
            [0.937 0.508 0.155]
        """
        t1, t2, tau = broadcast(
            t1=checked_array("t1", t1, at_least=0),
            t2=checked_array("t2", t2, at_least=0),
            tau=checked_array("tau", tau, above=0),
        )
        return self._correlation(np.minimum(t1, t2), np.abs(t2 - t1), tau)[()]

    def _correlation(self, t: Floats, lag: Floats, tau: Floats) -> Floats:
        t, lag, tau = np.broadcast_arrays(t, lag, tau)
        motion = motion_of(self)
        first, (slope, onward) = motion.spread(t), motion.step_given(t, lag)
        moved = (onward > 0) | (self.carrier_speed * lag > 0)
        result, varies = np.where(moved, 0.0, 1.0), (first > 0) & moved
        if isinstance(motion, MotionInFlow):
            cases = t[varies], lag[varies], tau[varies]
            result[varies] = flow_correlation.correlation(_receiver_in_flow(self), motion, *cases)
        else:
            step = first[varies], slope[varies], onward[varies]
            result[varies] = correlation(self._cir(tau[varies]), motion, *step)
        return result

    def coherence_time(self, t: ArrayLike, tau: ArrayLike, *, level: float = 0.5) -> Any:
        """The least lag, in s, at which the correlation of h(t, τ) and h(t + lag, τ) falls to `level`.

        The channel is not stationary, so this depends on t. It is 0 at t = 0, unless there is a
        `start_spread`. It is inf if the correlation never falls so far, as when nothing moves.

        Examples:
            >>> import mobmc_core as mc
            >>> print(f"{mc.Channel().coherence_time(360, tau=0.17):.0f} s")
            661 s
        """
        t, tau = broadcast(t=checked_array("t", t, at_least=0), tau=checked_array("tau", tau, above=0))
        level = checked_number("level", level, at_least=0.01, at_most=0.99)
        if self.d2 == 0 and not (self.carrier_speed and self.start_spread):
            return np.full(t.shape, np.inf)[()]
        # With a random start, the lag does not shrink with t.
        unit = np.maximum(t, 1.0) if motion_of(self).start_spread else t
        lags = np.where(unit > 0, np.inf, 0.0)

        def search(sought: np.ndarray, ratios: Floats) -> None:
            if sought.any():
                tried = unit[sought, None] * ratios
                lags[sought] = self._first_lag(t[sought, None], tau[sought, None], level, tried)

        search(np.isinf(lags), _LAG_RATIOS)
        search(np.isinf(lags), _LONG_LAG_RATIOS)
        if self.msd_exponent < 1:
            search((lags > 0) & (lags < 1.001 * _LAG_RATIOS[0] * unit), _SHORT_LAG_RATIOS)
        return lags[()]

    def _first_lag(self, t: Floats, tau: Floats, level: float, lags: Floats) -> Floats:
        """For a column of times, where among each row of `lags` the correlation falls to `level`, or inf."""
        lags, found = np.maximum(lags, 1e-300), np.zeros(len(t), dtype=bool)
        for _ in range(4):
            excess = self._correlation(t, lags, tau) - level
            found |= (excess <= 0).any(axis=-1)
            after = np.maximum((excess <= 0).argmax(axis=-1), 1)[..., None]
            low, high = (np.take_along_axis(lags, index, -1) for index in (after - 1, after))
            lags = low * (high / low) ** np.linspace(0, 1, 13)
        above, below = (np.take_along_axis(excess, index, -1) for index in (after - 1, after))
        share = np.clip(above / np.maximum(above - below, 1e-300), 0, 1)
        return np.where(found, (low + share * (high - low))[:, 0], np.inf)

    def _cir(self, tau: Floats) -> Cir:
        return Cir(_still_receiver(self), tau, _radial_motion(self).floor)


def place_at(channel: Channel, r: Real, angle: Real) -> Places:
    """The place at this distance and angle. Only in a flow does it hold the angle."""
    return places_of(r, -np.cos(angle)) if channel.flow else np.asarray(r)


def receiver_of(channel: Channel) -> Receiver | ReceiverInFlow:
    """The channel's receiver, in its fluid. Only here and below is its kind chosen."""
    return _receiver_in_flow(channel) if channel.flow else _still_receiver(channel)


def _receiver_in_flow(channel: Channel, *, exact: bool = False) -> ReceiverInFlow:
    if channel.reactivity is not None:
        raise ParameterError(
            "reactivity", "has no formula in a flow: the series holds for a perfect absorber only"
        )
    if channel.reflect:
        raise no_bouncing("flow")
    parameters = channel.a_rx, channel.d1, channel.degradation, channel.flow
    if channel.receiver == "absorbing":
        return AbsorberInFlow(*parameters, exact=exact)
    if channel.receiver == "passive":
        return PassiveInFlow(*parameters)
    raise ParameterError(
        "receiver", f"must be 'absorbing' or 'passive' in a flow: {channel.receiver!r} has no formula there"
    )


def _still_receiver(channel: Channel) -> Receiver:
    if channel.reactivity is not None:
        return ReactiveAbsorber(channel.a_rx, channel.d1, channel.degradation, channel.reactivity)
    return RECEIVERS[channel.receiver](channel.a_rx, channel.d1, channel.degradation)


def absorber_of(channel: Channel) -> Absorber | AbsorberInFlow:
    """The channel's receiver, for work that needs it to absorb. Any other is refused."""
    if not isinstance(receiver := receiver_of(channel), Absorber | AbsorberInFlow):
        raise ParameterError(
            "receiver",
            f"must be 'absorbing': a {channel.receiver} receiver takes up no drug, so it has no absorption rate",
        )
    return receiver


def motion_of(channel: Channel) -> RadialMotion | MotionInFlow:
    """The motion of the channel's carrier, seen from its receiver. Only here and below is its kind chosen."""
    return _motion_in_flow(channel) if channel.flow else _radial_motion(channel)


def _motion_in_flow(channel: Channel) -> MotionInFlow:
    if channel.reflect:
        raise no_bouncing("flow")
    steps, start = _radial_motion(channel), place_at(channel, channel.r0, channel.flow_angle)
    tilt = channel.flow / (2 * channel.d1)
    return MotionInFlow(
        start, steps.carrier, channel.d_rx, channel.carrier_speed, tilt, start_spread=steps.start_spread
    )


def _radial_motion(channel: Channel) -> RadialMotion:
    carrier = _carrier_of(channel)
    if channel.reflect:
        return BouncingMotion(channel.r0, carrier, channel.d_rx, channel.contact)
    # A smaller spread is lost in the rounding of r0.
    start_spread = channel.start_spread * (channel.start_spread > 1e-17 * channel.r0)
    if start_spread or isinstance(carrier, CorrelatedMotion):
        return SpatialMotion(channel.r0, carrier, channel.d_rx, start_spread=start_spread)
    return FreeMotion(channel.r0, carrier, channel.d_rx)


def _carrier_of(channel: Channel) -> CarrierMotion:
    if not channel.d_tx:
        return Brownian(0.0)
    if channel.msd_exponent != 1:
        return Fractional(channel.d_tx, channel.msd_exponent)
    if channel.confinement is not None:
        return Tethered(channel.d_tx, channel.confinement)
    return MOTIONS[channel.motion](channel.d_tx)


def bars_bouncing(channel: Channel) -> str | None:
    """The parameter, if any, with which this carrier's bounce off the receiver has no known law."""
    if channel.msd_exponent != 1:
        return "msd_exponent"
    if channel.confinement is not None:
        return "confinement"
    if channel.start_spread:
        return "start_spread"
    return "flow" if channel.flow else None


def no_bouncing(setting: str) -> ParameterError:
    """The refusal to let a carrier bounce, for a parameter that `bars_bouncing` has named."""
    cause = {
        "start_spread": "the carrier may start inside the receiver",
        "flow": "the law of a bounce gives the distance, and in a flow the angle matters too",
    }.get(setting, "the law of a bounce holds only for independent steps")
    return ParameterError("reflect", f"must be off with this {setting}: {cause}")
