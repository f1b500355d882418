"""A parameter's label, box, slider and help, all from its row of the table."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from mobmc_web.scenario import Parameter
from mobmc_web.scenario.notation import exact, link_text, pretty_unit
from mobmc_web.ui.elements import attributes, with_subscripts
from mobmc_web.ui.stops import stops


def description(row: Parameter) -> dict[str, Any]:
    """What the script needs to know to drive the control."""
    shown = {"name": row.name, "kind": row.kind, "unit": pretty_unit(row.box_unit), "stops": stops(row)}
    return shown | {"affects": row.affects, "job": row.job}


def amount_box(row: Parameter, shown: Parameter) -> dict[str, Any]:
    """What “Show amounts” changes in an amount's `description`. The slider keeps its number of stops."""
    texts = stops(row)
    if size := shown.molecules_per_box_unit:
        texts = [exact(float(f"{float(text) / size:.3g}")) for text in texts]
    return {"unit": pretty_unit(shown.box_unit), "stops": texts}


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
    head = html.Div([html.Label(label, htmlFor=f"box-{row.key}"), box, unit], className="control-head")
    if not (values := stops(row)):
        return [head]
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
    return [head, slider]
