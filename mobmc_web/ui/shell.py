"""The document around every page, with its header."""

import json
from dataclasses import asdict
from pathlib import Path

from dash import dcc, html
from dash.development.base_component import Component

from mobmc_web.topics.common.teaching import COMMON
from mobmc_web.topics.registry import TOPICS
from mobmc_web.ui.elements import attributes, button

THEME = "Switch between the light and the dark theme"
_PLOT_KEYS = "Plus and minus zoom, the arrows then move the view, and 0 resets it."
# A page's help is the manual's page that is named like its route, but for these.
_HELP = {"measure": "measurements", "paper": "walkthroughs#the-papers-figures"}
_DOCUMENT = """<!DOCTYPE html>
<html lang="en">
<head>
{%metas%}
<title>{%title%}</title>
<link rel="icon" href="ROOTassets/icon.svg">
<script src="ROOTassets/js/early-theme.js"></script>
{%css%}
PRELOADS
</head>
<body>
<noscript>mobmc needs JavaScript.</noscript>
<p id="too-old">This browser is too old for mobmc, so the page may not work. Update it, or use another device.
mobmc needs at least Safari 15.4, iOS 15.4, Chrome 108 or Firefox 121.</p>
{%app_entry%}
<footer>
{%config%}
{%scripts%}
{%renderer%}
<script type="module" src="ROOTassets/js/main.js"></script>
<script async id="plotly-script" src="ROOTPLOTLY"></script>
</footer>
</body>
</html>"""


def document(root: str, plotly_path: str, assets: Path) -> str:
    # Named up front, the modules load side by side instead of one import after another.
    modules = sorted(path.name for path in assets.glob("js/*.js") if path.name != "early-theme.js")
    preloads = "\n".join(f'<link rel="modulepreload" href="ROOTassets/js/{name}">' for name in modules)
    return _DOCUMENT.replace("PRELOADS", preloads).replace("PLOTLY", plotly_path).replace("ROOT", root)


def shell(root: str) -> Component:
    links = [html.A(topic.title, href=root + topic.route) for topic in TOPICS]
    brand = html.A([html.Img(src=f"{root}assets/icon.svg", alt=""), "mobmc"], href=root, className="brand")
    sections = {topic.route: f"{root}manual/{_HELP.get(topic.route, topic.route)}" for topic in TOPICS}
    by_route = attributes(data_by_route=json.dumps(sections))
    header = [
        button("Skip to the content", "skip", kind="skip"),
        brand,
        html.Nav(links, **attributes(aria_label="Pages")),
        button("Address for students", "join", kind="while-presenting"),
        button("Leave presentation", "present", kind="quiet while-presenting leave-presentation"),
        html.A("Help", id="help", href=f"{root}manual", className="to-manual", **by_route),
        html.Button(
            "◐", className="quiet theme", title=THEME, **attributes(data_action="theme", aria_label=THEME)
        ),
    ]
    meanings = json.dumps(
        {topic.route: asdict(COMMON + topic.meanings) for topic in TOPICS}, ensure_ascii=False
    )
    return html.Div(
        [
            html.Header(header, className="site-header"),
            html.Div(id="connection", role="alert"),
            html.Main(id="content", disable_n_clicks=True),
            html.Div(id="waiting", role="timer"),
            html.Div(id="meaning", role="status", **attributes(data_by_route=meanings)),
            html.P(_PLOT_KEYS, id="plot-keys", hidden=True),
            html.Div(id="toast", role="status"),
            dcc.Store(id="root", data=root),
            dcc.Store(id="route"),
        ]
    )
