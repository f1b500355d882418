"""What a sweep varies and draws. Options, links and scenario files all write it in the same words."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any
from urllib.parse import urlencode

import numpy as np

from mobmc_core import InputError
from mobmc_web.scenario.form import TABLES
from mobmc_web.scenario.parameter import Parameter
from mobmc_web.scenario.scenario import Scenario, ScenarioError, link_fields

MAX_POINTS = 10_000
KEYS = ("sweep", "plot", "draw", "scale")
DRAWINGS = ("curves", "map")
SCALES = ("linear", "log")

_MOST_CHARACTERS = 200_000
_TOO_MANY = f"a sweep takes at most {MAX_POINTS:,} points"
_RANGE = re.compile(r"([^:]+):([^:]+): *([0-9]{1,9}) *(:log)?(:round)?")


@dataclass(frozen=True)
class Span:
    """The values that one setting takes, in SI units."""

    row: Parameter
    values: list[Any]
    log: bool

    @property
    def is_numeric(self) -> bool:
        return all(type(value) in (int, float) for value in self.values)

    @classmethod
    def read(cls, scenario: Scenario, text: str) -> "Span":
        """From KEY=A,B,C or KEY=FROM:TO:COUNT, which may go on with :log and :round."""
        name, _, listed = text.partition("=")
        key = name.strip().replace("-", "_")
        if not listed.strip() or key in ("name", *TABLES):
            raise InputError("write KEY=VALUES, such as beta=0,1,2 or d_tx=1e-15:1e-13:5:log")
        if key not in scenario.parameters:
            raise InputError(scenario.merged({key: listed})[1][key])
        row = scenario.parameters[key]
        try:
            read = partial(row.read, molar_mass=scenario.values.get("molar_mass"))
            return _range(row, listed, read) if ":" in listed else _list(row, listed, read)
        except InputError as error:
            raise InputError(f"{row.name_with_key} {error}") from None


@dataclass(frozen=True)
class Study:
    """`sweep` has a `Span`'s text for each setting, and `plot` is a number's key. "" leaves a choice open."""

    sweep: tuple[str, ...]
    plot: str = ""
    draw: str = ""
    scale: str = ""

    @classmethod
    def from_fields(cls, fields: Mapping[str, Any]) -> "Study":
        for key in fields.keys() - set(KEYS):
            raise ScenarioError(
                {"study": f"“{key[:40]}” is not a key of a study, which has {', '.join(KEYS)}."}
            )
        sweep = fields.get("sweep", [])
        sweep = [sweep] if isinstance(sweep, str) else sweep
        if not (isinstance(sweep, list | tuple) and sweep and all(isinstance(each, str) for each in sweep)):
            raise InputError('A study needs a sweep, such as sweep = ["beta=0:2:11"].')
        if sum(map(len, sweep)) > _MOST_CHARACTERS:
            raise InputError(f"A sweep is at most {_MOST_CHARACTERS:,} characters long.")
        plot, draw, scale = (fields.get(key) or "" for key in KEYS[1:])
        if not (isinstance(plot, str) and re.fullmatch(r"[A-Za-z0-9_-]{0,60}", plot)):
            raise InputError(f"“plot” must be a number's key, as --json prints it, not {plot!r:.40}.")
        for key, value, options in (("draw", draw, DRAWINGS), ("scale", scale, SCALES)):
            if value and value not in options:
                raise InputError(f"“{key}” must be {' or '.join(options)}, not {value!r:.40}.")
        return cls(tuple(sweep), plot.replace("-", "_"), draw, scale)

    @classmethod
    def from_query(cls, query: str) -> "Study":
        """Any other fields, such as a whole link's settings, are passed over."""
        fields = {
            key: filled for key, texts in link_fields(query).items() if (filled := [*filter(None, texts)])
        }
        single = {key: fields[key][-1] for key in KEYS[1:] if key in fields}
        return cls.from_fields({"sweep": fields.get("sweep"), **single})

    @property
    def fields(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if value}

    @property
    def query(self) -> str:
        return urlencode(self.fields, doseq=True, safe="=:,")

    def spans(self, scenario: Scenario) -> list[Span]:
        """The InputError is part of a sentence, to follow the name of the option or key."""
        spans = [Span.read(scenario, text) for text in self.sweep[:3]]
        if len(spans) > 2 or len({span.row.key for span in spans}) < len(spans):
            raise InputError("take one setting, or two different ones")
        if math.prod(len(span.values) for span in spans) > MAX_POINTS:
            raise InputError(_TOO_MANY)
        if self.draw == "map" and not fit_a_map(spans):
            raise InputError("a map needs two numeric settings, with two or more values each")
        return spans


def fit_a_map(spans: list[Span]) -> bool:
    return len(spans) == 2 and all(span.is_numeric and len(set(span.values)) > 1 for span in spans)


def tidied(row: Parameter, value: float, slack: float) -> float:
    """The value within `slack` that has the fewest digits in the setting's box."""
    factor, (least, most) = row.si_per_box_unit, row.limits
    for digits in range(1, 13):
        short = float(f"{float(f'{value / factor:.{digits}g}') * factor:.15g}")
        if abs(short - value) <= abs(slack) and least <= short <= most:
            return short
    return value


def setting_text(row: Parameter, value: Any) -> str:
    if row.kind == "number" and value:
        value = tidied(row, value, value * 1e-6)
    return f"{row.symbol} = {row.describe(value)}" if row.symbol else f"{row.label}: {row.describe(value)}"


def list_items(text: str) -> list[str]:
    """The InputError is part of a sentence, to follow the list's name."""
    if ";" not in text and re.search(r"\d,0\d", text):
        raise InputError(
            "is ambiguous: commas separate values here. Use semicolons between values that have commas"
        )
    items = text.split(";" if ";" in text else ",")
    if len(items) > MAX_POINTS:
        raise InputError(f"has too many values: {_TOO_MANY}")
    return items


def _list(row: Parameter, text: str, read: Callable[[str], Any]) -> Span:
    values = [read(item) for item in list_items(text)]
    is_wide = Span(row, values, False).is_numeric and 0 < 99 * min(values) < max(values)
    return Span(row, values, is_wide)


def _range(row: Parameter, text: str, read: Callable[[str], Any]) -> Span:
    match = _RANGE.fullmatch(text)
    if not match or row.kind not in ("number", "count") or int(match[3]) < 2:
        raise InputError(
            "needs a list, or numbers as FROM:TO:COUNT or FROM:TO:COUNT:log, with a COUNT of 2 or more"
        )
    first, last, count, log = read(match[1]), read(match[2]), int(match[3]), bool(match[4])
    if count > MAX_POINTS:
        raise InputError(f"has too many values: {_TOO_MANY}")
    if first is None or last is None or (log and min(first, last) <= 0):
        raise InputError("needs a number at each end, and both above 0 on a log scale")
    spaced = (np.geomspace if log else np.linspace)(first, last, count)
    # Rounding gives 1e-14 where the spacing gives 9.999999999999998e-15.
    values = [round(value) if row.kind == "count" else float(f"{value:.13g}") for value in spaced]
    if match[5] and row.kind == "number":
        slacks = np.abs(np.gradient(spaced)) / 20
        values[1:-1] = [tidied(row, *pair) for pair in zip(values[1:-1], slacks[1:-1], strict=True)]
    return Span(row, list(dict.fromkeys(values)), log)
