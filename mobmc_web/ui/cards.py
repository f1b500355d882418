"""Cards: a plot with its downloads and formula, and a job of the worker."""

from collections.abc import Sequence
from typing import Any

from dash import html
from dash.development.base_component import Component

from mobmc_web.results.exports.plot_files import WIDE
from mobmc_web.ui.elements import attributes, button, explainer, fold, menu

_DATA = {"csv": "Data as CSV", "mat": "Data for MATLAB"}
_FIGURES = ("pdf", "svg", "png", "zip")
_WIDTHS = {"": "one column", WIDE: "two columns"}
_PLOTS_OF_A_JOB = 3
_KEYS = attributes(tabIndex=0, aria_label="Plot", aria_describedby="plot-keys")


def plot_card(
    plot_id: str, formula: str = "", *, hidden: bool = False, action: str = "download", kind: str = ""
) -> Component:
    """An empty frame, which the script fills. `formula` is Markdown with TeX, typeset when first opened."""
    head = [
        html.H3(className="plot-title"),
        button("Reset zoom", "resetZoom", kind="quiet reset-zoom", card=plot_id),
        explainer(plot_id),
        menu("Save", downloads(plot_id, action)),
    ]
    parts = [
        html.Div(head, className="card-head"),
        html.Div(className="legend"),
        html.Div(id=f"plot-{plot_id}", className="plot", role="img", **_KEYS),
        html.P(className="plot-note"),
    ]
    if formula:
        body = [html.Summary("Formula"), html.Div(id=f"formula-{plot_id}")]
        markdown = formula.replace("$$", "\n$$\n")  # Dash typesets a block only if its fences stand alone.
        parts.append(html.Details(body, className="formula", **attributes(data_formula=markdown)))
    optional = attributes(hidden=True, data_optional="") if hidden else {}
    return html.Figure(parts, id=f"card-{plot_id}", className=f"card plot-card {kind}".strip(), **optional)


def downloads(plot_id: str, action: str = "download") -> list[Component]:
    def figures(prefix: str, width: str) -> Component:
        name = f"Figure, {width}"
        endings = [button(each.upper(), action, card=plot_id, format=prefix + each) for each in _FIGURES]
        return html.Div(
            [html.Span(name), *endings], className="formats", role="group", **attributes(aria_label=name)
        )

    return [
        *(button(label, action, card=plot_id, format=kind) for kind, label in _DATA.items()),
        *(figures(prefix, width) for prefix, width in _WIDTHS.items()),
        html.Small(
            "Files hold every point, where the screen thins a long curve. The ZIP has the figure, its data, the "
            "scenario and a script that redraws it."
        ),
    ]


def job_card(
    kind: str, about: str, controls: Sequence[Any] = (), *, title: str, start: str = ""
) -> Component:
    """Where a job is followed and read. Its points on the page's own plots are drawn there.

    With a `start` button it is a fold. Without one it shows only once there is a job.
    """
    actions = [
        *([button(start, "startJob", kind="primary job-start", job=kind)] if start else []),
        button("Cancel", "cancelJob", kind="job-cancel", job=kind),
        button("Go back to its settings", "restoreJob", kind="job-restore", job=kind),
        button("Remove", "removeJob", kind="quiet job-remove", job=kind),
    ]
    words = html.Div([*([] if start else [html.H2(title)]), html.P(about, className="help")])
    card = html.Section(
        [
            html.Div([words, *actions], className="job-head"),
            html.Progress(max=1, **attributes(aria_label=f"Progress: {title}")),
            html.P(className="job-status", role="status"),
            html.Div(className="job-result"),
            html.Div(
                [plot_card(f"{kind}-{i}", hidden=True) for i in range(_PLOTS_OF_A_JOB)], className="plots"
            ),
            html.Div(list(controls), className="job-controls"),
        ],
        id=f"job-{kind}",
        className="card job" + " on-demand" * (not start),
    )
    return fold(title, [card]) if start else card
