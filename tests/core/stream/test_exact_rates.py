"""The threshold and the difference, against printed values and the sum over every pattern of bits."""

import numpy as np
import pytest
from scipy import stats

import mobmc_core as mc
from mobmc_core._poisson import poisson_tail
from tests.core.stream.reference import difference_rates, patterns, threshold_rates

SPHERE = mc.Channel(d_x=79.4e-12, a_rx=5e-6)
QIAN = mc.Channel(d_x=4.265e-10, r0=500e-9, a_rx=45e-9, a_tx=0)


@pytest.mark.parametrize(
    ("stream", "value", "threshold", "delay"),
    [
        (mc.Stream.through(SPHERE, molecules=200, bit_duration=0.2, memory=5), 0.04205443, 36, 0),
        (mc.Stream.through(SPHERE, molecules=200, bit_duration=0.1, memory=5), 0.20533740, 30, 0),
        (
            mc.Stream.through(QIAN, molecules=1730, bit_duration=270e-6, noise=0.027, memory=5),
            0.05109520,
            53,
            0,
        ),
        (mc.Stream([2, 12, 7, 3, 1]), 0.14155922, 12, 1),
        (mc.Stream([20, 0, 0, 0, 0, 0, 0, 14]), 0.11967248, 17, 0),
    ],
)
def test_printed_values(stream, value, threshold, delay):
    rate = stream.ber("threshold")
    assert rate.value == pytest.approx(value, abs=6e-9)
    assert (rate.interval, rate.threshold, rate.delay) == ((rate.value, rate.value), threshold, delay)


def random_pulse(seed, largest):
    generator = np.random.default_rng(seed)
    taps = generator.random(generator.integers(1, 7)) ** generator.choice([1, 8])
    return taps / taps.max() * largest ** generator.random(), generator.choice([0, 0.03, 1, 40])


@pytest.mark.parametrize("seed", range(24))
def test_no_threshold_or_delay_does_better(seed):
    taps, noise = random_pulse(seed, 1500)
    rate, levels = mc.Stream(taps, noise).ber("threshold"), np.arange(taps.sum() + noise + 30)
    assert rate.value == pytest.approx(
        threshold_rates(taps, noise, rate.delay, rate.threshold)[0], rel=1e-7, abs=1e-250
    )
    best = min(threshold_rates(taps, noise, delay, levels.round()).min() for delay in range(taps.size))
    assert rate.value == pytest.approx(best, rel=1e-7, abs=1e-250)


@pytest.mark.parametrize("seed", range(8))
def test_no_difference_or_delay_does_better(seed):
    taps, noise = random_pulse(seed, 25)
    taps = taps[:4]
    rate, levels = mc.Stream(taps, noise).ber("difference"), np.arange(-12, 20)
    assert rate.value == pytest.approx(difference_rates(taps, noise, rate.delay, rate.threshold)[0], rel=1e-7)
    best = min(difference_rates(taps, noise, delay, levels).min() for delay in range(taps.size))
    assert rate.value == pytest.approx(best, rel=1e-7)


@pytest.mark.parametrize(
    ("taps", "noise"),
    [([3e5, 2e5, 9.5e4], 1), ([4e7, 3e7, 2e7, 5e6], 0), ([9e4, 1e4], 1e8), ([1e12, 8e11, 7e11], 5)],
)
def test_large_counts(taps, noise):
    rate = mc.Stream(taps, noise).ber("threshold", effort=0.1)
    # SciPy's Poisson tails fail at these sizes. Those of the frames are tested against mpmath.
    bits = patterns(len(taps))
    exact = np.mean([poisson_tail(rate.threshold, noise + row @ taps, above=not row[0]) for row in bits])
    assert rate.interval[0] * (1 - 1e-6) <= exact <= rate.interval[1] * (1 + 1e-6)
    assert rate.interval[1] < 1.01 * exact


def test_an_error_too_rare_for_a_float_is_a_bound():
    for detector in ("threshold", "feedback", "sequence"):
        rate = mc.Stream([1e5, 10]).ber(detector)
        assert (rate.method, rate.interval) == ("bound", (0, rate.value))
        assert 0 < rate.value < 1e-200


def test_the_whole_tail_counts():
    rate = mc.Stream.through(SPHERE, molecules=200, bit_duration=0.2).ber()
    assert (round(rate.value, 4), rate.threshold) == (0.0567, 50)
    # Each of 3000 taps by convolution, and the rest, whose deviation is 0.004, as its mean.
    shares = SPHERE.absorption_at(SPHERE.r0, 0.2 * np.arange(3001))
    counts, taps = np.arange(200), 200 * np.diff(shares)
    zero = stats.poisson.pmf(counts, 1 + 200 * (0.5 - shares[-1]) / 2)
    for added in stats.poisson.pmf(counts, taps[1:, None]):
        zero = (zero + np.convolve(zero, added)[:200]) / 2
    one = np.convolve(zero, stats.poisson.pmf(counts, taps[0]))
    assert rate.value == pytest.approx((zero[51:].sum() + one[:51].sum()) / 2, rel=5e-6)


def test_the_valley_around_the_best_threshold():
    taps, stream = np.array([90, 20, 9]), mc.Stream([90, 20, 9])
    for detector, reference in (("threshold", threshold_rates), ("difference", difference_rates)):
        rates = stream.ber_by_threshold(detector)[::9]
        values = [rate.value for rate in rates]
        assert values == pytest.approx(reference(taps, 1, 0, [rate.threshold for rate in rates]), rel=1e-4)
        assert min(values[0], values[-1]) > 0.2
    feedback = stream.ber_by_threshold("feedback")
    assert min(feedback, key=lambda rate: rate.value) == stream.ber("feedback")
    assert stream.ber_by_threshold("sequence") == []
