"""The parts of a working page below its first screen."""

from collections.abc import Iterable, Mapping
from typing import Any

from dash import html
from dash.development.base_component import Component

from mobmc_web.topics.common.topic import Section
from mobmc_web.ui.cards import plot_card
from mobmc_web.ui.elements import attributes, with_subscripts


def naming(sections: Iterable[Section]) -> dict[str, Any]:
    """The attribute by which an element asks for these sections, as `regions.js` reads it."""
    return attributes(data_sections=" ".join(each.name for each in sections))


def region(*sections: Section, title: str = "", parts: list[Any], draws: Iterable[Section] = ()) -> Component:
    """The `sections` are computed only while this is on or near the screen, so none may give a warning.

    Their numbers show here, and not among the headline ones. With no plot or number to show, it takes no room.
    It also asks for the sections that it `draws`, whose numbers are in another region.
    """
    heading = [html.H2(title)] if title else []
    numbers = [
        html.Div(id=f"numbers-{each.name}", className="numbers") for each in sections if not each.plots_only
    ]
    head = html.Div([*heading, *numbers], className="section-head")
    return html.Div([head, *parts], className="region", **naming([*sections, *draws]))


def side_by_side(*cards: Component) -> Component:
    return html.Div(list(cards), className="plots pairs")


def plot_choice(
    choices: Mapping[str, Mapping[str, str]], formulas: Mapping[str, str], *, hidden: bool = False
) -> Component:
    """One plot at a time. `choices` has the labels of each row of buttons, by their part of a plot's id."""
    first = "_".join(next(iter(labels)) for labels in choices.values())
    rows = [
        html.Div(
            [
                _choice_button(part, label, is_chosen=not place)
                for place, (part, label) in enumerate(labels.items())
            ],
            className="segments",
            role="group",
            **attributes(aria_label=name),
        )
        for name, labels in choices.items()
    ]
    cards = [
        plot_card(plot, formula, hidden=hidden, kind="" if plot == first else "unchosen")
        for plot, formula in formulas.items()
    ]
    return html.Div([html.Div(rows, className="button-row"), *cards], className="plot-choice")


def _choice_button(part: str, label: str, *, is_chosen: bool) -> Component:
    data = attributes(data_action="choosePlot", data_part=part, aria_pressed=str(is_chosen).lower())
    return html.Button(with_subscripts(label), **data)
