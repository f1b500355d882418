"""The three simulations, from a request to its verdict."""

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_web.topics.ook.simulation import ENOUGH_ERRORS
from mobmc_web.topics.registry import (
    JOB_KINDS,
    answer,
    linked_scenario,
)
from tests.web.checks.running import notices, request_for, run, run_chunks, summary
from tests.web.checks.settings import random_settings

SMALL = {"channel": {}, "drug": {"releases": 60}, "ook": {"bits": 5, "duration": 50, "molecules": 1000}}
OWN_PLOTS = {"channel": {"molecules"}, "drug": {"simulated_deviation"}, "ook": set()}


@pytest.mark.parametrize("name", SMALL)
@pytest.mark.slow
def test_points_fall_on_the_pages_plots_and_tighten(name):
    samples = {"channel": 40_000, "drug": 8000, "ook": 100_000}[name]
    request = request_for(name, samples=samples, **SMALL[name])
    chunks = run_chunks(name, request)
    early, final = summary(name, request, chunks[:1]), summary(name, request, chunks)
    assert "so far" in early.sentence
    assert "so far" not in final.sentence
    assert (final.number("agrees").value, final.number("samples").value) == (1, samples)

    page = {plot.id: plot for plot in answer(linked_scenario(name, request)).plots}
    assert {plot.id for plot in final.plots} - set(page) == OWN_PLOTS[name]
    for plot in final.plots:
        if plot.id not in page:
            continue
        curve, simulated = page[plot.id].series[0], plot.series[0]
        assert plot.y.unit == page[plot.id].y.unit
        assert np.all((simulated.low <= simulated.y) & (simulated.y <= simulated.high))
        assert simulated.x.min() >= curve.x.min() * 0.999
        assert simulated.x.max() <= curve.x.max() * 1.001

    def width(answer):
        series = answer.plots[0].series[0]
        return np.median(series.high - series.low)

    assert width(final) < width(early) / 2


@pytest.mark.parametrize(
    ("name", "owner", "method", "named"),
    [
        ("channel", mc.Distribution, "mean", "the mean of"),
        ("channel", mc.Distribution, "pdf", "the PDF of"),
        ("drug", mc.ReleasePlan, "mean_rate", "E{g}"),
        ("drug", mc.ReleasePlan, "success_probability", "Theorem 3's P_θ"),
    ],
)
@pytest.mark.slow
def test_a_wrong_curve_is_objected_to(monkeypatch, name, owner, method, named):
    request = request_for(
        name, samples=200_000 if name == "channel" else 20_000, seed=len(method), **SMALL[name]
    )
    first_chunk = JOB_KINDS[name].run_chunk(request, 0, lambda fraction: None)
    assert summary(name, request, [first_chunk]).number("agrees").value == 1

    right = getattr(owner, method)
    monkeypatch.setattr(owner, method, lambda *arguments: 0.8 * right(*arguments))
    answer = summary(name, request, [JOB_KINDS[name].run_chunk(request, 0, lambda fraction: None)])
    assert answer.number("agrees").value == 0
    assert named in notices(answer, "error")


def test_a_wrong_ber_is_objected_to():
    request = request_for("ook", samples=20_000, bits=5, duration=50, molecules=300)
    chunks = run_chunks("ook", request)
    assert summary("ook", request, chunks).number("agrees").value == 1
    chunks[0]["best"] = (1.2 * np.array(chunks[0]["best"])).tolist()
    assert "the best release's mean BER" in notices(summary("ook", request, chunks), "error")


@pytest.mark.parametrize(
    ("name", "settings", "causes"),
    [
        ("channel", {"t": 1}, []),
        ("channel", {"r0": 2e-6, "samples": 60_000}, ["reflection"]),
        ("drug", {"releases": 100, "duration": 2880, "d_tx": 0}, []),
        ("drug", {"releases": 100, "duration": 2880}, ["correlated releases"]),
        (
            "drug",
            {"releases": 30, "duration": 300, "r0": 2e-6, "a_tx": 8e-7},
            ["correlated releases", "reflection"],
        ),
        (
            "ook",
            {"bits": 6, "duration": 60, "molecules": 1000, "samples": 50_000},
            ["Gaussian counts", "interference"],
        ),
        (
            "ook",
            {
                "bits": 6,
                "duration": 60,
                "molecules": 2000,
                "counting": "poisson",
                "isi": True,
                "samples": 50_000,
            },
            [],
        ),
    ],
)
@pytest.mark.slow
def test_what_the_analysis_leaves_out_is_named(name, settings, causes):
    answer = run(name, **{"samples": 15_000} | settings)
    assert answer.number("agrees").value == 1
    known = ["correlated releases", "Gaussian counts", "Poisson counts", "interference", "reflection"]
    assert [cause for cause in known if cause in answer.sentence] == causes


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("channel", {"t": 0}),
        ("channel", {"d_tx": 0}),
        ("channel", {"t": 1e5, "tau": 1e-3, "d_tx": 1e-11}),
        ("channel", {"r0": 1e-4, "tau": 100, "degradation": 5, "d_tx": 5e-12}),
        ("channel", {"receiver": "passive", "degradation": 1, "r0": 2e-6}),
        ("channel", {"receiver": "passive", "reflect": True, "r0": 2e-6}),
        ("drug", {"releases": 1}),
        ("drug", {"releases": 20, "horizon": 100, "checks_per_interval": 1, "duration": 400, "onset": 50}),
        ("ook", {"bits": 1, "threshold": 0, "counting": "poisson"}),
        ("ook", {"bits": 4, "receiver": "passive", "sampling_time": 0.3, "d_tx": 0, "d_rx": 0}),
    ],
)
@pytest.mark.slow
def test_point_masses_and_rare_events_raise_no_false_alarm(name, settings):
    assert notices(run(name, samples=400, **settings), "error") == ""


@pytest.mark.parametrize("name", SMALL)
@pytest.mark.slow
def test_random_settings_raise_no_false_alarm(name):
    rng, judged = np.random.default_rng(5), 0
    for seed in range(8):
        settings = random_settings(name, rng) | {"samples": 500, "seed": seed}
        settings |= {"channel": {}, "drug": {"releases": 30, "onset": 0}, "ook": {"bits": 3}}[name]
        try:
            answer = run(name, **settings)
        except mc.ParameterError:
            continue
        assert notices(answer, "error") == "", settings
        judged += 1
    assert judged >= 2


def test_a_ber_too_small_to_see_is_reported_as_a_bound():
    answer = run("ook", samples=1000, bits=3, duration=30, molecules=1e5)
    assert answer.number("max_ber").value == pytest.approx(3.7e-3, rel=0.01)
    assert answer.number("max_ber").text.startswith("below")
    assert "too small to confirm" in notices(answer, "info")
    assert all(series.y.min() > 0 for series in answer.plot("ber").series)


def test_an_automatic_ook_run_stops_at_a_count_of_errors():
    answer = run("ook", bits=3, duration=30, molecules=20)
    assert ENOUGH_ERRORS < answer.number("samples").value < 100_000
    assert "so far" not in answer.sentence


@pytest.mark.slow
@pytest.mark.parametrize("reflect", [False, True])
def test_the_channel_check_follows_a_reactive_receiver(reflect):
    answer = run(
        "channel", samples=20_000, r0=2e-6, tau=0.01, reactivity=1e-4, reflect=reflect, degradation=1
    )
    assert notices(answer, "error") == ""
    assert ("because of reflection" in answer.sentence) != reflect
