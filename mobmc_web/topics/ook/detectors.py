"""The two detectors side by side, each with a design of its own."""

from mobmc_web.results import Answer, Axis, Number, Plot
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.ook.designs import designs_of, link_of, score
from mobmc_web.topics.ook.rates import NAMES, ber_series, ber_text, error_text, model_name


@section(on_request=True, applies=lambda scenario: scenario["isi"])
def detectors(scenario: Scenario) -> Answer:
    link, numbers, series = link_of(scenario), [], []
    for (name, label), role in zip(
        scenario.parameters["detector"].choices, ("static", "distance"), strict=True
    ):
        # A threshold that suits one detector means nothing to the other.
        freed = {} if name == link.detector else {"threshold": None}
        design = designs_of(scenario.changed({"detector": name} | freed))[1]
        rate, error = score(link, design.ber), error_text(design, link.objective)
        detail = f"{NAMES[link.objective]} {error}".strip()
        numbers.append(Number(f"{name}_ber", label, rate, ber_text(rate), detail))
        series.append(ber_series(label, design, role, "line"))
    note = "Each has its own release and threshold. Feedback's wrong decisions carry over to later bits."
    title = f"Error rate of each bit, {model_name(link)}"
    plot = Plot("detectors", title, Axis("Bit i"), Axis("BER", log=True), tuple(series), note)
    return Answer(numbers=tuple(numbers), plots=(plot,))
