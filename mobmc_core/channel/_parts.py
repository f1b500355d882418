"""The receivers and the carriers' motions that a channel can name. A user's own are added here."""

import re
from collections import UserDict
from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

import numpy as np

from mobmc_core._validation import InputError, ParameterError, checked_choice
from mobmc_core.channel._motions.carrier import Brownian, CarrierMotion, CorrelatedMotion
from mobmc_core.channel._receivers.absorber import Absorber
from mobmc_core.channel._receivers.base import Receiver
from mobmc_core.channel._receivers.passive import PassiveReceiver
from mobmc_core.channel._receivers.perfect import PerfectAbsorber

Part = TypeVar("Part")
_PROBED_TIMES = np.append(0.0, np.geomspace(1e-6, 1e10, 65))


class Parts(UserDict[str, type[Part]]):
    """Classes by name. One that breaks the rules of its kind is refused when it is added."""

    def __init__(self, noun: str, base: type, fault_of: Callable[[type[Part]], str | None]) -> None:
        super().__init__()
        self._noun, self._base, self._fault_of = noun, base, fault_of

    def __setitem__(self, name: str, kind: type[Part]) -> None:
        if self.get(name, kind) is not kind:
            # Results are cached by channel, and a channel knows its parts by name.
            raise InputError(f"The {self._noun} {name!r} exists already. Give the new one another name.")
        if not isinstance(name, str) or not re.fullmatch("[a-z][a-z0-9_]*", name):
            raise InputError(f"A {self._noun}'s name must be one word in lower case, not {name!r}.")
        if not (isinstance(kind, type) and issubclass(kind, self._base)):
            raise InputError(f"The {self._noun} {name!r} must be a subclass of {self._base.__name__}.")
        if fault := self._fault_of(kind):
            raise InputError(f"The {self._noun} {name!r} cannot be used: {fault}.")
        super().__setitem__(name, kind)


def _receiver_fault(kind: type[Receiver]) -> str | None:
    """The drug pages use h and the links use p, so the two must tell one story."""
    receiver, r = kind(1e-6, 8e-11, 0.1), 4e-6
    if not receiver.absorbs:
        return None
    if not isinstance(receiver, Absorber):
        return "one that absorbs must be a subclass of Absorber"
    lags = np.array([0.02, 0.2, 2.0])
    slopes = (receiver.share(r, 1.0001 * lags) - receiver.share(r, 0.9999 * lags)) / (0.0002 * lags)
    if not np.allclose(slopes, np.exp(receiver.log_cir(r, lags)), rtol=1e-3, atol=1e-9):
        return "its p is not the integral of its h, degradation included"
    return None


def _variance_fault(carrier: CarrierMotion) -> str | None:
    variances = np.asarray(carrier.variance(_PROBED_TIMES))
    if variances.shape != _PROBED_TIMES.shape or not np.isfinite(variances).all():
        return "its variance must be a finite number for each of an array of times"
    if variances[0] != 0 or variances[1] <= 0 or (np.diff(variances) < -1e-12 * variances[1:]).any():
        return "its variance must be 0 at t = 0, be positive afterwards, and never fall"
    return None


def _motion_fault(kind: type[CarrierMotion]) -> str | None:
    if issubclass(kind, CorrelatedMotion) or kind.step_covariance is not CarrierMotion.step_covariance:
        return "its steps must be independent, or the simulators would need a rule of their own for it"
    return _variance_fault(kind(1e-14))


RECEIVERS: Parts[Receiver] = Parts("receiver", Receiver, _receiver_fault)
RECEIVERS.data.update(absorbing=PerfectAbsorber, passive=PassiveReceiver)
MOTIONS: Parts[CarrierMotion] = Parts("motion", CarrierMotion, _motion_fault)
MOTIONS.data.update(brownian=Brownian)


def checked_carrier(name: str, d_tx: float) -> None:
    """Refuse a motion that nobody has added, or that breaks its rules at this diffusion coefficient."""
    kind = MOTIONS[checked_choice("motion", name, MOTIONS)]
    if kind is not Brownian and d_tx and (fault := _cached_fault(kind, d_tx)):
        raise ParameterError("motion", f"{name!r} cannot be used at d_tx = {d_tx:g}: {fault}")


@lru_cache(maxsize=64)
def _cached_fault(kind: type[CarrierMotion], d_tx: float) -> str | None:
    return _variance_fault(kind(d_tx))
