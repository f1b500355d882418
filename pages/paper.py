"""The paper, reproduced. The layout holds no results: the script asks for them one by one."""

from dash import dcc, get_relative_path, html
from dash.development.base_component import Component

from mobmc_web.results.exports import plot_file
from mobmc_web.results.exports.as_shown import without
from mobmc_web.results.figures import plot_view
from mobmc_web.topics.paper import contents, source
from mobmc_web.topics.paper.claim import RULE, Finding
from mobmc_web.topics.paper.figure import Figure
from mobmc_web.topics.paper.table import claims_csv, tally
from mobmc_web.ui.cards import plot_card
from mobmc_web.ui.elements import button, with_subscripts
from mobmc_web.ui.requests.computed import computed
from mobmc_web.ui.requests.files import attachment
from mobmc_web.ui.requests.lanes import Handler, Message, field, hidden_in

_HEADINGS = ("Where", "What", "The paper", "Ours", "Agreement")


def layout() -> Component:
    return html.Div(
        [
            _introduction(),
            *(_section(title, about, figures) for title, about, figures in contents.SECTIONS),
            _table_frame(),
            dcc.Store(id="page-info", data={"script": "paper", "figures": list(contents.FIGURES)}),
            dcc.Store(id="page-started"),
        ],
        className="reading paper",
    )


def _introduction() -> Component:
    citation: list[Component | str] = [
        f"{source.AUTHORS}, ",
        html.Cite(source.TITLE),
        f", {source.JOURNAL}, ",
        html.A(f"arXiv:{source.ARXIV}", href=f"https://arxiv.org/abs/{source.ARXIV}", rel="noreferrer"),
        ".",
    ]
    summary: list[Component | str] = [
        "The model and its designs are the authors' work. The curves and numbers here are computed anew from "
        "their formulas. ",
        html.Strong(id="claims-tally"),
        " ",
        html.A("See each beside ours", href="#claims"),
    ]
    return html.Header(
        [html.H1("The paper, reproduced"), html.P(citation, className="citation"), html.P(summary)]
    )


def _section(title: str, about: str, figures: tuple[Figure, ...]) -> Component:
    cards = html.Div([_card(figure) for figure in figures], className="plots")
    return html.Section([html.H2(title), html.P(with_subscripts(about)), cards])


def _card(figure: Figure) -> Component:
    links: list[Component] = [
        html.A(with_subscripts(text), href=get_relative_path(f"/{scenario.link}"))
        for text, scenario in figure.settings.items()
    ]
    links.insert(0, html.Span("Open live:"))
    return html.Div(
        [plot_card(figure.id), html.P(links, className="live-links")],
        className="card paper-figure",
    )


def _table_frame() -> Component:
    head = html.Thead(html.Tr([html.Th(heading, scope="col") for heading in _HEADINGS]))
    return html.Section(
        [
            html.Div(
                [html.H2("The paper's numbers beside ours"), button("Save as CSV", "downloadClaims")],
                className="card-head",
            ),
            html.P(f"{RULE} Each of our numbers opens its settings."),
            html.Div(html.Table([head, html.Tbody(id="claim-rows")]), className="card"),
        ],
        id="claims",
    )


def _figure(request: Message) -> Message:
    return {"plot": plot_view(contents.plot_of(field(request, "figure", str)))}


def _claims(request: Message) -> Message:
    rows = [
        vars(claim)
        | {"ours": _finding(claim.ours), "alternative": claim.alternative and _finding(claim.alternative)}
        for claim in contents.claims()
    ]
    return {"tally": tally(contents.claims()), "rows": rows}


def _finding(finding: Finding) -> Message:
    return {
        "text": finding.text,
        "verdict": finding.verdict,
        "setting": finding.setting,
        "link": finding.scenario.link,
    }


def _download(request: Message) -> Message:
    name, format = field(request, "figure", str), field(request, "format", str)
    if name == "claims":
        return attachment("mobmc-claims.csv", claims_csv(contents.claims()))
    plot = without(contents.plot_of(name), hidden_in(request))
    return attachment(f"mobmc-{name}.{format}", plot_file(plot, None, format))


HANDLERS: dict[str, Handler] = {
    "paper-figure": computed(_figure),
    "paper-claims": computed(_claims),
    "paper-download": computed(_download),
}
