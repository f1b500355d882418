"""The paper's Figs. 2 to 9 and its numbers, computed by the core. Each is computed once in a process."""

from functools import cache

import mobmc_core as mc
from mobmc_web.results import Plot
from mobmc_web.topics.paper import channel, drug, drug_claims, ook
from mobmc_web.topics.paper.claim import Claim

# A title, a line on the settings, and the figures.
SECTIONS = (
    ("The channel", "The values of Table I: a diffusing carrier and an anchored receiver.", channel.FIGURES),
    ("Drug delivery", "3000 releases over 24 h, for a target of one molecule per second.", drug.FIGURES),
    (
        "On-off keying",
        "The paper prints D_Rx = 10⁻¹¹ m²/s. With it, we do not get the gain and the frame length that the text "
        "reports. A receiver a hundred times slower comes close, so each figure is drawn for both.",
        ook.FIGURES,
    ),
)
FIGURES = {figure.id: figure for _, _, figures in SECTIONS for figure in figures}


@cache
def plot_of(figure_id: str) -> Plot:
    if figure_id not in FIGURES:
        raise mc.InputError(f"The figure must be one of {', '.join(FIGURES)}.")
    return FIGURES[figure_id].plot()


@cache
def claims() -> tuple[Claim, ...]:
    return (*channel.claims(), *drug_claims.claims(), *ook.claims())
