"""Figs. 4 to 6: drug delivery."""

from collections.abc import Iterable

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_web.results import Axis, Series
from mobmc_web.results.formatting import rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.drug.plans import plan_of
from mobmc_web.topics.drug.settings import FORM
from mobmc_web.topics.paper.figure import Drawing, Figure

_FIRST_RELEASE, _INTERVALS = 1000, 2  # The window of Figs. 5 and 6.
_WINDOW_AXIS = Axis("Time t", "s", "h", 3600)
_DRAWN = 40  # Times per interval.
# By (D_Tx, β): the colour and the line of its curves.
_LOOKS = {
    (0, 0): ("distance", "line"),
    (1e-14, 0): ("design", "dot"),
    (1e-14, 0.4): ("design", "dash"),
    (1e-14, 1): ("design", "line"),
    (1e-14, 2): ("probability", "line"),
    (5e-14, 0): ("static", "line"),
    (5e-14, 0.4): ("static", "dash"),
    (1e-13, 0): ("cir", "line"),
    (1e-13, 0.4): ("cir", "dash"),
}
_SUCCESS_CASES = ((1e-14, 0), (1e-14, 1), (1e-14, 2), (1e-13, 0), (1e-13, 0.4))


def case(d_tx: float, beta: float) -> Scenario:
    return Scenario.build(FORM, {"d_tx": d_tx, "beta": beta})


def case_name(d_tx: float, beta: float) -> str:
    return f"D_Tx = {rounded(d_tx, 1).removeprefix('1 × ')}, β = {beta:g}"


def _links(cases: Iterable[tuple[float, float]]) -> dict[str, Scenario]:
    return {case_name(*key): case(*key) for key in cases}


def window(plan: mc.ReleasePlan, per_interval: int) -> Floats:
    steps = np.arange(1, _INTERVALS * per_interval + 1)
    return (_FIRST_RELEASE - 1 + steps / per_interval) * plan.interval


def _releases() -> Drawing:
    plans = {key: plan_of(case(*key)) for key in _LOOKS}
    series = [Series(case_name(*key), plan.times, plan.alpha, *_LOOKS[key]) for key, plan in plans.items()]
    constant = plans[0, 0].constant_baseline()
    series.append(Series("Constant release", constant.times, constant.alpha, "reference", "dot"))
    return Axis("Release time t_i", "s", "h", 3600), Axis("Molecules α_i", range=(0, 8000)), series


def _rates() -> Drawing:
    second, third = plan_of(case(1e-13, 0)), plan_of(case(1e-14, 1))
    times, series = window(second, _DRAWN), []
    designs = ((second.static_baseline(), "distance"), (second, "cir"), (third, "design"))
    for number, (plan, role) in enumerate(designs, start=1):
        mean, std = plan.mean_rate(times), plan.rate_std(times)
        series.append(Series(f"Design {number}", times, mean, role, low=mean - std, high=mean + std))
    series.append(Series("Target θ", times, second.target_at(times), "reference", "dash"))
    return _WINDOW_AXIS, Axis("Absorption rate g", "1/s", range=(0, 6)), series


def _success() -> Drawing:
    plans = {key: plan_of(case(*key)) for key in _SUCCESS_CASES}
    naive = plans[1e-13, 0].static_baseline()
    times = window(naive, _DRAWN)
    series = [
        *(
            Series(case_name(*key), times, plan.success_probability(times), *_LOOKS[key])
            for key, plan in plans.items()
        ),
        Series("Design 1", times, naive.success_probability(times), "distance"),
        Series("Bound for β = 2", times, plans[1e-14, 2].chebyshev_bound, "reference", "dash"),
    ]
    return _WINDOW_AXIS, Axis("P_θ", range=(0, 1.02)), series


FIGURES = (
    Figure(
        "fig4",
        "Fig. 4. The best release",
        "D_Tx is in m²/s. There is one check time per interval, just before the next release. In the top curve, "
        "one large release serves the last two check times, so the plan ends on a spike and a gap.",
        _releases,
        _links(_LOOKS),
    ),
    Figure(
        "fig5",
        "Fig. 5. Absorption rate, releases 1000 to 1002",
        "E{g} ± its deviation V{g}, for independent releases. Design 1 ignores a motion of D_Tx = 10⁻¹³ m²/s. "
        "Design 2 allows for it, with β = 0. Design 3 has D_Tx = 10⁻¹⁴ m²/s and β = 1, and peaks above the plot.",
        _rates,
        {"Designs 1 and 2": case(1e-13, 0), "Design 3": case(1e-14, 1)},
    ),
    Figure(
        "fig6",
        "Fig. 6. Chance of meeting the target, releases 1000 to 1002",
        "By Theorem 3, which takes the releases as independent. They all come from one carrier, and “Follow the "
        "carrier's path” on the live page shows what that changes.",
        _success,
        _links(_SUCCESS_CASES),
    ),
)
