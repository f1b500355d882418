"""Dashes and markers such that no two curves of a figure differ by colour alone."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from mobmc_web.results import COLOURS, Series

_NO_LINE = "none"
_DASHES = ("-", "--", "-.", ":", (0, (8, 2)), (0, (5, 1.3, 1, 1.3, 1, 1.3)))
_MARKERS = ("o", "s", "^", "D", "v", "P", "*", "X", "<", ">", "p", "h")
# A style's dashes and marker, where no other curve has them.
_USUAL = {
    "line": ("-", ""),
    "thin": ("-", ""),
    "steps": ("-", ""),
    "dash": ("--", ""),
    "dot": (":", ""),
    "linepoints": ("-", "o"),
    "points": (_NO_LINE, "o"),
    "rings": (_NO_LINE, "o"),
    "bounds": (_NO_LINE, "v"),
}
# More lines than this are hard to tell apart by their dashes.
_MOST_BY_DASHES = 4

Look = tuple[Any, str]


def line_styles(curves: Sequence[Series]) -> list[dict[str, Any]]:
    """matplotlib's options for each curve. Parts of one curve share a name, and look alike."""
    named = {series.name: series for series in curves if series.style != "mark"}
    usual = [_USUAL[series.style] for series in named.values()]
    roles = list(dict.fromkeys(series.role for series in named.values()))
    by_dashes = sum(dashes != _NO_LINE for dashes, _ in usual) <= _MOST_BY_DASHES
    looks: dict[str, Look] = {}
    for (name, series), (dashes, marker) in zip(named.items(), usual, strict=True):
        if by_dashes and not marker:
            others: list[Look] = [(each, "") for each in _DASHES if (each, "") not in usual]
        else:
            # The marker stands in for the colour, so the dashes keep their meaning.
            shapes = (_MARKERS[roles.index(series.role) % len(_MARKERS)], *_MARKERS)
            others = list(product([dashes] if dashes == _NO_LINE else [dashes, *_DASHES], shapes))
        free = (look for look in [(dashes, marker), *others] if look not in looks.values())
        looks[name] = next(free, (dashes, marker))
    return [_options(series, looks.get(series.name), place) for place, series in enumerate(curves)]


def _options(series: Series, look: Look | None, place: int) -> dict[str, Any]:
    options: dict[str, Any] = {"color": COLOURS[series.role]}
    if look is None or series.style == "mark":
        return options | {"linestyle": ":", "linewidth": 0.9}
    options |= {"linestyle": look[0], "marker": look[1]}
    if series.style == "thin":
        options["linewidth"] = 0.5
    if series.style == "steps":
        options["drawstyle"] = "steps-post"
    if series.style in ("bounds", "rings"):
        options["markerfacecolor"] = "none"
    if series.style == "rings":
        options["markersize"] = 7
    if look[1] and not _USUAL[series.style][1]:
        # Open, sparse and staggered, so that they are not taken for data.
        spacing = (0.02 + 0.03 * (place % 5), 0.15) if np.size(series.x) > 10 else 1
        options |= {"markerfacecolor": "white", "markevery": spacing}
    return options
