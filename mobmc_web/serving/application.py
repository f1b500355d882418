"""Assembles the Dash app from the pages, the lanes and the server's protections."""

import importlib
import mimetypes
from pathlib import Path
from types import ModuleType
from typing import Any

from dash import ClientsideFunction, Dash, Input, Output, dcc, html

from mobmc_web.serving import load_settings, protect
from mobmc_web.serving.addresses import network_hosts
from mobmc_web.serving.json_replies import ArrayJson
from mobmc_web.serving.queue import open_queue
from mobmc_web.topics.registry import TOPICS
from mobmc_web.ui.manual import add_manual
from mobmc_web.ui.requests import HANDLERS
from mobmc_web.ui.requests.computed import configure
from mobmc_web.ui.requests.job_requests import hand_queue_to
from mobmc_web.ui.requests.joining import joining
from mobmc_web.ui.requests.lanes import add_lane
from mobmc_web.ui.requests.large_files import add_file_route
from mobmc_web.ui.shell import document, shell
from mobmc_web.ui.static_files import PLOTLY_PATH, plotly_script, serve_plotly

# A wheel has pages/, assets/ and docs/ inside this package; a checkout has them beside it.
_PACKAGE = Path(__file__).parents[1]
_INSTALLED = (_PACKAGE / "pages").is_dir()
_HOME = _PACKAGE if _INSTALLED else _PACKAGE.parent
_ASSETS = _HOME / "assets"


def create_app() -> Dash:
    settings = load_settings()
    root = settings.path_prefix
    # Windows can have .js registered as text/plain, which browsers refuse for modules.
    mimetypes.add_type("text/javascript", ".js")
    app = Dash(
        __name__,
        title="mobmc",
        update_title="",
        assets_folder=str(_ASSETS),
        assets_path_ignore=["js"],  # ES modules, which the document loads
        use_pages=False,
        requests_pathname_prefix=root,
        routes_pathname_prefix="/",
        index_string=document(root, PLOTLY_PATH, _ASSETS),
        compress=True,
    )
    app.renderer = ""  # assets/js/main.js starts it, once the clientside functions exist.
    app.server.add_url_rule(f"/{PLOTLY_PATH}", view_func=serve_plotly)
    plotly_script(True)
    add_manual(app.server, root, _HOME / "docs")
    configure(settings.web_workers, settings.worker_nice)

    pages = {"": _import_page("home")} | {topic.route: _import_page(topic.name) for topic in TOPICS}
    handlers = HANDLERS | {"join": joining(lambda: network_hosts(settings.host))}
    for page in pages.values():
        handlers |= getattr(page, "HANDLERS", {})
        for name, handler in getattr(page, "FILE_HANDLERS", {}).items():
            add_file_route(app.server, name, handler)
    stores = [store for name, handler in handlers.items() for store in add_lane(app, name, handler)]
    layouts = {route: page.layout() for route, page in pages.items()}
    app.server.json = ArrayJson(app.server)
    app.setup_apis()
    app.validation_layout = _callback_targets(stores)
    app.layout = shell(root)
    _add_router(app, layouts)
    _start_pages(app)
    hand_queue_to(app.server, open_queue(settings))
    protect(app.server, settings, script_hashes=app.csp_hashes)
    return app


def _import_page(name: str) -> ModuleType:
    """A page has `layout()`, and may have lanes of its own, by name: `HANDLERS` and `FILE_HANDLERS`."""
    return importlib.import_module(f"mobmc_web.pages.{name}" if _INSTALLED else f"pages.{name}")


def _callback_targets(stores: list[str]) -> Any:
    """Every id that a callback names. Dash sends this with each page, so it leaves the layouts out."""
    holders = [dcc.Store(id=name) for name in (*stores, "root", "route", "page-info", "page-started")]
    return html.Div([html.Div(id="content"), *holders])


def _add_router(app: Dash, layouts: dict[str, Any]) -> None:
    # Dash's own router would rebuild the page whenever Back changed the settings in the address.
    app.clientside_callback(
        ClientsideFunction("mobmc", "route"), Output("route", "data"), Input("root", "data")
    )
    missing = html.Div([html.H1("There is no such page"), html.P("Choose one above.")], className="reading")

    @app.callback(Output("content", "children"), Input("route", "data"))
    def show_page(route: Any) -> Any:
        return layouts.get(str(route), missing)


def _start_pages(app: Dash) -> None:
    app.clientside_callback(
        ClientsideFunction("mobmc", "startPage"), Output("page-started", "data"), Input("page-info", "data")
    )
