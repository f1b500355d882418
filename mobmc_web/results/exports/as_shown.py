"""A saved plot has the curves that the screen shows, and tells them apart without their colours."""

from collections.abc import Collection, Hashable, Iterable
from dataclasses import replace
from itertools import compress, count
from typing import Any, TypeVar

from mobmc_core import InputError
from mobmc_web.results import Plot, Series
from mobmc_web.results.sweep_plot import SweepPlot

AnyPlot = TypeVar("AnyPlot", bound=Plot)


def without(plot: AnyPlot, hidden: Collection[str], added: Iterable[Series] = ()) -> AnyPlot:
    """The `added` curves have no entry in the legend, so they show whatever their names."""
    shown = [series.name not in hidden for series in plot.series]
    by_series = (
        ("series", "reasons", "remarks", "second_values") if isinstance(plot, SweepPlot) else ("series",)
    )
    parts: dict[str, Any] = {name: tuple(compress(getattr(plot, name), shown)) for name in by_series}
    parts["series"] += tuple(added)
    if hidden and not parts["series"]:
        raise InputError("Every curve is hidden. Click a name in the legend to bring one back.")
    return replace(plot, **parts)


def with_distinct_names(plot: Plot) -> Plot:
    """The parts of one curve have one name and one colour."""
    names = distinct((series.name, series.role) for series in plot.series)
    renamed = (replace(series, name=name) for series, name in zip(plot.series, names, strict=True))
    return replace(plot, series=tuple(renamed))


def distinct(things: Iterable[tuple[str, Hashable]]) -> list[str]:
    """For each pair of a name and its bearer, the name, with a number if an earlier bearer has it too."""
    pairs, given = list(things), dict[tuple[str, Hashable], str]()
    for name, bearer in dict.fromkeys(pairs):
        taken = {*given.values(), *(other for other, _ in pairs)}
        free = (numbered for number in count(2) if (numbered := f"{name} ({number})") not in taken)
        given[name, bearer] = next(free) if name and name in given.values() else name
    return [given[pair] for pair in pairs]
