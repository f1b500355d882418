"""The receivers' rules by name. A user's own are added here."""

import inspect

import numpy as np

from mobmc_core._validation import ParameterError
from mobmc_core.channel import RECEIVERS, Channel
from mobmc_core.channel._parts import Parts
from mobmc_core.simulation._batches import Batch
from mobmc_core.simulation._release import count_received
from mobmc_core.simulation._surfaces.absorbing import AbsorbingSphere
from mobmc_core.simulation._surfaces.base import Surface
from mobmc_core.simulation._surfaces.flowing import AbsorberInFlow, PassiveInFlow
from mobmc_core.simulation._surfaces.passive import PassiveSphere
from mobmc_core.simulation._surfaces.reactive import ReactiveSphere

_PROBE = Channel(r0=1.5e-6, degradation=2.0)
_PROBED_LAGS = np.array([0.002, 0.02, 0.5])
_PROBED_MOLECULES = 100_000


def _fault(kind: type[Surface]) -> str | None:
    """Each simulator uses only a part of a rule, so the parts must agree."""
    if inspect.isabstract(kind):
        return f"it lacks {' and '.join(sorted(kind.__abstractmethods__))}"
    surface, r = kind(_PROBE), np.full((1, 1), _PROBE.r0)
    counts = count_received(surface, _PROBED_LAGS, Batch(_PROBED_MOLECULES, np.random.default_rng(0)))
    expected = _PROBED_MOLECULES * surface.share(r, _PROBED_LAGS)
    if not np.all(np.abs(counts - expected) <= 5 * np.sqrt(np.abs(expected)) + 5):
        return "`received` is not the share of single molecules that it counts, degradation included"
    if surface.absorbs:
        one = np.ones((1, 1))
        given, derived = (
            [total(np.s_[:], lag, one[0]) for lag in _PROBED_LAGS[:, None]]
            for total in (surface.rates(r, one), Surface.rates(surface, r, one))
        )
        if not np.allclose(given, derived, rtol=1e-3, atol=1e-9):
            return "`rates` is not the derivative of `received`"
    return None


SURFACES: Parts[Surface] = Parts("surface", Surface, _fault)
SURFACES.data.update(absorbing=AbsorbingSphere, passive=PassiveSphere)
_IN_FLOW: dict[str, type[Surface]] = {"absorbing": AbsorberInFlow, "passive": PassiveInFlow}


def surface_of(channel: Channel) -> Surface:
    """The rule of the channel's receiver. Only here is its kind chosen."""
    require_simulable(channel)
    if channel.flow:
        return _IN_FLOW[channel.receiver](channel)
    if channel.reactivity is not None:
        return ReactiveSphere(channel, channel.reactivity)
    return SURFACES[channel.receiver](channel)


def require_simulable(channel: Channel) -> None:
    """Refuse, by name, a receiver that the simulators have no rule for."""
    name = channel.receiver
    if channel.flow and channel.reactivity is not None:
        raise ParameterError(
            "reactivity", "cannot be simulated in a flow: a molecule's bounce has no known law there"
        )
    if channel.flow and name not in _IN_FLOW:
        raise ParameterError(
            "receiver", f"{name!r} cannot be simulated in a flow: its rule is for still fluid"
        )
    if name not in SURFACES:
        raise ParameterError(
            "receiver",
            f"{name!r} cannot be simulated: it has no rule in mobmc_core.simulation.SURFACES. "
            "The manual's page “Your own receiver or motion” shows how to add one",
        )
    if SURFACES[name].absorbs != RECEIVERS[name].absorbs:
        raise ParameterError(
            "receiver", f"{name!r} cannot be simulated: it and its surface disagree on whether it absorbs"
        )
