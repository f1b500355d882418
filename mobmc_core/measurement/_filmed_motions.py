"""The MSD that a camera records of each motion.

Time is in frames. A motion's MSD is an amplitude times a curve, and the curve has at most one parameter, its shape.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from .._validation import Floats

# Two instants, one from each of two exposures, differ from the lag by an amount with a triangular law.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(6)
_ROOTS = (_NODES + 1) / 2  # Of the amount, in exposures, which smooths the cusp of a power law.
_OFFSETS = np.append(-(_ROOTS**2), _ROOTS**2)
_SHARES = np.tile(_WEIGHTS * _ROOTS * (1 - _ROOTS**2), 2)


@dataclass(frozen=True)
class FilmedMotion:
    """A motion seen through a shutter that is open for `exposure` frames."""

    exposure: float
    # The setting that grows without bound below the range of shapes, and the one that does above it.
    unbounded: ClassVar[tuple[str, str]] = ("", "")

    def curve(self, shape: Floats, lags: Floats) -> Floats:
        """Blurred, as in Savin and Doyle, Biophys. J. 88, 623 (2005). Rows are shapes, and columns lags."""
        if not self.exposure:
            return self.sharp(shape[:, None], lags)
        apart = abs(np.append(0, lags)[:, None] + self.exposure * _OFFSETS)
        means = self.sharp(shape[:, None, None], apart) @ _SHARES
        return means[:, 1:] - means[:, :1]

    def averaged(self, shape: Floats, lags: Floats, starts: Floats) -> Floats:
        """Over the pairs of points that begin in a track's first `starts` frames."""
        return self.curve(shape, lags)

    def sharp(self, shape: Floats, lags: Floats) -> Floats:
        raise NotImplementedError

    def shapes(self, lags: Floats) -> tuple[float, float]:
        """The range to search, for a fit to these lags."""
        raise NotImplementedError

    def settings(self, variance: Floats, shape: Floats, frame_time: float) -> dict[str, Floats]:
        """For a `Channel`. `variance` is the amplitude along one axis, in m²."""
        raise NotImplementedError


class Brownian(FilmedMotion):
    def sharp(self, shape: Floats, lags: Floats) -> Floats:
        return lags + 0 * shape

    def shapes(self, lags: Floats) -> tuple[float, float]:
        return 0.0, 0.0

    def settings(self, variance: Floats, shape: Floats, frame_time: float) -> dict[str, Floats]:
        return {"d_tx": variance / (2 * frame_time)}


class Anomalous(FilmedMotion):
    """Fractional Brownian motion. The shape is the MSD's exponent."""

    def sharp(self, shape: Floats, lags: Floats) -> Floats:
        return lags**shape

    def shapes(self, lags: Floats) -> tuple[float, float]:
        return 0.05, 1.95

    def settings(self, variance: Floats, shape: Floats, frame_time: float) -> dict[str, Floats]:
        return {"d_tx": variance / (2 * frame_time**shape), "msd_exponent": shape}


class Confined(FilmedMotion):
    """An Ornstein-Uhlenbeck process in its steady state. The shape is the logarithm of its relaxation time."""

    unbounded = ("d_tx", "confinement")

    def sharp(self, shape: Floats, lags: Floats) -> Floats:
        return -np.exp(shape) * np.expm1(-lags / np.exp(shape))

    def shapes(self, lags: Floats) -> tuple[float, float]:
        # Beyond these the curve is level, or straight, to 2% and 0.5%.
        return float(np.log(lags[0] / 4)), float(np.log(100 * lags[-1]))

    def settings(self, variance: Floats, shape: Floats, frame_time: float) -> dict[str, Floats]:
        return {"d_tx": variance / (2 * frame_time), "confinement": np.sqrt(variance * np.exp(shape) / 2)}


class ConfinedFromCentre(Confined):
    """The same, if each track starts at its tether's centre. It lacks the way back from a random start."""

    def averaged(self, shape: Floats, lags: Floats, starts: Floats) -> Floats:
        time = np.exp(shape)[:, None]
        blur = -np.expm1(-self.exposure / time) * time / self.exposure if self.exposure else 1
        remaining = np.expm1(-2 * starts / time) / np.expm1(-2 / time) / starts
        return self.curve(shape, lags) - time / 2 * (blur * np.expm1(-lags / time)) ** 2 * remaining
