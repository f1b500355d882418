"""A parameter's label, box, slider and help, all from its row of the table."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

import mobmc_core as mc
from mobmc_web.scenario import Parameter, Scenario
from mobmc_web.scenario.amounts import is_bare
from mobmc_web.scenario.notation import exact, link_text, pretty_unit
from mobmc_web.ui.elements import attributes, with_subscripts
from mobmc_web.ui.stops import stops


def description(row: Parameter) -> dict[str, Any]:
    """What the script needs to know to drive the control."""
    shown = {"name": row.name, "kind": row.kind, "unit": pretty_unit(row.box_unit), "stops": stops(row)}
    return shown | {"affects": row.affects, "job": row.job}


def amount_box(row: Parameter, shown: Parameter) -> dict[str, Any]:
    """The unit and the stops of a `description`, with an amount as it is `shown`."""
    texts = stops(row)
    if size := shown.molecules_per_box_unit:
        texts = list(dict.fromkeys(exact(float(f"{float(text) / size:.3g}")) for text in texts))
    return {"unit": pretty_unit(shown.box_unit), "stops": texts}


@dataclass(frozen=True)
class Placement:
    """A control that has moved to suit the value `centre`. Without one, it has its row's own range and unit.

    The browser sends the centre back with each request, so the server knows what the user sees.
    """

    row: Parameter
    centre: float | None = None

    def __post_init__(self) -> None:
        if self.centre is not None:
            least, most = self.row.limits
            if not isinstance(self.centre, int | float) or not least <= self.centre <= most:
                raise mc.InputError(f"The slider of {self.row.name} must lie within its limits.")

    @cached_property
    def moved(self) -> Parameter:
        return self.row.around(self.centre)

    def following(self, value: Any) -> "Placement":
        """It goes home with the value, and otherwise moves only for a value that it does not hold."""
        if self.row.around(value) is self.row:
            return Placement(self.row)
        return self if self.moved.slider and self.moved.slider.holds(value) else Placement(self.row, value)

    def as_seen(self, text: Any, scenario: Scenario) -> Any:
        """An edit, with the unit that stood beside it where the scenario would assume another."""
        unit = self.moved.box_unit
        differs = unit != self.row.around(scenario[self.row.key]).box_unit
        return (
            f"{text} {unit}" if differs and isinstance(text, str) and text.strip() and is_bare(text) else text
        )

    def shown(self, scenario: Scenario) -> Parameter:
        return self.moved.in_amounts(scenario.values)

    def box(self, scenario: Scenario) -> dict[str, Any] | None:
        """What it changes in the row's `description`."""
        shown = self.shown(scenario)
        return None if shown is self.row else amount_box(self.moved, shown) | {"centre": self.centre}


def box_state(row: Parameter, value: Any) -> str:
    """A value as its control shows it."""
    return link_text(value) if row.kind in ("choice", "switch") else row.box_text(value)


def control(row: Parameter) -> Component:
    widgets = {"choice": _choice, "switch": _switch}.get(row.kind, _number)(row)
    return html.Div(
        [
            *widgets,
            html.P(with_subscripts(row.help), id=f"help-{row.key}", className="help"),
            html.P(id=f"message-{row.key}", className="message", **attributes(aria_live="polite")),
        ],
        id=f"control-{row.key}",
        className="control text" if row.kind == "text" else "control",
        disable_n_clicks=True,  # Dash would spend some 10 ms on counting each click on the slider.
    )


def _choice(row: Parameter) -> list[Component]:
    options = [_option("radio", value, label) for value, label in row.choices]
    return [html.Fieldset([html.Legend(row.label), *options], id=f"choice-{row.key}")]


def _switch(row: Parameter) -> list[Component]:
    return [html.Div(_option("checkbox", "on", row.label), id=f"switch-{row.key}")]


def _option(kind: str, value: str, label: str) -> Component:
    """The script adds a native input. Dash's own lists have roles that confuse a screen reader."""
    return html.Label(label, className="option", **attributes(data_input=kind, data_value=value))


def _number(row: Parameter) -> list[Component]:
    text = row.box_text(row.default)
    label: Any = [row.label, " ", html.Var(with_subscripts(row.symbol))] if row.symbol else row.label
    box = dcc.Input(
        text, "text", id=f"box-{row.key}", debounce=True, placeholder=row.when_empty, autoComplete="off"
    )
    unit = html.Span(pretty_unit(row.box_unit), className="unit")
    head = [html.Label(label, htmlFor=f"box-{row.key}"), box, unit]
    if not (values := stops(row)):
        return [html.Div(head, className="control-head")]
    slider = dcc.Slider(
        0,
        len(values) - 1,
        1,
        value=values.index(text),
        marks=None,
        updatemode="drag",
        allow_direct_input=False,
        id=f"slider-{row.key}",
    )
    return [html.Div(head, className="control-head over-slider"), slider]
