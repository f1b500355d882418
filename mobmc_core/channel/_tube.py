"""Laminar flow in a tube, past a sensor that counts the molecules in its window."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from mobmc_core._validation import Floats, checked_array, checked_number
from mobmc_core.channel._bisection import first_true
from mobmc_core.channel._line import LARGEST, SMALLEST
from mobmc_core.channel._tube_window import window_share

# A share this near to 1 is a flat top.
_FULL = 1 - 1e-9


@dataclass(frozen=True)
class Tube:
    """Molecules in Poiseuille flow, released evenly over the cross-section of an endless round tube.

    By the time t a molecule has travelled v·t·X, plus a Gaussian of variance 2Dt. The law of X depends on
    θ = D·t/R² alone. It is uniform on [0, 2] for a small θ, and for a large one Taylor's Gaussian about 1,
    with the variance 1/(24θ). The law is computed in full, so it holds in between too.

    Attributes:
        radius: R, in m.
        distance: from the release to the middle of the sensor's window, downstream, in m.
        window: the length of tube in which the sensor counts, in m.
        flow: v, the fluid's mean speed, in m/s. On the axis it is twice that.
        d_x: D, the molecules' diffusion coefficient, in m²/s.

    Examples:
        >>> import mobmc_core as mc
        >>> tube = mc.Tube(radius=2e-5, distance=5e-4, window=2.5e-5, flow=1e-3, d_x=1e-10)
        >>> print(f"{tube.share(tube.peak_time):.2%} at {tube.peak_time:.3f} s, and θ = {tube.mixing:.3f}")
        4.23% at 0.285 s, and θ = 0.125
    """

    radius: float
    distance: float
    window: float
    flow: float
    d_x: float

    absorbs: ClassVar[bool] = False

    def __post_init__(self) -> None:
        for name in ("radius", "window", "d_x"):
            size = checked_number(name, getattr(self, name), above=0, at_least=SMALLEST, at_most=LARGEST)
            object.__setattr__(self, name, size)
        for name in ("distance", "flow"):
            object.__setattr__(
                self, name, checked_number(name, getattr(self, name), at_least=0, at_most=LARGEST)
            )

    @property
    def peclet(self) -> float:
        """The Péclet number v·R/D. Well below 7, diffusion spreads the pulse more than the flow does."""
        return self.flow * self.radius / self.d_x

    @property
    def mixing(self) -> float:
        """θ = D·t/R² at t = distance/flow, and infinite without a flow. Taylor's formula needs it well above 1."""
        return self.d_x / self.radius**2 * self.distance / self.flow if self.flow else math.inf

    def share(self, t: ArrayLike) -> Any:
        """The share of a release at time 0 that is inside the window at t, in s.

        Examples:
            >>> import mobmc_core as mc
            >>> tube = mc.Tube(radius=2e-5, distance=5e-4, window=2.5e-5, flow=1e-3, d_x=1e-10)
            >>> print(tube.share([0, 0.3, 0.5, 1]).round(6))
            [0.       0.041264 0.034962 0.015423]
        """
        times = checked_array("t", t, at_least=0)
        shares = np.full(times.shape, (1 - np.sign(self._near_end)) / 2)
        root = np.sqrt(times[times > 0])
        deviation = math.sqrt(2 * self.d_x) * root
        shares[times > 0] = window_share(
            # Beyond these bounds the law of X no longer changes within rounding.
            theta=np.square(np.clip(math.sqrt(self.d_x) / self.radius * root, 1e-100, 1e100)),
            travel=self.flow / math.sqrt(2 * self.d_x) * root,
            start=self._near_end / deviation,
            width=self.window / deviation,
        )
        return shares[()]

    @cached_property
    def peak_time(self) -> float:
        """The time of the greatest share, in s. It is 0 if the window holds the release.

        If the window is long enough to hold the whole pulse, it is the first time that all but 1e-9 is inside.
        """
        if self._near_end < 0 or self._near_end == self.flow == 0:
            return 0.0
        times = self._times_to_search()
        shares = self.share(times)
        if not shares.any():
            # The pulse passes between one float and the next.
            return self.distance / self.flow
        # The pulse can have two humps: the front from the axis, and the molecules that leave the wall.
        around = np.pad(shares, 1)
        humps = np.flatnonzero((shares > around[:-2]) & (shares >= around[2:]) & (shares > shares.max() / 2))
        humps = humps[np.argsort(-shares[humps])[:3]]
        brackets = times[np.clip(humps[:, None] + [-1, 0, 1], 0, times.size - 1)]
        top, time = max(self._climb(*bracket) for bracket in brackets)
        if top < _FULL:
            return time
        return float(first_true(lambda t: self.share(t) >= _FULL, 0.0, time))

    @property
    def _near_end(self) -> float:
        return self.distance - self.window / 2

    def _times_to_search(self) -> Floats:
        """Times from well before the peak to well after it, with those at which a sharp one can lie."""
        speed, far = max(self.flow, SMALLEST**2), self.distance + self.window / 2
        near = self._near_end or min(self.window, self.d_x / speed) / 100
        first, last = (min(length / speed, length**2 / self.d_x) for length in (near, far))
        sharp = np.array([far / 2, self.distance]) / speed
        steps = np.geomspace(first / 30, 3 * last, math.ceil(20 * math.log(90 * last / first)))
        return np.unique(np.append(steps, sharp.clip(steps[0], steps[-1])))

    def _climb(self, before: float, best: float, after: float) -> tuple[float, float]:
        """The top of the hump between two times, and its time."""
        while True:
            times = np.unique(np.linspace([before, best], [best, after], 13))
            shares = self.share(times)
            at = int(shares.argmax())
            nearest = np.clip([at - 1, at, at + 1], 0, times.size - 1)
            before, best, after = times[nearest]
            if np.ptp(shares[nearest]) <= 1e-13 * shares[at] or after - before < 1e-14 * best:
                return float(shares[at]), float(best)
