"""One of the paper's figures: how to draw it, and where to explore it."""

from collections.abc import Callable
from dataclasses import dataclass

from mobmc_web.results import Axis, Plot, Series
from mobmc_web.scenario import Scenario

Drawing = tuple[Axis, Axis, list[Series]]
# Curves that differ in a parameter take their colours in this order, whatever they show.
PALETTE = ("cir", "design", "distance")


@dataclass(frozen=True)
class Figure:
    id: str
    title: str
    caption: str
    draw: Callable[[], Drawing]
    settings: dict[str, Scenario]  # By the text of the link that opens each.

    def plot(self) -> Plot:
        x, y, series = self.draw()
        return Plot(self.id, self.title, x, y, tuple(series), self.caption)
