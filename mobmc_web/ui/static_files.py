"""Plotly's script, which the pages load themselves so that it downloads while Dash starts."""

import gzip
import re
from functools import cache
from importlib.metadata import version
from importlib.resources import files

import flask

PLOTLY_PATH = f"vendor/plotly-{version('plotly')}.min.js"
# The one call that adds Plotly's forty-odd other kinds of plot, maps and 3-D among them, to its scatter core.
# Leaving it out saves two thirds of the script's start-up. Should it not match, the script is only slower.
_OTHER_PLOT_KINDS = re.compile(rb"[\w$]+\.register\(\[(?:[\w$]+\(\),?){30,}\]\)")


@cache
def plotly_script(compressed: bool) -> bytes:
    """Compressed once, since doing it for each of thirty arrivals would stall the server."""
    script = files("plotly").joinpath("package_data/plotly.min.js").read_bytes()
    script = _OTHER_PLOT_KINDS.sub(b"void 0", script, count=1)
    return gzip.compress(script, 6) if compressed else script


def serve_plotly() -> flask.Response:
    compressed = "gzip" in flask.request.accept_encodings
    response = flask.Response(plotly_script(compressed), mimetype="text/javascript")
    response.headers.update(
        {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}
    )
    if compressed:
        response.content_encoding = "gzip"
    return response
