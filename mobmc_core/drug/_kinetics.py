"""The laws by which a formulation releases its load."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mobmc_core._validation import Floats, ParameterError, checked_array, checked_choice, checked_number


def _power(t: Floats, release_time: float, exponent: float) -> Floats:
    return np.minimum(t / release_time, 1.0) ** exponent


def _weibull(t: Floats, release_rate: float, exponent: float) -> Floats:
    with np.errstate(over="ignore"):
        return -np.expm1(-((release_rate * t) ** exponent))


@dataclass(frozen=True)
class Law:
    """`fraction(t, *values)` is F(t) for t ≥ 0, with the values in the order of `parameters`."""

    label: str
    parameters: tuple[str, ...]
    fraction: Callable[..., Floats]


LAWS = {
    "zero_order": Law("Zero order", ("release_time",), lambda t, time: _power(t, time, 1.0)),
    "first_order": Law("First order", ("release_rate",), lambda t, rate: _weibull(t, rate, 1.0)),
    "higuchi": Law("Higuchi", ("release_time",), lambda t, time: _power(t, time, 0.5)),
    "power_law": Law("Power law", ("release_time", "exponent"), _power),
    "weibull": Law("Weibull", ("release_rate", "exponent"), _weibull),
}


@dataclass(frozen=True)
class Kinetics:
    """A law of release. Called with times t in s, it gives F(t), the fraction of the load released by then.

    The five laws, by `name`, and their `parameters`::

        zero_order    t/T                release_time
        first_order   1 − exp(−kt)       release_rate
        higuchi       √(t/T)             release_time
        power_law     (t/T)ⁿ             release_time, exponent
        weibull       1 − exp(−(kt)ⁿ)    release_rate, exponent

    `release_time` is T in s, from which F stays at 1. `release_rate` is k in 1/s, and `exponent` is n.
    F is 0 up to t = 0.

    Examples:
        >>> import mobmc_core as mc
        >>> higuchi = mc.Kinetics("higuchi", {"release_time": 3600})
        >>> higuchi([900, 3600, 7200]).tolist()
        [0.5, 1.0, 1.0]
    """

    name: str
    parameters: Mapping[str, float]

    def __post_init__(self) -> None:
        names = LAWS[checked_choice("name", self.name, LAWS)].parameters
        if not isinstance(self.parameters, Mapping) or set(self.parameters) != set(names):
            raise ParameterError(
                "parameters", f"of {self.name} must give {' and '.join(names)}, not {self.parameters!r:.80}"
            )
        values = {name: checked_number(name, self.parameters[name], above=0.0) for name in names}
        object.__setattr__(self, "parameters", values)

    def __hash__(self) -> int:
        return hash((self.name, *self.parameters.values()))

    def __call__(self, t: ArrayLike) -> Any:
        times = np.maximum(checked_array("t", t), 0.0)
        return LAWS[self.name].fraction(times, *self.parameters.values())[()]
