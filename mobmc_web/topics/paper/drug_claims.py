"""What the paper says about drug delivery, measured."""

import numpy as np

from mobmc_core._validation import Floats
from mobmc_web.results.formatting import percent, rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.drug.plans import plan_of
from mobmc_web.topics.paper.claim import About, AtLeast, Below, Claim, checked
from mobmc_web.topics.paper.drug import case, case_name, window

_PAPER_N, _FINE = 5, 400  # Times per interval.


def claims() -> list[Claim]:
    return [*_dose_claims(), *_rate_claims()]


def _constant_dose(scenario: Scenario) -> float:
    return plan_of(scenario).constant_baseline().total


def _dose(scenario: Scenario) -> float:
    return plan_of(scenario).total


def _saving(scenario: Scenario) -> float:
    return 1 - _dose(scenario) / _constant_dose(scenario)


def _hours_to_pass_constant(scenario: Scenario) -> float:
    plan = plan_of(scenario)
    above = plan.times[1:][plan.alpha[1:] > plan.constant_baseline().alpha[1:]]
    return np.min(above, initial=np.inf) / 3600


def _dose_claims() -> list[Claim]:
    fast, safe = case(1e-13, 0), case(1e-14, 1)
    return [
        checked(
            "Fig. 4",
            "First release α_1, and so each release of the constant plan",
            About("5493", 5493, 1),
            lambda scenario: plan_of(scenario).alpha[0],
            safe,
            show="{:.2f}".format,
        ),
        checked(
            "Fig. 4",
            "Dose of the constant plan",
            About("1.65 × 10⁷", 1.65e7, 1e5),
            _constant_dose,
            safe,
            show=_four_digits,
        ),
        checked(
            "Fig. 4",
            f"Least dose, {case_name(1e-13, 0)}",
            About("1.2 × 10⁷", 1.2e7, 1e6),
            _dose,
            fast,
            show=_four_digits,
        ),
        checked(
            "Fig. 4",
            "Its saving on the constant plan",
            About("27%", 0.27, 0.01),
            _saving,
            fast,
            show="{:.1%}".format,
            remark=f"The paper's rounded doses give 1 − 1.2/1.65 = {1 - 1.2 / 1.65:.1%}.",
        ),
        checked(
            "Fig. 4",
            f"Least dose, {case_name(1e-14, 1)}",
            About("7.6 × 10⁶", 7.6e6, 1e5),
            _dose,
            safe,
            show=_four_digits,
            instead=("five check times per interval", safe.changed({"checks_per_interval": _PAPER_N})),
            remark=(
                "Table I prints N = 5 check times. The printed doses come out with one per interval, so we use "
                "that throughout."
            ),
        ),
        checked(
            "Fig. 4",
            "Its saving on the constant plan",
            About("54%", 0.54, 0.01),
            _saving,
            safe,
            show="{:.1%}".format,
        ),
        checked(
            "Fig. 4",
            f"When the best release passes the constant one, {case_name(1e-13, 0.4)}",
            About("15 h", 15, 1),
            _hours_to_pass_constant,
            case(1e-13, 0.4),
            show=lambda hours: f"{hours:.1f} h" if hours < np.inf else "never",
            instead=("β = 0", fast),
            remark="The paper gives the time as an example, and does not say for which β.",
        ),
    ]


def _margins(scenario: Scenario, deviations: float, per_interval: int) -> Floats:
    """E{g} less some deviations, over the window of Fig. 5."""
    plan = plan_of(scenario)
    times = window(plan, per_interval)
    return plan.mean_rate(times) - deviations * plan.rate_std(times)


def _naive_shortfall(scenario: Scenario) -> float:
    naive = plan_of(scenario).static_baseline()
    return np.mean(naive.mean_rate(window(naive, _FINE)) < scenario["target"])


def _least_success(scenario: Scenario) -> float:
    plan = plan_of(scenario)
    model = "path" if scenario["shared_path"] else "independent"
    return plan.success_probability(window(plan, _PAPER_N), model, seed=scenario["seed"]).min()


def _rate_claims() -> list[Claim]:
    fast, safe, safest = case(1e-13, 0), case(1e-14, 1), case(1e-14, 2)
    rate = "{:.3f} /s".format
    return [
        checked(
            "Fig. 5",
            "Design 1: share of the time with E{g} below θ",
            AtLeast("most of it", 0.5),
            _naive_shortfall,
            fast,
            show=percent,
        ),
        checked(
            "Fig. 5",
            "Design 2: least E{g}",
            AtLeast("at least 1 /s", 1),
            lambda at: _margins(at, 0, _FINE).min(),
            fast,
            show=rate,
        ),
        checked(
            "Fig. 5",
            "Design 2: least E{g} − V{g}, at five times per interval",
            Below("under 1 /s", 1),
            lambda at: _margins(at, 1, _PAPER_N).min(),
            fast,
            show=rate,
        ),
        checked(
            "Fig. 5",
            "Design 3: least E{g} − V{g}, at five times per interval",
            AtLeast("at least 1 /s", 1),
            lambda at: _margins(at, 1, _PAPER_N).min(),
            safe,
            show=rate,
        ),
        checked(
            "Fig. 5",
            "Design 3: share of all moments with E{g} − V{g} above θ",
            AtLeast("always", 1),
            lambda at: np.mean(_margins(at, 1, _FINE) >= at["target"]),
            safe,
            show=percent,
            remark=(
                "Just after a release, the rare carrier that is next to the receiver makes the deviation huge. A "
                "plot with five points per interval misses that. Such a carrier gives too much drug, not too "
                "little."
            ),
        ),
        checked(
            "Fig. 6",
            f"Least P_θ at five times per interval, {case_name(1e-14, 2)}",
            AtLeast("at least 0.75", 0.75),
            _least_success,
            safest,
            show="{:.2f}".format,
            instead=(
                "all releases on one path of the carrier (± 0.01)",
                safest.changed({"shared_path": True}),
            ),
        ),
    ]


def _four_digits(value: float) -> str:
    return rounded(value, 4)
