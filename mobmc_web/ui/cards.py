"""Cards: a plot with its downloads and formula, and a job of the worker."""

from typing import Any

from dash import html
from dash.development.base_component import Component

from mobmc_web.ui.elements import attributes, button, menu

DOWNLOADS = {"csv": "Data as CSV", "mat": "Data for MATLAB", "svg": "Figure as SVG", "png": "Figure as PNG"}
_PLOTS_OF_A_JOB = 3


def plot_card(plot_id: str, formula: str = "", *, hidden: bool = False) -> Component:
    """An empty frame, which the script fills. `formula` is Markdown with TeX, typeset when first opened."""
    downloads = [button(label, "download", card=plot_id, format=kind) for kind, label in DOWNLOADS.items()]
    head = [
        html.H3(className="plot-title"),
        button("Reset zoom", "resetZoom", kind="quiet reset-zoom", card=plot_id),
        menu("Save", downloads),
    ]
    parts = [
        html.Div(head, className="card-head"),
        html.Div(className="legend"),
        html.Div(id=f"plot-{plot_id}", className="plot", role="img"),
        html.P(className="plot-note"),
    ]
    if formula:
        body = [html.Summary("Formula"), html.Div(id=f"formula-{plot_id}")]
        markdown = formula.replace("$$", "\n$$\n")  # Dash typesets a block only if its fences stand alone.
        parts.append(html.Details(body, className="formula", **attributes(data_formula=markdown)))
    optional = attributes(hidden=True, data_optional="") if hidden else {}
    return html.Figure(parts, id=f"card-{plot_id}", className="card plot-card", **optional)


def section_head(title: str, numbers_of: str = "") -> Component:
    """The numbers of the answer's section `numbers_of` show here, and not among the headline ones."""
    numbers = [html.Div(id=f"numbers-{numbers_of}", className="numbers")] if numbers_of else []
    return html.Div([html.H2(title), *numbers], className="section-head")


def job_card(kind: str, title: str, about: str, controls: list[Any], *, start: str) -> Component:
    """Where a job is started, followed and read. Its points on the page's own plots are drawn there."""
    actions = [
        button(start, "startJob", kind="primary job-start", job=kind),
        button("Cancel", "cancelJob", kind="job-cancel", job=kind),
        button("Go back to its settings", "restoreJob", kind="job-restore", job=kind),
        button("Remove", "removeJob", kind="quiet job-remove", job=kind),
    ]
    return html.Section(
        [
            html.Div(
                [html.Div([html.H2(title), html.P(about, className="help")]), *actions], className="job-head"
            ),
            html.Progress(max=1, **attributes(aria_label=f"Progress: {title}")),
            html.P(className="job-status", role="status"),
            html.Div(className="job-result"),
            html.Div(
                [plot_card(f"{kind}-{i}", hidden=True) for i in range(_PLOTS_OF_A_JOB)], className="plots"
            ),
            html.Div(controls, className="job-controls"),
        ],
        id=f"job-{kind}",
        className="card job",
    )
