"""The two detectors side by side, each with a design of its own."""

from mobmc_core.ook import score
from mobmc_web.results import Answer, Axis, Number
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.topic import section
from mobmc_web.topics.ook.designs import designs_of, link_of
from mobmc_web.topics.ook.rates import NAMES, ber_plot, ber_series, ber_text, error_text, model_name


@section(on_request=True, applies=lambda scenario: scenario["isi"])
def detectors(scenario: Scenario) -> Answer:
    link, numbers, series = link_of(scenario), [], []
    for (name, label), role in zip(
        scenario.parameters["detector"].choices, ("static", "distance"), strict=True
    ):
        # A threshold that suits one detector means nothing to the other.
        freed = {} if name == link.detector else {"threshold": None}
        uniform, best = designs_of(scenario.changed({"detector": name} | freed))
        for key, design, title in (
            (name, best, label),
            (f"uniform_{name}", uniform, f"{label}, uniform release"),
        ):
            rate, is_uniform = score(link, design.ber), key != name
            detail = f"{NAMES[link.objective]} {error_text(design, link.objective)}".strip()
            if not is_uniform:
                detail += f", with its best release; {ber_text(score(link, uniform.ber))} with a uniform one"
            numbers.append(Number(f"{key}_ber", title, rate, ber_text(rate), detail, aside=is_uniform))
            series.append(ber_series(title, design, role, "dash" if is_uniform else "line"))
    note = (
        "Solid lines have each detector's best release. Each detector has its own threshold. Feedback's wrong "
        "decisions carry over to later bits."
    )
    title, own = f"Error rate of each bit, {model_name(link)}", score(link, designs_of(scenario)[1].ber)
    plot = ber_plot("detectors", title, Axis("Bit i"), series, own, note)
    return Answer(numbers=tuple(sorted(numbers, key=lambda number: number.aside)), plots=(plot,))
