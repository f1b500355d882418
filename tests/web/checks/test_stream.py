"""The stream page's simulation, from a request to its verdict."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import mobmc_core as mc
from mobmc_core.simulation import SURFACES, Histories
from mobmc_web.topics.registry import JOB_KINDS, linked_scenario
from mobmc_web.topics.stream import simulation
from mobmc_web.topics.stream.links import link_of, stream_of
from mobmc_web.topics.stream.pulse import pulse
from mobmc_web.topics.stream.simulation_bits import Run, error_rate
from tests.web.checks.running import notices, request_for, run, run_chunks, summary

MEDIA = {
    "reactive": {"reactivity": 1e-4, "degradation": 0.5, "memory": 4},
    "passive": {"receiver": "passive", "molecules": 1000},
    "line": {"medium": "line", "memory": 8},
    "tube": {"medium": "tube", "radius": 2e-5, "bit_duration": 0.5},
}


@pytest.mark.parametrize("settings", MEDIA.values(), ids=MEDIA)
@pytest.mark.slow
def test_particles_fall_on_the_pages_pulse(settings):
    request = request_for("stream", samples=5000, **settings)
    answer = summary("stream", request, run_chunks("stream", request))
    assert answer.number("agrees").value == 1
    (seen,), (_, taps, *_) = (
        answer.plot("pulse").series,
        pulse(linked_scenario("stream", request)).plots[0].series,
    )
    assert seen.x[: taps.x.size] == pytest.approx(taps.x)
    assert seen.y[: taps.x.size] == pytest.approx(taps.y, abs=0.15 * taps.y.max())
    assert len(answer.plot("ber").series) == 4


@pytest.mark.parametrize(
    ("settings", "samples"), [({"memory": 5}, 5000), (MEDIA["tube"], 12_000)], ids=["sphere", "tube"]
)
@pytest.mark.slow
def test_taps_that_are_5_percent_off_are_objected_to(monkeypatch, settings, samples):
    request = request_for("stream", samples=samples, **settings)
    chunks, right = run_chunks("stream", request), simulation.particles_of
    assert summary("stream", request, chunks).number("agrees").value == 1
    monkeypatch.setattr(
        simulation, "particles_of", lambda *link: replace(right(*link), shares=1.05 * right(*link).shares)
    )
    answer = summary("stream", request, chunks)
    assert answer.number("agrees").value == 0
    assert "taps" in notices(answer, "error")


def test_an_exact_release_gives_the_binomial_error_rate():
    """With one tap, a 1 counts a binomial number of molecules and Poisson noise."""
    settings = {"medium": "line", "bit_duration": 1.05, "molecules": 10, "noise": 3, "memory": 0}
    line = mc.Line(1e-4, 1e-4, 79.4e-12)
    formula = mc.Stream.through(line, molecules=10, bit_duration=1.05, noise=3, memory=0).ber()
    arrived, noise = np.arange(11), stats.poisson(3)
    missed = stats.binom.pmf(arrived, 10, line.share(1.05)) @ noise.cdf(formula.threshold - arrived)
    answer = run("stream", samples=50_000, **settings)
    expected = (missed + noise.sf(formula.threshold)) / 2
    assert expected < 0.75 * formula.value
    assert answer.number("threshold_simulated_ber").value == pytest.approx(expected, rel=0.07)
    assert (answer.number("agrees").value, answer.number("real_agrees").value) == (1, 0)


def test_the_error_of_the_particles_does_not_reach_the_counts():
    """These particles are 30% off and stop after four slots. The counts still have the page's means, tail and all."""
    link, rng = link_of(linked_scenario("stream", request_for("stream"))), np.random.default_rng(0)
    stream, sent = stream_of(link), Run.of(link, 20_000, 0, rng)
    rough = Histories.absorbed(stream.taps[:4] / link.molecules * [1.3, 0.7, 1.3, 0.7])
    counts, _ = sent.exact_counts(rough, 0, rng)
    excess = counts - stream.send(sent.bits)
    assert [excess[sent.bits == bit].mean() for bit in (0, 1)] == pytest.approx([0, 0], abs=0.4)


def test_typed_taps_check_the_four_rates_and_one_seed_gives_one_result():
    request = request_for("stream", medium="taps", samples=40_000)
    chunks = run_chunks("stream", request)
    assert chunks == run_chunks("stream", request)
    assert summary("stream", request, chunks).number("agrees").value == 1
    chunks[0]["formula"][3] = [1.3 * each for each in chunks[0]["formula"][3]]
    assert "the sequence detector's error rate" in notices(summary("stream", request, chunks), "error")


def test_errors_never_seen_give_a_bound():
    answer = run("stream", medium="taps", taps="60, 1", samples=2000)
    assert answer.number("threshold_simulated_ber").text.startswith("below")
    assert np.isnan(answer.number("agrees").value)
    assert answer.plot("ber").series[0].style == "bounds"


@pytest.mark.parametrize("bursts", [3, 30, 300])
def test_the_interval_covers_errors_that_come_in_bursts(bursts):
    rng, covered = np.random.default_rng(0), 0
    for _ in range(400):
        lengths = rng.geometric(1 / 5, rng.poisson(bursts))
        blocks = np.bincount(rng.integers(100, size=lengths.size), lengths, 100)
        low, high = error_rate((blocks.sum(), blocks @ blocks, 100), 100_000).interval(0.05)
        covered += low <= 5 * bursts / 100_000 <= high
    assert covered >= 0.93 * 400


@pytest.mark.slow
def test_where_lingering_goes_unseen_only_the_taps_are_checked():
    answer = run("stream", samples=200, receiver="passive", a_rx=2e-8, molecules=1e10, memory=3)
    assert "No error rates are given" in notices(answer, "info")
    assert [plot.id for plot in answer.plots] == ["pulse"]


def test_a_receiver_with_no_rule_is_refused_by_name(monkeypatch):
    monkeypatch.delitem(SURFACES.data, "passive")
    with pytest.raises(mc.InputError, match=r"passive.* cannot be simulated"):
        JOB_KINDS["stream"].chunk_count(request_for("stream", receiver="passive"))


def test_a_run_can_be_cancelled():
    def cancel(fraction):
        if fraction > 0.3:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        run_chunks("stream", request_for("stream", samples=100, memory=2), cancel)
