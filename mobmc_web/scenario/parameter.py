"""What describes one setting, and how its text becomes a checked value."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import mobmc_core as mc
from mobmc_web.scenario.amounts import chosen_unit, in_molecules, is_bare
from mobmc_web.scenario.notation import exact, pretty_unit, printable

# SI units in one of each unit that a box may show. Those of a length or a time run from large to small.
LENGTH_UNITS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "µm": 1e-6, "nm": 1e-9}
_TIME_UNITS = {"d": 86400.0, "h": 3600.0, "min": 60.0, "s": 1.0, "ms": 1e-3, "µs": 1e-6, "ns": 1e-9}
_SI_PER_UNIT = LENGTH_UNITS | _TIME_UNITS | {"%": 0.01, "g/mol": 1e-3, "1/h": 1 / 3600}
_SI_PER_UNIT |= {"µm/s": 1e-6, "°": math.pi / 180}
_UNITS_OF = {"m": LENGTH_UNITS, "s": _TIME_UNITS}
_LEAST_STOP = 1e-300  # Near the end of the floats.
_LONGEST_QUOTED = 60
_HALF_LIFE = re.compile(r"(?i)half[- ]?life(?: of|:| ?=)?(?=.*[a-z])")
_SWITCH_WORDS = dict.fromkeys(("on", "true", "yes", "1"), True) | dict.fromkeys(
    ("off", "false", "no", "0"), False
)


@dataclass(frozen=True)
class AboveZero:
    """The values of a number that put another setting to use."""

    def __contains__(self, value: float) -> bool:
        return value > 0


@dataclass(frozen=True)
class Slider:
    """A slider's range, in SI units. Without a `step` it is logarithmic; `zero` adds a stop for 0."""

    low: float
    high: float
    step: float | None = None
    zero: bool = False

    def holds(self, value: float) -> bool:
        """With room for the rounding of an end that is shown in moles or by mass."""
        slack = 0.0 if self.step else 0.005
        return self.low * (1 - slack) <= value <= self.high * (1 + slack)


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """One row of a form. Values and limits are in `unit`, which is SI; a box shows `shown_unit`."""

    key: str
    group: str
    label: str
    help: str
    default: Any
    kind: str = "number"  # or "count", "choice", "switch", "text"
    symbol: str = ""  # as in "D_Tx": what follows the underscore is a subscript
    latex: str = ""
    unit: str = ""
    shown_unit: str = ""
    limits: tuple[float, float] = (0.0, math.inf)
    slider: Slider | None = None
    choices: tuple[tuple[str, str], ...] = ()  # (value, label)
    # Text in its one spelling, or an InputError. `limits` bound its length.
    tidy: Callable[[str], str] = str
    when_empty: str = ""  # What None means. Without it, the setting needs a value.
    shown_when: tuple[str, tuple[Any, ...] | AboveZero] | None = None  # (another key, its values)
    is_amount: bool = False  # of molecules, or their rate, which may be typed in moles or by mass
    takes_half_life: bool = False  # A rate of decay, which may be typed as a time.
    # What a change outdates. "model": every result. "report": some of the page's numbers, and no simulation.
    # "display": nothing, as it only picks what is shown. "worker": nothing, but for the result of its `job`.
    affects: Literal["model", "report", "display", "worker"] = "model"
    job: str = ""
    typical: float | None = None  # of an amount with no default. It chooses the prefix of the box's unit.
    molecules_per_box_unit: float | None = None  # Set by `shown_with`.

    def shown_with(self, settings: Mapping[str, Any]) -> "Parameter":
        """The row as it suits its value. An amount's unit is the one that “Show amounts” chooses."""
        return self.around(settings[self.key]).in_amounts(settings)

    def around(self, value: Any) -> "Parameter":
        """The row with its slider, and the unit of a length or a time, moved to a value that they do not suit."""
        if self.kind not in ("number", "count") or not value or (self.slider and self.slider.holds(value)):
            return self
        unit = self._unit_for(value)
        row = self if unit == self.box_unit else replace(self, shown_unit=unit)
        return replace(row, slider=row._moved(self.slider, value)) if self.slider else row

    def in_amounts(self, settings: Mapping[str, Any]) -> "Parameter":
        if not self.is_amount or (chosen := chosen_unit(settings)) is None:
            return self
        name, size = chosen.fitting(self.typical or 1.0, rate=bool(self.unit))
        return replace(self, shown_unit=name, molecules_per_box_unit=size)

    @property
    def box_unit(self) -> str:
        return self.shown_unit or self.unit

    @property
    def si_per_box_unit(self) -> float:
        return self.molecules_per_box_unit or _SI_PER_UNIT.get(self.shown_unit, 1.0)

    @property
    def name(self) -> str:
        """How messages refer to it."""
        return f"{self.label} {self.symbol}".strip()

    @property
    def name_with_key(self) -> str:
        """For a fault in a link, a file or an option, which the user has to find by its key."""
        is_plain = self.label.lower().replace(" ", "_") == self.key
        return self.label if is_plain else f"{self.label} ({self.key})"

    def read(self, value: Any, *, from_box: bool = False, molar_mass: float | None = None) -> Any:
        """The checked SI value of text or a plain value. A bare number is SI, unless it is `from_box`.

        The InputError gives the cause, and leaves naming the field to the caller.
        """
        if value is None or (isinstance(value, str) and not value.strip()):
            if self.when_empty:
                return None
            raise mc.InputError("is empty, and needs a value")
        if self.kind == "text":
            return self._text(", ".join(map(str, value)) if isinstance(value, list | tuple) else str(value))
        if not isinstance(value, str | int | float):
            raise mc.InputError(f"must be a number or text, not a {type(value).__name__}")
        if self.kind == "switch":
            return self._pick(value, _SWITCH_WORDS, "on or off")
        if self.kind == "choice":
            options = {choice: choice for choice, _ in self.choices}
            return self._pick(value, options, " or ".join(options))
        return self._within_limits(self._number(value, from_box, molar_mass))

    def box_text(self, value: Any) -> str:
        """The value in the box's unit, without the unit."""
        if value is None:
            return ""
        if self.kind == "text":
            return str(value)
        if self.kind == "count" and value < 10**6 and value == int(value):
            return str(int(value))
        digits = 6 if self.molecules_per_box_unit or self.unit == "rad" else 12
        return exact(value if self.si_per_box_unit == 1 else _rounded(value / self.si_per_box_unit, digits))

    def describe(self, value: Any) -> str:
        """The value with its unit, for people."""
        if value is None:
            return self.when_empty
        if self.kind == "switch":
            return "on" if value else "off"
        if self.kind == "choice":
            return dict(self.choices)[value]
        if self.kind == "text" and len(value) > _LONGEST_QUOTED:
            return f"{value[: _LONGEST_QUOTED // 3]}…"
        return (self.around(value) if self.unit in _UNITS_OF else self)._with_unit(value)

    def spoken(self, number: float) -> str:
        """For messages: in the box's unit if the number is tidy there, or else in one in which it is."""
        if self.kind == "count" and number == int(number) and abs(number) < 1e15:
            return f"{int(number):,}"
        return replace(self, shown_unit=self._unit_for(number))._with_unit(number)

    def _with_unit(self, value: Any) -> str:
        return f"{self.box_text(value)} {pretty_unit(self.box_unit)}".replace(" °", "°").strip()

    def _unit_for(self, number: float) -> str:
        """The first in which a length or a time is short. Failing that, one that only moves its decimal point."""
        if not number or self.unit not in _UNITS_OF:
            return self.box_unit
        sizes = {self.box_unit: self.si_per_box_unit} | _UNITS_OF[self.unit]
        shown = {unit: _rounded(abs(number) / size) for unit, size in sizes.items()}
        fitting = [unit for unit in sizes if 1 <= shown[unit] < 1000]
        short = [unit for unit in fitting if shown[unit] == _rounded(shown[unit], 4)]
        decimal = [unit for unit in fitting if sizes[unit] <= 1 or unit == self.box_unit]
        return (*short, *decimal, self.unit)[0]

    def _moved(self, slider: Slider, value: float) -> Slider:
        """A slider as wide as this one, with the value as near to its middle as the limits allow."""
        least, most = self.limits
        if step := slider.step:
            width = slider.high - slider.low
            if self.kind == "number" and value > width:
                # Steps of nanometres would not move a centimetre.
                growth = 10 ** math.floor(math.log10(value / width) + 1e-9)
                step, width = step * growth, width * growth
            low = max(least, min(step * round((value - width / 2) / step), most - width))
            return replace(slider, low=_rounded(low), high=min(most, _rounded(low + width)), step=step)
        ratio, size = slider.high / slider.low, self.si_per_box_unit
        low = max(least, min(value / math.sqrt(ratio), most / ratio), _LEAST_STOP)
        low, high = (_rounded(_rounded(end / size, 2) * size) for end in (low, low * ratio))
        if self.kind == "count":
            low, high = round(low), round(high)
        return replace(slider, low=min(max(least, low), value), high=max(min(most, high), value))

    def _text(self, text: str) -> str:
        if len(text) <= 4 * self.limits[1]:
            text = self.tidy(printable(text).strip())
        if len(text) > self.limits[1]:
            raise mc.InputError(f"must be at most {self.limits[1]:,} characters long")
        if not text:
            raise mc.InputError("is empty, and needs a value")
        return text

    def _pick(self, value: Any, options: dict[str, Any], listed: str) -> Any:
        word = str(value).strip().lower()
        if word not in options:
            raise mc.InputError(f"must be {listed}, not “{word[:40]}”")
        return options[word]

    def _number(self, value: str | float, from_box: bool, molar_mass: float | None) -> float:
        if isinstance(value, bool):
            raise mc.InputError(f"must be a number, not {str(value).lower()}")
        if self.takes_half_life and (rate := _rate_of_half_life(value)) is not None:
            return rate
        try:
            if self.is_amount:
                return in_molecules(
                    value, self.unit, molar_mass, self.molecules_per_box_unit if from_box else None
                )
            if self.unit == "rad":
                return _angle(value, in_degrees=from_box)
            if from_box and self.shown_unit:
                # Rounding keeps 10 µm at exactly 1e-5 m.
                return _rounded(mc.parse_quantity(value, self.shown_unit) * self.si_per_box_unit, 15)
            return float(mc.parse_quantity(value, self.unit))
        except mc.InputError as error:
            raise mc.InputError(f"was not understood: {error}") from None

    def _within_limits(self, number: float) -> float:
        low, high = self.limits
        if not low <= number <= high:
            raise mc.InputError(
                f"must be from {self.spoken(low)} to {self.spoken(high)}, not {self.spoken(number)}"
            )
        if self.kind != "count":
            return number + 0.0  # Never -0.0.
        if number != int(number):
            raise mc.InputError(f"must be a whole number, not {number:g}")
        return int(number)


def _angle(value: str | float, *, in_degrees: bool) -> float:
    """In radians. `in_degrees` is for a bare number. 3.1416 is π, and not a little past it."""
    angle = mc.parse_quantity(f"{value}°" if in_degrees and is_bare(str(value)) else value, "rad")
    return math.pi if math.pi < angle <= round(math.pi, 4) else angle


def _rate_of_half_life(text: str | float) -> float | None:
    """None unless the text has a unit of time."""
    text = _HALF_LIFE.sub("", str(text))
    try:
        time = mc.parse_quantity(text, "s")
    except mc.InputError:
        return None
    if is_bare(text):
        return None
    if time <= 0:
        raise mc.InputError("is a half-life, which must be above 0")
    return math.log(2) / time


def _rounded(value: float, digits: int = 12) -> float:
    return float(f"{value:.{digits}g}")
