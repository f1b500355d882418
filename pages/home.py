"""The front page: what the model is, and a way into each page."""

from dash import get_asset_url, get_relative_path, html
from dash.development.base_component import Component

from mobmc_web.results import COLOURS
from mobmc_web.topics.paper.source import AUTHORS, TITLE
from mobmc_web.topics.registry import TOPICS

_PICTURE = (
    "A small carrier has wandered from its known start, and releases a cloud of molecules. "
    "A few of them reach a larger spherical receiver at the distance r(t). The fluid may flow past both."
)


def layout() -> Component:
    words = [
        html.H1("Molecular communication between things that diffuse"),
        html.P(
            "A carrier releases molecules, and a receiver absorbs those that reach it. All three diffuse, so "
            "the distance is random, and the channel changes with time."
        ),
        html.P(
            "Move a slider to see the channel's statistics, the least drug dose, or the best on-off keying "
            "design. Then test the answer by simulation. Each page says where its model stops holding."
        ),
    ]
    ways = [
        html.A(
            [html.H2(topic.title), html.P(topic.question), html.Span(f"{topic.invitation} →")],
            href=get_relative_path(f"/{topic.route}"),
            className="card way",
            style={"--tone": COLOURS[topic.colour_role]},
        )
        for topic in TOPICS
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
                [html.Div(words), html.Img(src=get_asset_url("model.svg"), alt=_PICTURE)], className="hero"
            ),
            html.Div(ways, className="ways"),
            html.P(credit, className="help"),
        ],
        className="reading",
    )
