"""The front page: a way into each page, by what a visitor came to do."""

from dash import get_asset_url, get_relative_path, html
from dash.development.base_component import Component

from mobmc_web.results import COLOURS
from mobmc_web.topics.common.topic import Topic
from mobmc_web.topics.paper.source import AUTHORS, TITLE
from mobmc_web.topics.registry import TOPICS

_PICTURE = (
    "A small carrier has wandered from its known start, and releases a cloud of molecules. "
    "A few of them reach a larger spherical receiver at the distance r(t). The fluid may flow past both."
)


def _way(topic: Topic) -> Component:
    return html.A(
        [html.H3(topic.invitation), html.P(topic.question), html.Span(f"{topic.title} →")],
        href=get_relative_path(f"/{topic.route}"),
        className="card way",
        style={"--tone": COLOURS[topic.colour_role]},
    )


def layout() -> Component:
    words = [
        html.H1("Molecular communication between things that diffuse"),
        html.P(
            "A carrier releases molecules, and a receiver absorbs those that reach it. All three diffuse, so "
            "the distance is random, and the channel changes with time."
        ),
    ]
    start: list[str | Component] = [
        "Move a slider to get an answer, and then test it by simulation. New here? Follow one of four ",
        html.A("short walk-throughs", href=get_relative_path("/manual/walkthroughs")),
        ".",
    ]
    credit: list[str | Component] = [
        f"The theory is from {AUTHORS}, ",
        html.Cite(TITLE),
        ". It assumes spheres in an unbounded, still fluid, and molecules that do not interact. "
        "Here the fluid may also flow.",
    ]
    return html.Div(
        [
            html.Section(
                [html.Div([*words, html.P(start)]), html.Img(src=get_asset_url("model.svg"), alt=_PICTURE)],
                className="hero",
            ),
            html.H2("What would you like to do?"),
            html.Div([_way(topic) for topic in TOPICS], className="ways"),
            html.P(credit, className="help"),
        ],
        className="reading",
    )
