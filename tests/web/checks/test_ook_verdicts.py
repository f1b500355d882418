"""An OOK job says only what its frames show, and of the error rate that the link is designed for."""

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_web.topics.ook import TOPIC, particles
from mobmc_web.topics.ook.bit_errors import counted
from mobmc_web.topics.ook.designs import designs_of, link_of
from mobmc_web.topics.ook.full_model import full_model
from tests.web.checks.running import notices, run

FULL = {"counting": "poisson", "isi": True}
FAST_RECEIVER = FULL | {"d_rx": 1e-11, "bits": 5, "duration": 10, "detector": "feedback", "design": "joint"}


def tiles(answer):
    return [number for number in answer.numbers if not number.aside]


@pytest.mark.parametrize("job", ["ook", "joint"])
def test_without_particles_the_receivers_motion_is_not_known(job):
    settings = FAST_RECEIVER | {"molecules": 1e7}
    answer = run(job, samples=20_000, **settings)
    assert (answer.number("agrees").text, answer.number("real_agrees").text) == ("Yes", "Not known")
    assert answer.sentence.startswith("With independent molecules")
    assert f"raises it to {full_model(TOPIC.scenario(settings)).number('real_ber').text}" in answer.sentence
    named = [each.label for each in tiles(answer) if "BER" in each.label]
    assert "full model" not in str(named + [each.name for plot in answer.plots for each in plot.series])
    assert "receiver's motion" in notices(answer, "warning") and not notices(answer, "good")


def test_a_few_frames_of_particles_stand_beside_the_many_others(monkeypatch):
    monkeypatch.setattr(particles, "_SECONDS", 0.3)
    answer = run("ook", samples=20_000, **FAST_RECEIVER | {"molecules": 1e4, "duration": 2})
    leading, second, *_ = tiles(answer)
    assert leading.value == answer.number("independent_ber").value == answer.number("real_ber").value
    assert f"in 20,000 frames, the worst bit's error rate is {leading.text}" in answer.sentence
    assert second.key == "particle_ber" and "16 frames of particles" in second.label
    assert answer.number("real_agrees").text == "Not known"
    assert "16 frames of particles that fit" in notices(answer, "warning")


def test_an_effect_too_small_for_one_bit_shows_in_the_mean():
    answer = run("ook", d_rx=1e-11)
    assert answer.number("real_agrees").detail == "because of interference"
    assert "the mean BER" in notices(answer, "warning")


def test_the_offered_realisations_turn_not_known_into_yes():
    settings = FULL | {"bits": 3, "duration": 30, "molecules": 3000, "r0": 3e-5, "d_rx": 0}
    small = run("ook", samples=1000, **settings)
    assert small.number("real_agrees").text == "Not known"
    (remedy,) = (notice.remedy for notice in small.notices if notice.remedy)
    assert run("ook", **settings | remedy.settings).number("real_agrees").text == "Yes"


def test_no_count_is_offered_for_a_rate_beyond_simulation():
    answer = run("ook", samples=1000, bits=3, duration=30, molecules=1e5)
    assert answer.number("agrees").text == "Not known"
    assert "this job takes at most" in notices(answer, "info")
    assert not any(notice.remedy for notice in answer.notices)


@pytest.mark.parametrize("job", ["ook", "joint", "frames"])
def test_a_design_for_the_mean_is_reported_by_its_mean(job):
    answer = run(job, samples=5000, bits=6, duration=60, molecules=400, objective="mean", frames=2, **FULL)
    rates = [each.label for each in tiles(answer) if "BER" in each.label]
    assert rates and all(label.startswith("Mean BER") for label in rates)
    assert "worst" not in answer.sentence


def test_the_means_of_a_joint_design_are_those_of_the_core():
    settings = FULL | {"bits": 6, "duration": 60, "molecules": 400, "objective": "mean", "d_rx": 0}
    answer, link = run("joint", samples=40_000, **settings), link_of(TOPIC.scenario(settings))
    design = link.best_design(400)
    assert answer.number("joint_mean_ber").value == design.mean_ber < link.best_threshold(400).mean_ber
    assert answer.number("joint_ber").value == design.max_ber
    sent = mc.simulate_link(link, design.alpha, design.threshold, 40_000, seed=7)
    assert answer.number("real_mean_ber").value == pytest.approx(sent.mean_ber, rel=0.08)


def test_a_handful_of_errors_gives_a_range_and_ranks_no_design():
    answer = run("joint", samples=10_000, bits=10, duration=100, objective="mean", **FULL)
    assert answer.sentence.startswith(
        "In the full model with a bouncing carrier, the mean error rate is between"
    )
    assert "cannot tell the two designs apart" in answer.sentence


def test_the_mean_against_the_budget_gets_its_points_whatever_plots_are_shown():
    settings = {"bits": 4, "objective": "mean", "samples": 4000}
    answer = run("ook", **settings)
    seen = answer.plot("ber_budget").series[0]
    expected = designs_of(TOPIC.scenario(settings | {"molecules": seen.x[0]}))[1]
    assert seen.y[0] == pytest.approx(expected.mean_ber, rel=0.1)
    assert run("ook", link_plots=True, **settings).to_data() == answer.to_data()


@pytest.mark.parametrize(
    ("memory", "detail"),
    [
        (0, "because of interference"),
        (1, "because of the truncated memory"),
        (7, "a large difference is ruled out"),
    ],
)
def test_a_memory_cut_is_named_as_such(memory, detail):
    settings = FULL | {"d_tx": 0, "d_rx": 0, "bits": 8, "duration": 4, "molecules": 2000}
    answer = run("ook", samples=10_000, memory=memory, **settings)
    assert detail in answer.number("real_agrees").detail
    assert ("leaves them out" in notices(answer, "warning")) == (memory == 0)


@pytest.mark.parametrize("frames", [30, 300, 3000])
def test_the_interval_of_the_mean_holds_when_errors_come_in_rare_bursts(frames):
    rng, bits = np.random.default_rng(0), 30
    chance = np.where(rng.random((1000, frames)) < 0.002, 0.5, 1e-4)
    errors = rng.binomial(bits, chance)
    wrong = np.repeat(errors.sum(axis=1, keepdims=True) / bits, bits, axis=1)
    stored = np.column_stack([wrong, (errors**2).sum(axis=1), np.full(1000, frames)])
    (low, high), truth = counted(stored).mean.interval(0.05), 0.002 * 0.5 + 0.998 * 1e-4
    assert np.mean((low <= truth) & (truth <= high)) >= 0.95
