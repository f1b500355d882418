"""Argument checks whose errors name the parameter."""

import math
import operator
from collections.abc import Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
_COMPARISONS = {"above": operator.gt, "at_least": operator.ge, "below": operator.lt, "at_most": operator.le}


class InputError(ValueError):
    """A mistake in what the caller gave: a value, a text or a file. The message names the cause.

    Any other exception from mobmc, a plain `ValueError` included, is a fault of mobmc's own.

    Examples:
        >>> import mobmc_core as mc
        >>> try:
        ...     mc.parse_quantity("5 kg", "m")
        ... except mc.InputError:
        ...     print("refused")
        refused
    """


class ParameterError(InputError):
    """A bad or unusable value. `parameter` names the argument to change.

    Examples:
        >>> import mobmc_core as mc
        >>> try:
        ...     mc.Channel(r0=-1)
        ... except mc.ParameterError as refusal:
        ...     print(refusal.parameter)
        r0
    """

    def __init__(self, parameter: str, reason: str) -> None:
        super().__init__(parameter, reason)
        self.parameter = parameter
        self.reason = reason

    def __str__(self) -> str:
        return f"{self.parameter} {self.reason}"


def real_array(name: str, value: Any) -> Floats:
    """`value` as an array of floats. Infinities pass; NaN, text and booleans do not."""
    try:
        array = np.asarray(value)
        if array.dtype.kind not in "iufO" or value is None:
            raise TypeError
        array = array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise ParameterError(name, f"must be a real number, not {value!r:.60}") from None
    if np.isnan(array).any():
        raise ParameterError(name, "must be a number, not NaN")
    return array


def checked_array(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> Floats:
    """`value` as an array of finite floats within the given bounds."""
    array = real_array(name, value)
    if np.isinf(array).any():
        raise ParameterError(name, "must be finite")
    for kind, bound, words in (
        ("above", above, "greater than"),
        ("at_least", at_least, "at least"),
        ("below", below, "less than"),
        ("at_most", at_most, "at most"),
    ):
        if bound is not None and not (within := _COMPARISONS[kind](array, bound)).all():
            raise ParameterError(name, f"must be {words} {bound:g}, not {array[~within].flat[0]:g}")
    return array


def checked_number(name: str, value: Any, **bounds: float | None) -> float:
    """One finite float within the bounds of `checked_array`."""
    if type(value) is float and math.isfinite(value):
        # NumPy would take many times as long over one number.
        holding = (bound is None or _COMPARISONS[kind](value, bound) for kind, bound in bounds.items())
        if all(holding):
            return value
    array = checked_array(name, value, **bounds)
    if array.ndim:
        raise ParameterError(name, f"must be a single number, not an array of shape {array.shape}")
    return float(array)


def checked_count(name: str, value: Any, *, at_least: int = 1, at_most: int | None = None) -> int:
    """One whole number within the bounds. A float such as 1e5 counts as whole."""
    number = checked_number(name, value, at_least=at_least, at_most=at_most)
    if number != int(number):
        raise ParameterError(name, f"must be a whole number, not {number:g}")
    return int(value)


def checked_choice(name: str, value: Any, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise ParameterError(name, f"must be one of {', '.join(map(repr, choices))}, not {value!r:.60}")
    return value
