"""Questions for a class."""

from mobmc_core.channel import travel_time
from mobmc_core.drug._kinetics import LAWS
from mobmc_web.results.formatting import count, duration, length, percent, rounded, speed
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.flow import for_still_fluid, has_flow, side_of, without_flow
from mobmc_web.topics.common.teaching import Prediction, Question, bracket
from mobmc_web.topics.drug.chance import chance
from mobmc_web.topics.drug.plans import formulation_of, optimum_of, plan_of

_RIVAL_LAWS = ("zero_order", "first_order", "higuchi")
GEL = {"d_tx": 3e-13, "msd_exponent": 0.6}
TISSUE = {"flow": 1e-6}
_LATE_INTERVALS = 20


@for_still_fluid
def _three_phases(scenario: Scenario) -> str:
    plan = plan_of(scenario)
    least = int(plan.alpha.argmin())
    return (
        f"The first release, {count(plan.alpha[0])} molecules, must meet the target alone. Later ones are helped "
        f"by molecules still lingering, and the smallest is {count(plan.alpha[least])}, at "
        f"{duration(plan.times[least])}. Meanwhile the carrier wanders, to a mean distance of "
        f"{length(plan.channel.distance(plan.times[-1]).mean())} at the end, where the release is "
        f"{count(plan.alpha[-1])}. Drag D_Tx to 0 and the rise disappears."
    )


def _price_of_safety(scenario: Scenario) -> str:
    plans = plan_of(scenario), plan_of(scenario.changed({"beta": 0.0}))
    safe, bare = (percent(plan.success_probability(plan.horizon)) for plan in plans)
    return (
        f"With β = 0 only the mean meets the target: that takes {count(plans[1].total)} molecules, and at the end "
        f"of the treatment Theorem 3 puts the chance of being on target at {bare}. With β = {plans[0].beta:g} it "
        f"takes {count(plans[0].total)}, and the chance is {safe}. Drag β on: each further step costs more and "
        "buys less."
    )


def _with_onset(scenario: Scenario) -> Scenario:
    return scenario.changed({"onset": min(2 * travel_time(scenario.channel), plan_of(scenario).horizon)})


@for_still_fluid
def _too_early(scenario: Scenario) -> str:
    plan, channel = plan_of(scenario), scenario.channel
    travel, later = travel_time(scenario.channel), plan_of(_with_onset(scenario))
    return (
        f"Molecules need about {duration(travel)} to cross {length(channel.r0)}, and a release comes "
        f"every {duration(plan.interval)}. At a check time before they arrive, only the rare fastest ones can meet "
        f"the target. This plan takes {count(plan.total)} molecules; with an onset of {duration(2 * travel)} it "
        f"takes {count(later.total)}."
    )


def _swarm(scenario: Scenario) -> str:
    alone = scenario.changed({"carriers": 1})
    many, one = (count(plan_of(each).total) for each in (scenario, alone))
    return (
        f"One carrier may stray, so it needs a wide margin: {one} molecules in all, on target "
        f"{chance(alone).number('on_target').text} of the time. Among {scenario['carriers']:,}, the strays are made up "
        f"for by those that come close. They need {many}, and are on target "
        f"{chance(scenario).number('on_target').text} of the time. Drag M on: the dose levels off at that for β = 0."
    )


def _loads(scenario: Scenario) -> dict[str, float]:
    return {name: formulation_of(scenario, name).load for name in _RIVAL_LAWS}


def _cheapest_law(scenario: Scenario) -> str:
    loads = ", ".join(f"{LAWS[name].label} {count(load, up=True)}" for name, load in _loads(scenario).items())
    return (
        f"The least loads are: {loads}. The best shape of all needs {count(optimum_of(scenario).total)}. Carriers "
        "wander away, so the need is greatest at the end, just when a law that starts fast has least left to give."
    )


def _as_brownian(scenario: Scenario) -> Scenario:
    return scenario.changed({"msd_exponent": 1.0, "confinement": None})


def _in_a_gel(scenario: Scenario) -> str:
    hindered, free = plan_of(scenario), plan_of(_as_brownian(scenario))
    near, far = (length(plan.channel.distance(plan.horizon).mean()) for plan in (hindered, free))
    return (
        f"Over one second both carriers move alike. After {duration(free.horizon)} the Brownian one is {far} from "
        f"the receiver on average, and this one {near}. So this one takes {count(hindered.total)} molecules, and "
        f"the Brownian one {count(free.total)}. Drag γ: a film of seconds must decide an exponent that acts for hours."
    )


