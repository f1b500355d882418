"""What a stream's analysis gives back."""

from dataclasses import dataclass
from typing import NamedTuple

# The half-width of a 95% interval, in standard errors.
Z_95 = 1.959964
# Rarer errors are reported as a bound, well clear of underflow.
RAREST = 1e-250


class Estimate(NamedTuple):
    """An error rate, its interval and its method, as `ErrorRate` describes them."""

    value: float
    interval: tuple[float, float]
    method: str


def exactly(value: float) -> Estimate:
    return Estimate(value, (value, value), "exact") if value > RAREST else at_most(RAREST)


def at_most(bound: float) -> Estimate:
    return Estimate(max(bound, RAREST), (0.0, max(bound, RAREST)), "bound")


@dataclass(frozen=True)
class ErrorRate:
    """A detector's bit error rate in the steady state.

    Attributes:
        value: the rate. It is never 0.
        interval: where the rate lies, with 95% confidence if it was sampled. An exact value is both ends.
        method: "exact"; "approximation", with its numerical error as the interval; "simulation";
            "importance sampling"; or "bound", where the rate is only known to be below `value`.
        threshold: the detector's ξ, in molecules, or None if it has none.
        delay: the slots from a bit's release to the count that decides it, or to the first count that does.

    Examples:
        >>> import mobmc_core as mc
        >>> rate = mc.Stream([2, 12, 7, 3, 1]).ber("threshold")
        >>> print(f"{rate.value:.8f}", rate.method, rate.threshold, rate.delay)
        0.14155922 exact 12 1
    """

    value: float
    interval: tuple[float, float]
    method: str
    threshold: float | None
    delay: int


@dataclass(frozen=True)
class InformationRate:
    """What a stream can carry with an ideal code, for independent and equally likely bits.

    Attributes:
        value: in bits per slot. Divide it by the bit duration for bits per second.
        interval: its 95% interval.
        is_lower_bound: whether the pulse is too long for a full trellis, so that the rate may be higher.

    Examples:
        >>> import mobmc_core as mc
        >>> print(f"{mc.Stream([20, 0, 0, 0, 0, 0, 0, 14]).information().value:.2f}")
        0.99
    """

    value: float
    interval: tuple[float, float]
    is_lower_bound: bool
