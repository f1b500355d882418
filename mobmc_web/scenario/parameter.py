"""What describes one setting, and how its text becomes a checked value."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

import mobmc_core as mc
from mobmc_web.scenario.amounts import chosen_unit, in_molecules
from mobmc_web.scenario.notation import exact, pretty_unit

# SI units in one of each unit that a box may show.
_SI_PER_UNIT = {
    "µm": 1e-6,
    "nm": 1e-9,
    "min": 60.0,
    "h": 3600.0,
    "d": 86400.0,
    "mm": 1e-3,
    "%": 0.01,
    "g/mol": 1e-3,
    "1/h": 1 / 3600,
}
_UNITS_OF = {"s": ("s", "min", "h", "d"), "m": ("nm", "µm", "mm")}
_SWITCH_WORDS = dict.fromkeys(("on", "true", "yes", "1"), True) | dict.fromkeys(
    ("off", "false", "no", "0"), False
)


@dataclass(frozen=True)
class Slider:
    """A slider's range, in SI units. Without a `step` it is logarithmic; `zero` adds a stop for 0."""

    low: float
    high: float
    step: float | None = None
    zero: bool = False


@dataclass(frozen=True, kw_only=True)
class Parameter:
    """One row of a form. Values and limits are in `unit`, which is SI; a box shows `shown_unit`."""

    key: str
    group: str
    label: str
    help: str
    default: Any
    kind: str = "number"  # or "count", "choice", "switch"
    symbol: str = ""  # as in "D_Tx": what follows the underscore is a subscript
    latex: str = ""
    unit: str = ""
    shown_unit: str = ""
    limits: tuple[float, float] = (0.0, math.inf)
    slider: Slider | None = None
    choices: tuple[tuple[str, str], ...] = ()  # (value, label)
    when_empty: str = ""  # What None means. Without it, the setting needs a value.
    shown_when: tuple[str, tuple[Any, ...]] | None = None  # (another key, its values)
    is_amount: bool = False  # of molecules, or their rate, which may be typed in moles or by mass
    # What a change outdates. "model": every result. "report": some of the page's numbers, and no simulation.
    # "display": nothing, as it only picks what is shown. "worker": nothing, but for the result of its `job`.
    affects: Literal["model", "report", "display", "worker"] = "model"
    job: str = ""
    typical: float | None = None  # of an amount with no default. It chooses the prefix of the box's unit.
    molecules_per_box_unit: float | None = None  # Set by `shown_with`.

    def shown_with(self, settings: Mapping[str, Any]) -> "Parameter":
        """The row with its box in the unit that “Show amounts” chooses. The unit does not move with the value."""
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
        if self.kind == "count" and value < 10**6 and value == int(value):
            return str(int(value))
        digits = 6 if self.molecules_per_box_unit else 12
        return exact(
            value if self.si_per_box_unit == 1 else float(f"{value / self.si_per_box_unit:.{digits}g}")
        )

    def describe(self, value: Any) -> str:
        """The value with its unit, for people."""
        if value is None:
            return self.when_empty
        if self.kind == "switch":
            return "on" if value else "off"
        if self.kind == "choice":
            return dict(self.choices)[value]
        return f"{self.box_text(value)} {pretty_unit(self.box_unit)}".strip()

    def spoken(self, number: float) -> str:
        """For messages: in the box's unit if the number is tidy there, or else in one in which it is."""
        if self.kind == "count" and number == int(number) and abs(number) < 1e15:
            return f"{int(number):,}"
        if self.molecules_per_box_unit:
            return self.describe(number)
        for unit in (self.box_unit, *_UNITS_OF.get(self.unit, ())):
            shown = float(f"{number / _SI_PER_UNIT.get(unit, 1.0):.12g}")
            if 1 <= abs(shown) < 1000 and shown == float(f"{shown:.4g}"):
                return f"{exact(shown)} {pretty_unit(unit)}".strip()
        if number and self.unit in _UNITS_OF:
            return f"{exact(number)} {self.unit}"
        return self.describe(number)

    def _pick(self, value: Any, options: dict[str, Any], listed: str) -> Any:
        word = str(value).strip().lower()
        if word not in options:
            raise mc.InputError(f"must be {listed}, not “{word[:40]}”")
        return options[word]

    def _number(self, value: str | float, from_box: bool, molar_mass: float | None) -> float:
        if isinstance(value, bool):
            raise mc.InputError(f"must be a number, not {str(value).lower()}")
        try:
            if self.is_amount:
                return in_molecules(
                    value, self.unit, molar_mass, self.molecules_per_box_unit if from_box else None
                )
            if from_box and self.shown_unit:
                # Rounding keeps 10 µm at exactly 1e-5 m.
                return float(f"{mc.parse_quantity(value, self.shown_unit) * self.si_per_box_unit:.15g}")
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
