"""Sampled error rates and information rates, against printed values, exact ones and long streams."""

import numpy as np
import pytest
from scipy import stats
from scipy.special import entr

import mobmc_core as mc
from mobmc_core.stream import DETECTORS
from mobmc_core.stream._errors.importance import sampled_error_rate
from tests.core.stream.reference import sent_and_decoded

SPHERE = mc.Channel(d_x=79.4e-12, a_rx=5e-6)


def sphere(molecules, bit_duration, memory=5):
    return mc.Stream.through(SPHERE, molecules=molecules, bit_duration=bit_duration, memory=memory)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stream", "sequence", "bits"),
    [
        (sphere(200, 0.2), 4.6e-4, 0.998),
        (sphere(200, 0.1), 0.0243, 0.947),
        (mc.Stream([2, 12, 7, 3, 1]), 0.061, 0.855),
        (mc.Stream([20, 0, 0, 0, 0, 0, 0, 14]), 0.0042, 0.989),
    ],
)
def test_printed_values(stream, sequence, bits):
    assert stream.ber("sequence").value == pytest.approx(sequence, rel=0.1)
    information = stream.information()
    assert information.value == pytest.approx(bits, abs=0.004)
    assert not information.is_lower_bound


@pytest.mark.slow
@pytest.mark.parametrize("detector", DETECTORS)
@pytest.mark.parametrize(
    "stream",
    [
        sphere(230, 0.2, None),
        sphere(3000, 0.02, None),
        mc.Stream([4, 26, 17, 6], 0),
        mc.Stream([45] + [0] * 10 + [36]),
    ],
    ids=["whole tail", "slow rise", "no noise", "echo"],
)
def test_a_rate_is_that_of_a_long_stream(stream, detector):
    rate = stream.ber(detector)
    counted, error = sent_and_decoded(stream, detector, 400_000 if rate.value < 0.01 else 100_000)
    assert counted > 5 * error
    assert rate.value == pytest.approx(counted, abs=3.5 * np.hypot(error, np.ptp(rate.interval) / 4))


@pytest.mark.parametrize("stream", [sphere(100, 0.1), sphere(800, 0.2), mc.Stream([50, 300, 175, 75, 25])])
def test_intervals_cover_the_markov_chains_exact_rate(stream):
    exact = stream.ber("feedback")
    assert exact.method == "exact"
    runs = [sampled_error_rate(stream._tuned("feedback", 1.0), seed, 0.01) for seed in range(40)]
    assert sum(run.interval[0] <= exact.value <= run.interval[1] for run in runs) >= 35
    assert np.median([run.interval[1] / run.interval[0] for run in runs]) < 1.6


def test_a_rare_sequence_error_with_one_tap_is_the_thresholds():
    stream = mc.Stream([60])
    exact, sampled = stream.ber("threshold").value, stream.ber("sequence", effort=0.1)
    assert exact < 1e-9
    assert sampled.value == pytest.approx(exact, rel=0.15)
    assert sampled.method == "importance sampling"


def memoryless_information(tap, noise):
    laws = stats.poisson.pmf(np.arange(200), np.array([[noise], [noise + tap]]))
    return (entr(laws.mean(axis=0)).sum() - entr(laws).sum() / 2) / np.log(2)


@pytest.mark.parametrize("faint_echo", [[], [0] * 20 + [1e-6]], ids=["trellis", "lower bound"])
@pytest.mark.parametrize(("tap", "noise"), [(3, 1), (2, 0), (40, 30)])
def test_information_without_interference(tap, noise, faint_echo):
    stream, exact = mc.Stream([tap, *faint_echo], noise), memoryless_information(tap, noise)
    runs = [stream.information(seed, effort=0.03) for seed in range(5)]
    assert sum(run.interval[0] <= exact <= run.interval[1] for run in runs) >= 4
    assert np.mean([run.value for run in runs]) == pytest.approx(exact, abs=0.03)
    assert runs[0].is_lower_bound == bool(faint_echo)


@pytest.mark.slow
def test_the_lower_bound_is_close_to_the_full_trellis():
    taps = [2, 12, 7, 3, 1]
    bound = mc.Stream([*taps, *[0] * 9, 1e-6]).information()
    assert bound.is_lower_bound
    assert bound.value == pytest.approx(0.855, abs=0.012)
