"""What the pages say in a flow."""

import io
import math

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_core.channel._flow.validity import shortfall_round_sphere
from mobmc_web.results import Answer
from mobmc_web.topics.measure.tracks import diffusion_in
from mobmc_web.topics.registry import MODELS, answer, build_scenario, topic_of
from tests.any_setting.soundness import check_answer

SHORT = {"d_tx": 1e-13, "duration": 1200, "releases": 20, "beta": 0.5}
CARRIED = {"d_tx": 0, "d_rx": 0, "flow": 1e-6, "flow_angle": 2.0, "carrier_advection": 0.01}


def section(page, name, settings):
    scenario = build_scenario(page, settings)
    check_answer(found := topic_of(scenario).section(name)(scenario), scenario)
    return found


def words_in(found):
    return " ".join(
        [found.sentence, *(each.text for each in found.notices), *(plot.note for plot in found.plots)]
    )


def test_still_fluid_gets_no_word_of_flow():
    for name in ("convection", "by_flow"):
        assert section("drug", name, {}) == Answer()
    assert not section("stream", "convection", {"sphere_flow": 1e-6, "medium": "tube"}).numbers


def test_the_warning_starts_where_a_real_flow_differs_by_a_tenth():
    def about(peclet, **more):
        return section("channel", "convection", {"flow": peclet * 8e-5, **more})

    assert about(0.25).number("peclet").value == pytest.approx(0.25)
    assert not about(0.25).notices and about(0.3).notices
    # A grid gives 0.251 and 0.156, where the series gives 0.362.
    assert "31% less in tissue, and 57% less in free fluid" in about(10).notices[0].text
    assert not about(10, receiver="passive").notices
    assert shortfall_round_sphere(0) == (0, 0)


def test_the_dose_plot_passes_through_the_reference_doses():
    plot = section("drug", "by_flow", SHORT | {"flow": 1e-6}).plot("dose_flow")
    doses = {each.name: dict(zip(each.x.round(12), each.y, strict=True)) for each in plot.series}
    for name, speed, dose in (
        ("Beside", 0, 170_538.7),
        ("Upstream", 1e-6, 245_138),
        ("This setting", 1e-6, 245_138),
        ("Downstream", 1e-6, 276_107),
        ("Beside", 2e-6, 598_243),
    ):
        assert doses[name][speed] == pytest.approx(dose, rel=2e-4)
    assert "44% above" in plot.note


def test_a_speed_with_no_plan_is_a_gap():
    plot = section("drug", "by_flow", SHORT | {"flow": 1e-6, "cap": 2e4}).plot("dose_flow")
    assert all(each.y[0] > 0 and np.isnan(each.y[-1]) for each in plot.series[:3]) and "missing" in plot.note


def test_a_dose_that_the_flow_inflates_gets_a_remedy_that_helps():
    scenario = build_scenario("drug", SHORT | {"flow": 5e-6})
    (notice,) = section("drug", "advice", scenario.values).notices
    assert "times that in still fluid" in notice.text and notice.remedy.settings == {"release": "steady"}


def test_a_carrier_that_the_flow_takes_away_is_told_so():
    (notice,) = section("drug", "advice", SHORT | CARRIED | {"carrier_advection": 0.3}).notices
    assert notice.remedy.settings == {"carrier_advection": 0.03}


def test_a_carrier_on_its_way_through_the_receiver_is_noticed():
    through = CARRIED | {"flow_angle": 0, "t": 5000}
    assert "A larger flow angle" in words_in(section("channel", "contact", through))
    assert "inside the receiver" in words_in(section("channel", "headline", through | {"t": 1000}))
    assert not section("channel", "contact", through | {"flow_angle": math.pi}).notices


@pytest.mark.parametrize(("page", "settings"), [("channel", {}), ("ook", {"bits": 4, "link_plots": True})])
def test_a_carrier_that_moves_only_with_the_flow_is_not_called_still(page, settings):
    scenario = build_scenario(page, CARRIED | settings)
    check_answer(found := answer(scenario), scenario)
    assert "Nothing moves" not in words_in(found) and "Nothing has moved" not in words_in(found)


@pytest.mark.parametrize("receiver", ["absorbing", "passive"])
def test_the_laws_are_drawn_where_their_probability_lies(receiver):
    plots = section("channel", "laws", {"flow": 5e-5, "flow_angle": 1.5, "t_b": 0.5, "receiver": receiver})
    for name in ("h_cdf", "p_cdf"):
        (curve,) = plots.plot(name).series
        assert curve.y[0] < 0.2 and curve.y[-1] > 0.99


def test_an_explanation_that_needs_still_fluid_says_so():
    question = MODELS["channel"].questions[2]
    still = build_scenario("channel", question.settings)
    text = question.explain(still.changed({"flow": 1e-4}))
    assert text.startswith("This holds in still fluid") and text.endswith(question.explain(still))


def offered(shift, **settings):
    """For 40 tracks of 30 s that share the displacement `shift(t)` along x."""
    times = np.arange(60) * 0.5
    positions = np.random.default_rng(0).normal(0, 1.4e-7, (40, 60, 2)).cumsum(axis=1)
    positions[..., 0] += shift(times)
    rows = [
        f"{k},{t},{1e6 * x},{1e6 * y}"
        for k, track in enumerate(positions)
        for t, (x, y) in zip(times, track, strict=True)
    ]
    tracks = mc.read_tracks(io.BytesIO("\n".join(["track,time (s),x (um),y (um)", *rows]).encode()))
    found = diffusion_in(
        tracks, build_scenario("drug", {"releases": 5, "duration": 600} | settings), None, "remove"
    )
    return [notice for notice in found.answer.notices if notice.remedy]


def test_a_steady_drift_is_offered_as_advection():
    (notice,) = offered(lambda t: 2e-7 * t, reflect=True)
    settings = notice.remedy.settings
    assert "moving stage looks the same" in notice.text
    assert settings["flow"] == pytest.approx(2e-7, rel=0.1) and settings["d_tx"] == pytest.approx(
        2e-14, rel=0.15
    )
    assert (settings["carrier_advection"], settings["reflect"]) == (1, False)
    settings = offered(lambda t: 2e-7 * t, flow=1e-6)[0].remedy.settings
    assert settings["flow"] == 1e-6 and settings["carrier_advection"] == pytest.approx(0.2, rel=0.1)


@pytest.mark.parametrize("shift", [lambda t: 0 * t, lambda t: 6e-7 * np.minimum(t, 10)])
def test_chance_and_a_drift_that_stops_are_not_offered(shift):
    assert not offered(shift)
