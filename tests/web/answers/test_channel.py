"""The channel page with the physics past the paper, and the warning about contact."""

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_core.channel import touching_share
from mobmc_core.simulation import simulate_places
from mobmc_web.topics.channel import TOPIC
from mobmc_web.topics.channel.contact import contact
from mobmc_web.topics.registry import answer, build_scenario, topic_of
from mobmc_web.ui.requests.tools import receptors

LARGE_CELL = {"d_tx": 1e-13, "a_rx": 5e-6, "t": 78, "t_b": 0.05, "tau": 0.05}


def test_the_warning_goes_by_the_size_of_the_error_though_few_carriers_touch():
    scenario = TOPIC.scenario(LARGE_CELL)
    assert touching_share(scenario.channel, 78) < 0.15
    (notice,) = contact(scenario).notices
    assert notice.level == "warning"
    assert "raises the mean CIR" in notice.text
    assert "by 25%" in notice.text
    bouncing = scenario.changed(notice.remedy.settings)
    assert bouncing.channel.reflect
    assert not contact(bouncing).notices


def test_no_warning_where_many_carriers_touch_to_little_effect():
    scenario = TOPIC.scenario({"r0": 3e-6, "a_tx": 0, "t": 1e4})
    assert touching_share(scenario.channel, 1e4) > 0.25
    assert not contact(scenario).notices


@pytest.mark.parametrize("settings", [{}, {"t": 0}, {"d_tx": 0}, {"t": 1e-3, "r0": 1e-2}])
def test_no_warning_where_contact_is_rare(settings):
    assert not contact(TOPIC.scenario(settings)).notices


def test_the_share_that_touches_is_that_of_absorbed_walkers():
    walkers = mc.Channel(d_x=1e-14, r0=3e-6, a_rx=1.1e-6)
    assert touching_share(mc.Channel(r0=3e-6), 500) == pytest.approx(
        mc.simulate_molecules(walkers, [500], 100_000)[0], abs=0.005
    )


@pytest.mark.parametrize(
    "settings", [{"reflect": True}, {"reactivity": 2e-5}, {"reflect": True, "reactivity": 1e-3}]
)
def test_the_page_shows_the_channel_that_was_set(settings):
    answer = TOPIC.answer(TOPIC.scenario(settings | {"r0": 2e-6}))
    assert answer.numbers[0].value == mc.Channel(r0=2e-6, **settings).cir(360, 0.17).mean()
    assert ("point mass" in answer.plot("h_pdf").note) != ("reflect" in settings)
    assert all(np.isfinite(series.y).all() for plot in answer.plots for series in plot.series)


def test_a_large_carrier_turns_the_effect_of_bouncing_as_the_question_says():
    question = TOPIC.questions[-1]
    outcomes = [
        question.prediction.outcome(TOPIC.scenario(question.settings | {"a_tx": a_tx}))
        for a_tx in (1e-7, 1e-6)
    ]
    assert [question.prediction.guesses[index] for index in outcomes] == ["Raises it", "Lowers it"]


def test_the_calculator_for_receptors_uses_the_pages_receiver():
    request = {"page": "ook", "query": "a_rx=2e-6&d_rx=2e-11", "receptors": "3e3", "receptor_radius": "2 nm"}
    assert float(receptors(request)["value"]) == pytest.approx(
        3000 * 2e-9 * 1e-10 / (np.pi * 4e-12), rel=5e-3
    )
    assert "too crowded" in receptors(request | {"receptors": "1e6"})["text"]
    with pytest.raises(ValueError, match="number of receptors must be at most"):
        receptors(request | {"receptors": "1e9"})
    with pytest.raises(ValueError, match="receptor radius was not understood"):
        receptors(request | {"receptor_radius": "2 s"})


@pytest.mark.parametrize(
    "settings", [{}, {"t": 3600.0}, {"reactivity": 1e-4, "reflect": True}, {"flow": 2e-6}]
)
def test_the_band_holds_nine_in_ten_simulated_carriers_and_stays_on_the_plot(settings):
    scenario = build_scenario("channel", settings)
    channel, plot = scenario.channel, topic_of(scenario).section("headline")(scenario).plot("cir_tau")
    band = next(each for each in plot.series if each.high is not None)
    assert band.high.max() < plot.y.range[1]
    distances, angles = simulate_places(channel, np.array([scenario["t"]]), 4000, 1, channel.reflect)
    for at in np.searchsorted(band.x, [0.1, 0.5, 3.0]):
        cir = channel.cir_at(distances[:, 0], band.x[at], None if angles is None else angles[:, 0])
        below = [np.mean(cir <= edge[at]) for edge in (band.low, band.y, band.high)]
        assert below == pytest.approx([0.05, 0.5, 0.95], abs=0.025)


def test_plots_of_a_channel_that_is_known_exactly_are_set_aside():
    def shown(settings):
        return {plot.id for plot in answer(build_scenario("channel", settings)).plots if not plot.aside}

    assert shown({"d_tx": 0.0}) == {"cir_tau"}
    assert shown({"t": 0.0}) >= {"cir_tau", "cir_t"} and "h_pdf" not in shown({"t": 0.0})
    assert len(shown({})) == 9