def _in_a_flow(scenario: Scenario) -> str:
    still = plan_of(without_flow(scenario))
    if not has_flow(scenario):
        return f"In still fluid the plan takes {count(still.total)} molecules. Drag v up to compare."
    plan = plan_of(scenario)
    late = _LATE_INTERVALS * plan.interval
    peaks, tails = (
        " against ".join(rounded(each.channel.cir_at(each.channel.r0, delay)) for each in (plan, still))
        for delay in (travel_time(still.channel), late)
    )
    return (
        f"At {speed(scenario['flow'])}, starting {side_of(plan.channel)}, the plan takes {count(plan.total)} "
        f"molecules, against {count(still.total)} in still fluid. At the still fluid's peak, the response is {peaks} "
        f"per second. But each check time also counts on the late molecules of earlier releases, and a flow sweeps "
        f"those away: after {duration(late)} the response is {tails}. Drag v, and turn the angle."
    )


def _cost_of_flow(scenario: Scenario) -> int:
    return bracket(plan_of(scenario).total / plan_of(without_flow(scenario)).total, 0.9, 1.1)


def _gain_in_a_gel(scenario: Scenario) -> int:
    return bracket(plan_of(scenario).total / plan_of(_as_brownian(scenario)).total, 0.9, 1.1)


def _gain_of_a_swarm(scenario: Scenario) -> int:
    return bracket(plan_of(scenario).total / plan_of(scenario.changed({"carriers": 1})).total, 0.8, 1.25)


def _place_of_smallest(scenario: Scenario) -> int:
    alpha = plan_of(scenario).alpha
    return bracket(alpha.argmin() / alpha.size, 0.002, 0.9)


def _cost_of_margin(scenario: Scenario) -> int:
    return bracket(plan_of(scenario).total / plan_of(scenario.changed({"beta": 0.0})).total, 1.1, 1.6, 4)


def _saving_by_waiting(scenario: Scenario) -> int:
    return bracket(plan_of(scenario).total / plan_of(_with_onset(scenario)).total, 1.2, 10)


QUESTIONS = (
    Question(
        "What shape has the best release?",
        "A faster carrier.",
        {"d_tx": 5e-14, "beta": 0.4},
        _three_phases,
        controls=("d_tx",),
        prediction=Prediction(
            "The target is the same all day, and the carrier diffuses. How do the releases of the least dose go?",
            ("They rise from the start", "They fall, then rise", "They fall to the end"),
            _place_of_smallest,
        ),
    ),
    Question(
        "What does reliability cost?",
        "Two deviations of margin.",
        {"beta": 2},
        _price_of_safety,
        controls=("beta",),
        prediction=Prediction(
            "The mean rate must now clear the target by two deviations. How much more drug does that take?",
            ("A few per cent", "About a quarter", "About twice as much", "Ten times as much"),
            _cost_of_margin,
        ),
    ),
    Question(
        "Can a target start too early?",
        "A distant carrier that releases often.",
        {"r0": 100e-6, "duration": 3600},
        _too_early,
        controls=("onset", "r0"),
        prediction=Prediction(
            "The carrier is 100 µm away. If the target were 0 for the first 40 s of the hour, what would the dose do?",
            ("Hardly change", "Fall, by less than ten times", "Fall over ten times"),
            _saving_by_waiting,
        ),
    ),
    Question(
        "Is one large carrier as good as many small ones?",
        "A hundred carriers that leak steadily.",
        {"release": "steady", "carriers": 100},
        _swarm,
        controls=("carriers",),
        prediction=Prediction(
            "The dose is now shared among 100 carriers that diffuse independently. What does the total dose do?",
            ("It falls", "It stays about the same", "It rises"),
            _gain_of_a_swarm,
        ),
    ),
    Question(
        "Which formulation wastes least?",
        "A thousand carriers that leak by a law.",
        {"kinetics": "first_order", "carriers": 1000},
        _cheapest_law,
        controls=("kinetics",),
        prediction=Prediction(
            "A formulation leaks by a fixed law. Which law needs the least load to hold a constant target for a day?",
            (
                "Zero order: a constant leak",
                "First order: a leak that fades",
                "Higuchi: a burst, then a long tail",
            ),
            lambda scenario: _RIVAL_LAWS.index(min(_loads(scenario).items(), key=lambda pair: pair[1])[0]),
        ),
    ),
    Question(
        "Does a gel help or hinder?",
        "A carrier that is subdiffusive.",
        GEL,
        _in_a_gel,
        controls=("msd_exponent",),
        prediction=Prediction(
            "A gel holds the carrier back, so its mean squared displacement grows only as time to the power "
            "0.6. The molecules move as before. What does the dose do?",
            ("It falls", "It stays about the same", "It rises"),
            _gain_in_a_gel,
        ),
    ),
    Question(
        "Does a flow towards the receiver save drug?",
        "A carrier upstream, in tissue.",
        TISSUE,
        _in_a_flow,
        controls=("flow", "flow_angle"),
        prediction=Prediction(
            "The fluid in tissue now moves at 1 µm/s, straight from the carrier to the receiver. What does the "
            "dose do?",
            ("It falls", "It stays about the same", "It rises"),
            _cost_of_flow,
        ),
    ),
)
