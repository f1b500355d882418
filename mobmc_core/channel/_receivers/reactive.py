"""A receiver that absorbs only some of what touches it, as a cell with receptors does."""

from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx

from mobmc_core._validation import Floats, ParameterError, checked_count, checked_number
from mobmc_core.channel._receivers.absorber import Absorber
from mobmc_core.channel._special import Real, erfcx_and_fall, mean_fall, robin_bracket

# Below this argument erfcx dwarfs every other term of p, and its growth moves into the exponent.
_LEAST_ARGUMENT = -10.0


@dataclass(frozen=True)
class ReactiveAbsorber(Absorber):
    """The flux into the surface is `reactivity` (w, in m/s) times the concentration there.

    With L = √(D1·τ), u = (r − a)/(2L), s = (w/D1 + 1/a)·L and v = √(kτ)::

        h = a·w/(r·L) · exp(−u² − v²) · [1/√π − s·erfcx(u + s)]
        p = a·w·L/(r·D1) · exp(−u² − v²) · [Δ(u − v, u + s) + Δ(u + v, u + s)]/2

    Δ(y, z) = (erfcx(y) − erfcx(z))/(z − y) is positive, so nothing in p cancels.
    """

    reactivity: float

    def _scaled(self, gap: Real, lag: Real) -> tuple[Floats, Floats, Floats]:
        """L, u and s."""
        length = np.sqrt(self.diffusivity * lag)
        return length, gap * (0.5 / length), (self.reactivity / self.diffusivity + 1 / self.radius) * length

    def amplitude(self, gap: Real, lag: Real) -> Floats:
        length, u, s = self._scaled(gap, lag)
        values = robin_bracket(u, s)
        values *= self.radius * self.reactivity / length
        values /= gap + self.radius
        return values

    def cir_slope(self, gap: Real, lag: Real) -> Floats:
        length, u, s = self._scaled(gap, lag)
        value, fall = erfcx_and_fall(u + s)
        return (s * fall / (fall + u * value) - u) / length - 1 / (gap + self.radius)

    def _terms(self, r: Real, delay: Real) -> tuple[Floats, Floats, Floats]:
        """log of p's factor; and, in units of it, p and −d(r·p)/dr / r."""
        gap = self.gap(r)
        length, u, s = self._scaled(gap, delay)
        at_end = erfcx(u + s)
        scale = np.log(self.radius * self.reactivity / self.diffusivity * length / (gap + self.radius))
        if not self.degradation:
            return scale - u * u, mean_fall(u, s, at_end), at_end / length
        v = np.sqrt(self.degradation * delay)
        held = np.maximum(u - v, _LEAST_ARGUMENT)
        major, minor = mean_fall(held, s + v, at_end), mean_fall(u + v, s - v, at_end)
        exponent = -2 * u * v - held * held
        return scale + exponent, (major + minor) / 2, (at_end + v * (major - minor) / 2) / length

    def log_absorption(self, r: Real, delay: Real) -> Floats:
        log_factor, share, _ = self._terms(r, delay)
        return np.minimum(log_factor + np.log(share), 0.0)

    def log_absorption_steepness(self, r: Real, delay: Real) -> Floats:
        log_factor, share, fall = self._terms(r, delay)
        return log_factor + np.log(fall + share / np.maximum(r, self.radius))


def receptor_reactivity(
    receptors: float, receptor_radius: float, a_rx: float = 1e-6, diffusivity: float = 8e-11
) -> float:
    """The reactivity w, in m/s, of a receiver that absorbs only at small receptors spread evenly over it.

    w = n·r_s·D/(π·a²), after Berg and Purcell. In the long run such a receiver takes up the share
    n·r_s/(n·r_s + π·a) of what a perfect absorber would. The formula is for receptors that are small and
    far apart: it is too low once they cover more than a few percent of the surface, n·r_s²/(4·a²).

    Args:
        receptors: their number n.
        receptor_radius: the radius r_s of each, in m.
        a_rx: the receiver's radius a, in m.
        diffusivity: D of the molecules relative to the receiver, in m²/s: a channel's `d1`.

    Examples:
        >>> import mobmc_core as mc
        >>> w = mc.receptor_reactivity(800, 1e-9)
        >>> print(f"{w:.3g} m/s, p = {mc.Channel(reactivity=w).absorption_at(10e-6, 10):.3g}")
        2.04e-05 m/s, p = 0.0164
    """
    receptors = checked_count("receptors", receptors)
    a_rx = checked_number("a_rx", a_rx, above=0)
    receptor_radius = checked_number("receptor_radius", receptor_radius, above=0)
    diffusivity = checked_number("diffusivity", diffusivity, above=0)
    if receptor_radius >= a_rx:
        raise ParameterError("receptor_radius", f"must be less than the receiver's radius, {a_rx:g} m")
    if receptors > (most := 4 * (a_rx / receptor_radius) ** 2):
        raise ParameterError(
            "receptors", f"must be at most {int(most):,}: that many of this size cover the whole receiver"
        )
    return receptors * receptor_radius * diffusivity / (np.pi * a_rx**2)


def receptor_coverage(receptors: float, receptor_radius: float, a_rx: float) -> float:
    """The share of the receiver's surface that the receptors cover."""
    return receptors * (receptor_radius / (2 * a_rx)) ** 2


def long_run_uptake(reactivity: float, a_rx: float, diffusivity: float) -> float:
    """What a partly absorbing receiver takes up in the long run, as a share of what a perfect one would."""
    return reactivity / (reactivity + diffusivity / a_rx)
