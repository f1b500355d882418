"""Small HTML pieces."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from mobmc_web.results.formatting import SUBSCRIPT


def attributes(**named: Any) -> dict[str, Any]:
    """`data_plot="x"` as `data-plot="x"`, to unpack into a component."""
    return {name.replace("_", "-"): value for name, value in named.items()}


def with_subscripts(text: str) -> list[Any]:
    """ "D_Tx" with its subscript lowered."""
    parts = SUBSCRIPT.split(text)
    return [html.Sub(part) if index % 3 == 2 else part for index, part in enumerate(parts) if part]


def button(label: Any, action: str, *, kind: str = "", title: str | None = None, **data: Any) -> Component:
    """A button that runs the script's `action`, which receives `data`."""
    extra = {f"data_{name}": value for name, value in data.items()}
    return html.Button(label, className=kind, title=title, **attributes(data_action=action, **extra))


def file_chooser(label: str, purpose: str, most_bytes: int, *, kind: str = "button") -> Component:
    """The script adds a native file input, which can refuse a large file before reading it."""
    return html.Label(label, className=kind, **attributes(data_upload=purpose, data_most_bytes=most_bytes))


def explainer(card: str) -> Component:
    """The "?" that shows a plot's entry in its topic's `Meanings`."""
    data = attributes(data_action="explainPlot", data_card=card)
    return html.Button(
        className="explain", **data, **attributes(aria_label="Explain this plot", aria_expanded="false")
    )


def menu(label: Any, items: list[Any], *, name: str | None = None, kind: str = "") -> Component:
    summary = html.Summary(label, **attributes(aria_label=name) if name else {})
    return html.Details([summary, html.Div(items, className="menu-items")], className=f"menu {kind}".strip())


def menu_choice(title: str, about: str) -> list[Component]:
    return [html.Strong(with_subscripts(title)), html.Small(with_subscripts(about))]


def fold(title: str, children: list[Any]) -> Component:
    return html.Details([html.Summary(title), html.Div(children)], className="fold")
