"""Diffusion with drift along a line, towards a wall that absorbs."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import erfc, erfcx

from mobmc_core._validation import Floats, checked_array, checked_number

# Within these bounds on a medium's parameters, in SI units, no product of them overflows.
SMALLEST, LARGEST = 1e-30, 1e30


@dataclass(frozen=True)
class Line:
    """Molecules that drift and diffuse in one dimension, until a wall absorbs them.

    Their time of arrival has the inverse Gaussian density, with the distance d, the flow v and D = d_x::

        h(t) = d/√(4πDt³) · exp(−(d − vt)²/(4Dt))

    Attributes:
        distance: from the release to the wall, in m.
        flow: the fluid's velocity towards the wall, in m/s. It is negative for a flow away from the wall.
        d_x: the molecules' diffusion coefficient, in m²/s.

    Examples:
        >>> import mobmc_core as mc
        >>> line = mc.Line(distance=1e-4, flow=1e-5, d_x=1e-10)
        >>> print(f"Arrivals peak at {line.peak_time:.2f} s, and {line.share(10):.1%} are in by 10 s")
        Arrivals peak at 7.44 s, and 58.5% are in by 10 s
    """

    distance: float
    flow: float
    d_x: float

    absorbs: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for name in ("distance", "d_x"):
            size = checked_number(name, getattr(self, name), above=0, at_least=SMALLEST, at_most=LARGEST)
            object.__setattr__(self, name, size)
        object.__setattr__(
            self, "flow", checked_number("flow", self.flow, at_least=-LARGEST, at_most=LARGEST)
        )

    def share(self, t: ArrayLike) -> Any:
        """The share of a release at time 0 that is absorbed by t, in s. With L = √(4Dt) it is::

            [erfc((d − vt)/L) + exp(vd/D)·erfc((d + vt)/L)]/2

        In the end all is absorbed, or exp(vd/D) if the flow leads away from the wall.

        Examples:
            >>> import mobmc_core as mc
            >>> print(mc.Line(distance=1e-4, flow=-1e-6, d_x=1e-10).share([0, 30, 300, 1e9]).round(4))
            [0.     0.114  0.3429 0.3679]
        """
        t = checked_array("t", t, at_least=0)
        # At t = 0 the quotients are infinite, and erfc takes its limit.
        with np.errstate(divide="ignore", over="ignore"):
            length = 2 * math.sqrt(self.d_x) * np.sqrt(np.abs(t))
            short, beyond = self._short_of_wall(t) / length, (self.distance + abs(self.flow) * t) / length
            # The second term as a product with erfcx, which cannot overflow.
            downstream = (erfc(short) + np.exp(-np.square(short)) * erfcx(beyond)) / 2
        # Turning the flow round only scales h.
        return np.minimum(downstream, 1.0) * math.exp(min(self.flow, 0.0) * self.distance / self.d_x)

    @cached_property
    def peak_time(self) -> float:
        """The mode of h, in s: the time at which molecules arrive fastest."""
        return self.distance**2 / (3 * self.d_x + math.hypot(3 * self.d_x, self.flow * self.distance))

    def _short_of_wall(self, t: Floats) -> Floats:
        """d − |v|·t. A fast flow magnifies the rounding of that product, so the difference is taken first."""
        speed = abs(self.flow)
        if speed < SMALLEST:
            return self.distance - speed * t
        arrival = self.distance / speed
        rounding = float(Fraction(self.distance) / Fraction(speed) - Fraction(arrival))
        return speed * ((arrival - t) + rounding)
