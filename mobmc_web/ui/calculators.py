"""The folds that work a setting out from what a laboratory knows."""

from collections.abc import Collection

from dash import dcc, html
from dash.development.base_component import Component

from mobmc_web.ui.elements import button, fold


def calculators(keys: Collection[str]) -> list[Component]:
    """For a page with these settings."""
    return [_diffusion(keys), _reactivity()]


def _field(key: str, label: str, value: str, unit: str) -> Component:
    box = dcc.Input(value, "text", id=f"calculator-{key}", autoComplete="off")
    head = [html.Label(label, htmlFor=f"calculator-{key}"), box, html.Span(unit, className="unit")]
    return html.Div(html.Div(head, className="control-head"), className="control")


def _diffusion(keys: Collection[str]) -> Component:
    uses = [
        button(["Use as D", html.Sub(name)], "calculate", target=key)
        for key, name in (("d_tx", "Tx"), ("d_rx", "Rx"), ("d_x", "X"))
        if key in keys
    ]
    about = "Stokes-Einstein: an estimate for a sphere in a free fluid. Tissue slows a particle far more."
    return fold(
        "Calculator for D",
        [
            html.P(about, className="help"),
            _field("radius", "Particle radius", "100", "nm"),
            _field("temperature", "Temperature", "310", "K"),
            _field("viscosity", "Viscosity", "0.69", "mPa·s"),
            html.Div([button("Calculate", "calculate"), *uses], className="button-row"),
            html.P(id="calculator-result", className="message", role="status"),
        ],
    )


def _reactivity() -> Component:
    about = (
        "Berg and Purcell: the reactivity w of a cell that absorbs only at its receptors. "
        "It uses this page's receiver radius and diffusion."
    )
    buttons = [
        button("Estimate", "estimateReactivity"),
        button("Use as w", "estimateReactivity", target="reactivity"),
    ]
    return fold(
        "Calculator for receptors",
        [
            html.P(about, className="help"),
            _field("receptors", "Receptors", "800", ""),
            _field("receptor_radius", "Receptor radius", "1", "nm"),
            html.Div(buttons, className="button-row"),
            html.P(id="receptors-result", className="message", role="status"),
        ],
    )
