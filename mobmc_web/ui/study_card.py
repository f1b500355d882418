"""The card for sweeps and searches. The script builds its forms from the page's present numbers and settings."""

from dash import html
from dash.development.base_component import Component

from mobmc_web.topics.common.topic import ModelTopic
from mobmc_web.ui.cards import plot_card
from mobmc_web.ui.elements import attributes, button
from mobmc_web.ui.regions import naming


def study_card(topic: ModelTopic) -> Component:
    """It offers all of the page's numbers, so while it is open they are all computed."""
    copies = [
        button("Copy as Python", "copySweep", format="py"),
        button("Copy as a command", "copySweep", format="command"),
        button("Go back to its settings", "restoreSweep", kind="sweep-restore"),
        button("Remove", "removeSweep", kind="quiet"),
    ]
    sweep = [
        html.Div(id="sweep-form"),
        html.Progress(
            id="sweep-progress", max=1, hidden=True, **attributes(aria_label="Progress of the sweep")
        ),
        html.P(id="sweep-status", className="job-status", role="status"),
        plot_card("sweep", hidden=True, action="downloadSweep"),
        html.Div(copies, id="sweep-copies", className="button-row", hidden=True),
    ]
    return html.Section(
        [
            html.Div(
                [html.H2("Sweep: how does it depend on this?"), button("Close", "closeStudy", kind="quiet")],
                className="card-head",
            ),
            *sweep,
            html.H2("Solve for: how far can I go?"),
            html.Div(id="solve-form"),
            html.Div(id="solution", role="status"),
        ],
        id="study",
        className="card study",
        hidden=True,
        **naming(each for each in topic.sections if not each.plots_only),
        **attributes(data_wherever=""),
    )
