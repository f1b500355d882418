"""The drug page's numbers and plots, for a student who has not read the paper."""

from mobmc_web.topics.common.teaching import Meanings

_DEVIATION = (
    "How much the absorption rate differs from one treatment to the next. Releases from one carrier are weak or "
    "strong together, so it lies between the value for independent releases and the bound that the plan uses."
)

MEANINGS = Meanings(
    numbers={
        "total": "All the molecules that the plan releases. The paper's rule asks that at each check time the "
        "mean absorption rate clears the target by β standard deviations: a larger β is safer, and costs more "
        "drug.",
        "on_target": "The share of the treatment in which the absorption rate is at or above the target, averaged "
        "over simulated paths of the carrier. The paper's rule uses only the mean and deviation at the check "
        "times, so it does not guarantee 100%.",
        "saving": "How much less drug this takes than releasing the same amount every time; below 0, it takes "
        "more. That amount is set for a carrier that stays still, and must be enough for the first check time, "
        "when no earlier molecules help.",
        "lower_bound": "The dual of the linear program gives a dose that no plan can go below. So small a gap "
        "proves that the plan on screen is the least.",
        "load": "All the drug in the carriers at the start, including what never leaves during the treatment. A "
        "law fixes the shape of the release, so the load must be enough for the check time with the least margin.",
        "over_optimum": "How many times more drug this takes than a steady release whose shape could be chosen "
        "freely. It is the cost of releasing by a fixed law.",
        "margin": "How far the mean absorption rate, less β standard deviations, lies above the target at the "
        "worst check time. Below 0, the plan breaks the paper's rule.",
        "concentration": "One carrier's share of the dose, divided by its volume. About 500 g per litre is the "
        "most that fits, and liposomes hold less.",
        "path_success": "The chance that the rate meets the target, at the worst of the check times that are "
        "plotted under “Proofs and bounds”. It follows one carrier through all its releases.",
        "ceiling_probability": "The chance that the absorption rate passes the toxic ceiling at some time in the "
        "treatment, as it may when the carrier wanders close to the receiver.",
        "worst_reliability": "The chance of being on target at the plan's worst check time. It is estimated on "
        "new paths, because a plan looks too good on those that it was fitted to.",
        "chebyshev_total": "Chebyshev's inequality guarantees the wanted reliability from the mean and "
        "deviation alone. It must allow for the worst distribution, so it usually asks for more drug than is needed.",
    },
    plots={
        "release": "How many molecules to release at each time, so that the least total keeps the mean absorption "
        "rate β standard deviations above the target. Molecules left from earlier releases lower the need, and "
        "the carrier's growing distance raises it.",
        "dose_flow": "A flow sweeps away the late molecules, which a plan for still fluid counts on at each check "
        "time. So even a carrier upstream can need more drug. Each point is a design of its own.",
        "laws": "How much drug has left by each time, for five common laws of release, each tuned to need the least "
        "load. A law that stays close to the best shape wastes little.",
        "target": "The absorption rate that your file asks for, as it was understood. If it does not look like what "
        "you meant, pick the columns and units under “Target”.",
        "profile": "The release rate that your file gives, as it was understood. Only the part before T is used. "
        "If it does not look like what you meant, pick the columns and units under “Carriers”.",
        "rate": "How many molecules the receiver absorbs each second: the mean, with a band for how much it can "
        "differ between treatments. A check time is a moment at which the plan must meet the target.",
        "success": "The chance that the absorption rate meets the target at each check time. The Cantelli bound, "
        "β²/(1 + β²), is a floor under that chance which holds for any distribution, from the margin of β "
        "standard deviations alone; Chebyshev's is a lower floor.",
        "rate_window": "The absorption rate over a few releases. A pulse makes a peak that fades, and the plan "
        "looks only at the check times, so between them the rate may be far above the target, or below it.",
        "success_window": "The chance of being on target over a few releases. It follows each pulse up and down, "
        "and the Cantelli bound is a floor under it at the check times only.",
        "deviation": _DEVIATION,
        "simulated_deviation": _DEVIATION,
        "reliable_release": "The releases that reach the wanted chance of being on target, fitted to simulated "
        "paths. Chebyshev's bound guarantees the same chance for any distribution, usually with more drug.",
        "reliable_success": "How often the plan meets the target at each check time, on paths that it was not "
        "fitted to. It should lie near the wanted line or above it.",
    },
)
