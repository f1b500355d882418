"""The figure of a sweep, which the page and the command share."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from typing import Any, NamedTuple

import numpy as np

from mobmc_web.results import KEPT_COLOURS, Axis, Series
from mobmc_web.results.sweep_plot import PENDING, SweepPlot
from mobmc_web.results.units import shown_unit
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.amounts import Unit
from mobmc_web.scenario.study import Span, Study, fit_a_map, setting_text
from mobmc_web.studies.numbers import amounts_while_varying

MOST_CURVES = len(KEPT_COLOURS)

_LOG_ABOVE_RATIO = 30


class Reading(NamedTuple):
    """The number at one point. Without a `value`, `text` is the reason."""

    value: float | None
    text: str
    label: str = ""
    unit: str = ""
    uncertainty: str = ""
    warnings: str = ""
    kind: str = ""


@dataclass(frozen=True)
class Grid:
    """A study's points as the figure lays them out: `x` across, and a curve or row for each of `second`."""

    scenario: Scenario
    study: Study

    @cached_property
    def _spans(self) -> list[Span]:
        spans = [_in_order(span) for span in self.study.spans(self.scenario)]
        if self.study.draw or self._is_dense(spans):
            return spans
        return sorted(spans, key=lambda span: (not span.is_numeric, -len(span.values)))

    @property
    def x(self) -> Span:
        return self._spans[0]

    @property
    def second(self) -> Span | None:
        return self._spans[1] if len(self._spans) > 1 else None

    @property
    def is_map(self) -> bool:
        return self.study.draw == "map" if self.study.draw else self._is_dense(self._spans)

    @cached_property
    def points(self) -> list[dict[str, Any]]:
        """Each point's settings, one curve after another."""
        others = [{self.second.row.key: value} for value in self.second.values] if self.second else [{}]
        return [{self.x.row.key: value} | other for other in others for value in self.x.values]

    def probes(self) -> list[Scenario]:
        """A few scenarios in which to look for a number, the study's own first."""
        ends = [self.points[0], self.points[-1], self.points[len(self.points) // 2]]
        return [self.scenario, *(self.scenario.merged(point)[0] for point in ends)]

    def plot(self, readings: Mapping[int, Reading], display: Scenario | None = None) -> SweepPlot:
        """`readings` are by place in `points`. Any that is missing is a gap.

        Amounts are in the unit that `display` chooses, or else the study's own scenario.
        """
        display = display or self.scenario
        amounts = amounts_while_varying(display, [span.row.key for span in self._spans])

        def shown(span: Span) -> Span:
            return replace(span, row=display.shown(span.row.key)) if amounts else span

        every = [readings.get(place, Reading(None, PENDING)) for place in range(len(self.points))]
        values = np.array([math.nan if each.value is None else each.value for each in every])
        number = _number_axis([each for each in every if each.label], values, self.study, amounts)
        width = len(self.x.values)

        def by_curve(texts: list[str]) -> tuple[tuple[str, ...], ...]:
            return tuple(tuple(texts[start : start + width]) for start in range(0, len(texts), width))

        x = self.x.values if self.x.is_numeric else list(range(len(self.x.values)))
        if self.second:
            row = shown(self.second).row
            looks = [
                (setting_text(row, value), f"kept{place % MOST_CURVES}")
                for place, value in enumerate(self.second.values)
            ]
        else:
            looks = [(number.label, "cir")]
        style = "linepoints" if self.x.is_numeric else "points"
        plot = SweepPlot(
            "sweep",
            f"{number.label} against {' and '.join(span.row.symbol or span.row.label.lower() for span in self._spans)}",
            _setting_axis(shown(self.x)),
            number,
            tuple(
                Series(name, x, y, role, style)
                for (name, role), y in zip(looks, values.reshape(-1, width), strict=True)
            ),
            reasons=by_curve([_reason(each, number) for each in every]),
            remarks=by_curve([f"{each.uncertainty} {each.warnings}".strip() for each in every]),
            x_names=() if self.x.is_numeric else tuple(map(shown(self.x).row.describe, self.x.values)),
            is_map=self.is_map,
        )
        if self.second and self.second.is_numeric:
            return replace(
                plot, second=_setting_axis(shown(self.second)), second_values=tuple(self.second.values)
            )
        return plot

    @staticmethod
    def _is_dense(spans: list[Span]) -> bool:
        return fit_a_map(spans) and min(len(span.values) for span in spans) > MOST_CURVES


def _in_order(span: Span) -> Span:
    return replace(
        span, values=sorted(set(span.values)) if span.is_numeric else list(dict.fromkeys(span.values))
    )


def _setting_axis(span: Span) -> Axis:
    row = span.row
    if not span.is_numeric:
        return Axis(row.name, range=(-0.5, len(span.values) - 0.5))
    row = row.around(span.values[len(span.values) // 2])
    return Axis(row.name, row.unit, row.shown_unit, row.si_per_box_unit, span.log)


def _number_axis(readings: list[Reading], values: Any, study: Study, amounts: Unit | None) -> Axis:
    # A label can name the model, which the sweep may change.
    words = zip(*(label.split() for label in {each.label for each in readings}), strict=False)
    label = " ".join(same[0] for same in takewhile(lambda each: len(set(each)) == 1, words)).rstrip(",")
    units = {(each.kind, each.unit) for each in readings}
    kind, unit = units.pop() if len(units) == 1 else ("", "")
    finite = values[np.isfinite(values)]
    positive = finite[finite > 0]
    is_positive = positive.size > finite.size / 2 and finite.min() >= 0
    is_wide = is_positive and positive.max() > _LOG_ABOVE_RATIO * positive.min()
    log = positive.size > 0 and (study.scale == "log" if study.scale else bool(is_wide))
    typical = float(np.median(positive)) if positive.size else 0.0
    shown = shown_unit(kind, unit, typical, amounts)
    return Axis(label or study.plot or "Number", unit, *shown, log)


def _reason(reading: Reading, axis: Axis) -> str:
    if reading.value is None:
        return reading.text
    if math.isnan(reading.value):
        return "The number is undefined here."
    if math.isinf(reading.value):
        return "The number is infinite here."
    if axis.log and reading.value <= 0:
        shown = f"{reading.value / axis.factor:.3g} {axis.shown_unit}".strip()
        return f"The number is {shown} here, which a logarithmic scale cannot show."
    return ""
