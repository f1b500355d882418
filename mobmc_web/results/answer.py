"""What a page shows, as plain data in SI units. Pages, exports, the command line and jobs all use it.

Finished jobs are stored as `Answer.to_data()`: add fields with defaults, and never rename one.
"""

import math
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mobmc_web.results.formatting import time_unit
from mobmc_web.scenario.notation import link_text, pretty_unit

# After Okabe and Ito's colour-blind-safe palette. A role has its colour on every page and in every export.
COLOURS = {
    "distance": "#009E73",
    "cir": "#0072B2",  # h, and the rate g that sums it
    "probability": "#B8569A",  # p, P_θ and Pr(p > ψ)
    "design": "#D55E00",  # the best release, and what it achieves
    "uniform": "#7A8594",  # a constant or uniform release
    "static": "#7B61C9",  # what ignores motion
    "real": "#00796B",  # the full model; stored jobs hold this key
    # A stream's detectors.
    "threshold": "#7A8594",
    "difference": "#E69F00",
    "feedback": "#0072B2",
    "sequence": "#009E73",
    # Where a carrier starts in a flow.
    "upstream": "#0072B2",
    "beside": "#B8569A",
    "downstream": "#E69F00",
    "reference": "#1F2937",  # targets, bounds and marks
    "simulation": "#1F2937",
    "grid": "#C3C9D2",  # lines that only guide the eye
}
# Kept curves, after Tol's muted palette.
KEPT_COLOURS = ("#117733", "#AA4499", "#44AA99", "#999933", "#CC6677", "#5B4FC0", "#4FA8D5", "#A8621B")
COLOURS |= {f"kept{index}": colour for index, colour in enumerate(KEPT_COLOURS)}


@dataclass(frozen=True)
class Axis:
    """Data are in `unit` (SI). They are drawn in `shown_unit`, of which one is `factor` SI units."""

    label: str  # as in "Delay τ" or "P_θ": what follows an underscore is a subscript
    unit: str = ""
    shown_unit: str = ""
    factor: float = 1.0
    log: bool = False
    range: tuple[float, float] | None = None  # in SI; None fits the data
    # For molecules or their rate, which “Show amounts” converts: the value that chooses the unit's prefix.
    typical_amount: float | None = None

    @classmethod
    def time(cls, label: str, span: float) -> "Axis":
        return cls(label, "s", *time_unit(span))

    @property
    def title(self) -> str:
        unit = pretty_unit(self.shown_unit or self.unit)
        return f"{self.label} ({unit})" if unit else self.label


@dataclass(frozen=True)
class Series:
    """One curve. `low` and `high` are a band around a line, or error bars on points."""

    name: str
    x: ArrayLike
    y: ArrayLike
    role: str  # a key of COLOURS
    # Or "dash", "dot", "thin", "steps", "points", "rings", "linepoints"; "bounds" are upper bounds;
    # "mark" stands at x[0].
    style: str = "line"
    low: ArrayLike | None = None
    high: ArrayLike | None = None
    keep: bool = False  # whether "Keep this curve" holds it

    def __post_init__(self) -> None:
        shape = np.shape(np.atleast_1d(self.x))
        for name in ("x", "y", "low", "high"):
            if (values := getattr(self, name)) is not None:
                object.__setattr__(self, name, np.broadcast_to(np.asarray(values, dtype=float), shape))


@dataclass(frozen=True)
class Plot:
    id: str
    title: str
    x: Axis
    y: Axis
    series: tuple[Series, ...]
    note: str = ""  # a line under the plot, on what these particular numbers mean
    aside: bool = False  # It says nothing at these settings. The command saves it, and the page hides it.


@dataclass(frozen=True)
class Number:
    """A headline figure: `value` in `unit` (SI) for programs, `text` and `detail` for people."""

    key: str
    label: str
    value: float
    text: str
    detail: str = ""
    unit: str = ""
    aside: bool = False  # The command prints it, and the page gives it no tile.
    kind: str = ""  # "amount" of molecules, "percentage" or "ratio": what `unit` cannot say of `text`
    is_least: bool = False  # An amount that just suffices, so its text is rounded up.
    is_repeat: bool = False  # Another number says the same. Only programs get this one, for its released key.


@dataclass(frozen=True)
class Remedy:
    """Advice that one click follows: the words on its button, and the settings that it changes, in SI."""

    label: str
    settings: dict[str, Any]

    @property
    def texts(self) -> dict[str, str]:
        """The settings as a link or an option writes them."""
        return {key: link_text(value) for key, value in self.settings.items()}


@dataclass(frozen=True)
class Notice:
    text: str
    level: str = "info"  # or "good", "warning", "error"
    remedy: Remedy | None = None


@dataclass(frozen=True)
class Answer:
    sentence: str = ""
    numbers: tuple[Number, ...] = ()
    notices: tuple[Notice, ...] = ()
    plots: tuple[Plot, ...] = field(default=(), repr=False)
    remedy: Remedy | None = None  # Offered right after the sentence.

    def __add__(self, other: "Answer") -> "Answer":
        """Both answers. Plots that share an id become one, on the first's axes."""
        plots = {plot.id: plot for plot in self.plots}
        for plot in other.plots:
            first = plots.get(plot.id)
            plots[plot.id] = plot if first is None else replace(first, series=first.series + plot.series)
        return Answer(
            f"{self.sentence} {other.sentence}".strip(),
            self.numbers + other.numbers,
            self.notices + other.notices,
            tuple(plots.values()),
            self.remedy or other.remedy,
        )

    def number(self, key: str) -> Number:
        return {number.key: number for number in self.numbers}[key]

    def plot(self, plot_id: str) -> Plot:
        return {plot.id: plot for plot in self.plots}[plot_id]

    def to_data(self) -> dict[str, Any]:
        """Strict JSON data: infinities and NaN become the text "inf", "-inf" and "nan"."""
        return _plain(asdict(self))

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Answer":
        return cls(
            data["sentence"],
            tuple(Number(**number | {"value": float(number["value"])}) for number in data["numbers"]),
            tuple(Notice(**notice | {"remedy": _remedy_in(notice)}) for notice in data["notices"]),
            tuple(_plot_from_data(plot) for plot in data["plots"]),
            _remedy_in(data),
        )


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def _remedy_in(data: dict[str, Any]) -> Remedy | None:
    return Remedy(**data["remedy"]) if data.get("remedy") else None


def _plot_from_data(data: dict[str, Any]) -> Plot:
    axes = {name: Axis(**data[name] | {"range": _limits(data[name]["range"])}) for name in ("x", "y")}
    parts: dict[str, Any] = {**axes, "series": tuple(Series(**series) for series in data["series"])}
    return Plot(**data | parts)


def _limits(pair: list[float] | None) -> tuple[float, float] | None:
    return None if pair is None else (float(pair[0]), float(pair[1]))
