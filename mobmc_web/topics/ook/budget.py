"""What more molecules buy."""

from functools import lru_cache

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.ook import score
from mobmc_web.results import Answer, Axis, Series
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.ook.designs import designs_of, link_of
from mobmc_web.topics.ook.rates import NAMES, ber_plot, model_name

BUDGETS = np.geomspace(1e2, 1e7, 11)


@section(plots_only=True)
def budget(scenario: Scenario) -> Answer:
    link = link_of(scenario)
    budgets, uniform, best = _curves(scenario.changed({"molecules": 1}))
    here = score(link, designs_of(scenario)[1].ber)
    plot = ber_plot(
        "ber_budget",
        f"What more molecules buy, {model_name(link)}",
        Axis("Molecules per frame A", log=True),
        (
            Series("Uniform", budgets, uniform, "uniform", "dash"),
            Series("Best release", budgets, best, "design", keep=True),
            Series("This design", [scenario["molecules"]], [here], "design", "points"),
        ),
        here,
        "" if link.isi else "This model leaves out interference, which grows with A.",
        NAMES[link.objective],
    )
    return Answer(plots=(plot,))


@lru_cache(maxsize=16)
def _curves(scenario: Scenario) -> Floats:
    link = link_of(scenario)
    budgets = BUDGETS[::2] if link.isi else BUDGETS
    designs = (designs_of(scenario.changed({"molecules": size})) for size in budgets)
    return np.vstack([budgets, np.transpose([[score(link, each.ber) for each in pair] for pair in designs])])
