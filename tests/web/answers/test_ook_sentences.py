"""What the on-off keying page says is what the full model gives."""

import pytest

import mobmc_core as mc
from mobmc_web.topics.ook import TOPIC
from mobmc_web.topics.ook.designs import designs_of, full_rates_of, link_of
from mobmc_web.topics.ook.detectors import detectors
from mobmc_web.topics.ook.full_model import full_model
from mobmc_web.topics.ook.headline import headline
from mobmc_web.topics.ook.link_plots import link_plots
from tests.web.checks.running import notices, run

ONE_BIT = {"d_rx": 1e-11, "bits": 1, "duration": 10, "molecules": 1000, "threshold": 60}


def test_the_sentence_leads_with_the_real_rate_and_one_click_designs_for_it():
    scenario = TOPIC.scenario({"molecules": 1e7})
    said = full_model(scenario)
    assert said.number("real_ber").value == pytest.approx(0.5, abs=0.01)
    assert said.sentence.index("is 0.5") < said.sentence.index("gives 2.81 × 10⁻³⁵")
    redesigned = scenario.changed(said.remedy.settings)
    assert full_rates_of(redesigned).independent.max_ber < 3e-4
    # No design allows for the receiver's motion, so this holds here but not at every r0 nearby.
    assert full_model(redesigned).number("real_ber").value < 0.01
    assert full_model(redesigned).remedy is None


def test_a_long_frame_is_designed_for_interference_and_beats_the_uniform_release():
    scenario = TOPIC.scenario(
        {"isi": True, "counting": "poisson", "bits": 41, "duration": 410, "molecules": 82000}
    )
    uniform, best = designs_of(scenario)
    assert best.max_ber <= uniform.max_ber < 0.02
    sent = mc.simulate_link(link_of(scenario), best.alpha, best.threshold, 10_000, counting="poisson")
    assert sent.mean_ber == pytest.approx(best.mean_ber, rel=0.25)


def test_a_shared_receiver_is_warned_of_and_counted():
    said = full_model(TOPIC.scenario(ONE_BIT))
    assert said.number("real_ber").value == pytest.approx(0.074, abs=0.006)
    assert "6.8 times the variance" in notices(said, "warning")
    assert not full_model(TOPIC.scenario(ONE_BIT | {"d_rx": 0})).notices


@pytest.mark.slow
def test_the_check_follows_particles_where_the_receiver_matters():
    answer = run("ook", samples=2000, counting="poisson", **ONE_BIT)
    assert answer.number("real_ber").value == pytest.approx(0.074, abs=0.02)
    assert (answer.number("agrees").text, answer.number("real_agrees").text) == ("Not known", "No")
    assert "particles" in answer.sentence and "the receiver's motion" in answer.sentence


@pytest.mark.parametrize("job", ["ook", "joint"])
def test_a_correct_formula_that_the_channel_does_not_follow_gets_two_verdicts(job):
    answer = run(job, samples=20_000, bits=8, duration=80, molecules=1000)
    assert (answer.number("agrees").value, answer.number("real_agrees").value) == (1, 0)
    assert answer.sentence.startswith(
        f"In the full model with a bouncing carrier, the worst bit's error rate is {answer.number('real_ber').text}"
    )


@pytest.mark.slow
def test_the_fixed_link_has_the_enumerated_rates_and_the_usual_plots():
    scenario = TOPIC.scenario(TOPIC.presets[-1].settings)
    uniform, best = designs_of(scenario)
    assert (uniform.threshold, uniform.mean_ber) == (34, pytest.approx(0.0429210, abs=1e-6))
    assert headline(scenario).numbers[0].value == best.mean_ber <= uniform.mean_ber
    plots = link_plots(scenario)
    against = plots.plot("ber_threshold").series[0]
    assert against.x[against.y.argmin()] == pytest.approx(34, abs=1)
    zero, one, _ = plots.plot("counts").series
    step = zero.x[1] - zero.x[0]
    assert [each.y.sum() * step for each in (zero, one)] == pytest.approx([1, 1], abs=1e-3)
    taps = plots.plot("taps").series[0].y
    assert (one.x @ one.y - zero.x @ zero.y) * step == pytest.approx(200 * taps[0], rel=0.02)
    against = plots.plot("ber_interval").series[0]
    assert against.y[4] == pytest.approx(uniform.mean_ber)
    assert detectors(scenario).number("feedback_ber").value < best.mean_ber / 3
