"""How often a carrier that makes all its releases along one path is on target."""

import math
from functools import lru_cache

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_web.results import Answer, Notice, Number, Remedy
from mobmc_web.results.formatting import duration, percent
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.scenario import Refusal
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.drug.plans import is_given, plan_of

Z95 = 1.96
_CHECKS_SAMPLED = 32
_GAP_WORTH_SAYING = 0.1
_MORE_RELEASES = 4


def asked_checks(plan: mc.ReleasePlan) -> Floats:
    return plan.check_times[plan.target_at(plan.check_times) > 0]


def check_sample(scenario: Scenario) -> slice:
    """An even choice among the check times that ask for something. It visits each place in an interval in turn."""
    step = -(-asked_checks(plan_of(scenario)).size // _CHECKS_SAMPLED)
    while math.gcd(step, scenario["checks_per_interval"]) > 1:
        step += 1
    return slice(step // 2, None, step)


@lru_cache(maxsize=8)
def along_paths(
    plan: mc.ReleasePlan, times: tuple[float, ...], ceiling: float | None, seed: int
) -> mc.PathStatistics:
    return plan.path_statistics(times, ceiling=ceiling, paths=None, seed=seed)


def estimate(key: str, label: str, share: float, error: float, paths: int, *, aside: bool = False) -> Number:
    """An interval that would pass 0 or 100% is given by its other end."""
    # Paths that all agree show no scatter. The rule of three then says what they may have missed.
    reach = max(Z95 * error, 3 / paths if share in (0, 1) else 0.0, 1e-3)
    if share + reach > 1:
        interval = f"at least {max(math.floor(1000 * (share - reach) + 1e-9), 0) / 10:.1f}% (95% confidence)"
    elif share < reach:
        interval = f"at most {math.ceil(1000 * (share + reach) - 1e-9) / 10:.1f}% (95% confidence)"
    else:
        interval = f"± {100 * reach:.1f} points (95%)"
    detail = f"{interval}, {paths:,} paths"
    return Number(key, label, share, percent(share), detail, aside=aside, kind="percentage")


@section(on_request=True)
def chance(scenario: Scenario) -> Answer:
    plan = plan_of(scenario)
    if not asked_checks(plan).size:
        return _unknown("the target is 0 at every check time")
    try:
        with scenario.refusals_in_words():
            times = tuple(asked_checks(plan)[check_sample(scenario)])
            found = along_paths(plan, times, None, scenario["seed"])
    except Refusal as refusal:  # The plan and the other numbers still stand.
        return _unknown("cannot be computed here") + Answer(notices=(Notice(str(refusal), "warning"),))
    share, at_checks = found.share_on_target, float(found.success_probability.mean())
    # The check times have the same paths, so the mean of their errors is a bound on the mean's.
    checks_error = float(found.success_error.mean())
    numbers = (
        estimate("on_target", "Time on target", share, found.share_error, found.paths),
        estimate(
            "on_target_at_checks", "Check times on target", at_checks, checks_error, found.paths, aside=True
        ),
    )
    sentence = f"Along simulated paths of the carrier, the rate is on target {percent(share)} of the time."
    if is_given(scenario) and not plan.meets_checks:
        sentence = _despite_the_rule(plan, share, scenario["seed"])
    misses_between = at_checks - share > _GAP_WORTH_SAYING + Z95 * (checks_error + found.share_error)
    if misses_between:
        sentence += f" At the check times alone it is on target {percent(at_checks)} of the time."
    return Answer(sentence, numbers, _between_checks(scenario) if misses_between else ())


def _unknown(reason: str) -> Answer:
    return Answer(numbers=(Number("on_target", "Time on target", np.nan, "—", reason, kind="percentage"),))


def _despite_the_rule(plan: mc.ReleasePlan, share: float, seed: int) -> str:
    """A plan can break the rule at one check time, or by its margin alone, and still be nearly always on target."""
    when = plan.check_margin().time
    chance_then = float(along_paths(plan, (when,), None, seed).success_probability[0])
    return (
        "How often the rate is on target is another question. Along simulated paths it is on target "
        f"{percent(share)} of the time, and at {duration(when)} on {percent(chance_then)} of them."
    )


def _between_checks(scenario: Scenario) -> tuple[Notice, ...]:
    text = "The rate misses the target between the check times far more often than at them."
    releases = _MORE_RELEASES * scenario["releases"]
    if releases > scenario.parameters["releases"].limits[1] or is_given(scenario):
        return ()
    return (
        Notice(
            f"{text} More releases leave shorter gaps.",
            "warning",
            Remedy(f"Use {releases:,} releases", {"releases": releases}),
        ),
    )
