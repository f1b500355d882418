"""Error rates without interference."""

from dataclasses import FrozenInstanceError, replace

import mpmath as mp
import numpy as np
import pytest

from mobmc_core import Channel, OokLink
from tests.core.ook.reference import averaged_ber, counted_ber, precise_ber

SLOW = Channel(d_rx=1e-13)
PASSIVE = replace(SLOW, receiver="passive")


@pytest.mark.parametrize(
    ("link", "bit", "alpha", "threshold"),
    [
        pytest.param(OokLink(SLOW), 29, 333, 3.7, id="ordinary"),
        pytest.param(OokLink(SLOW), 29, 3e4, 9.0, id="far tail"),
        pytest.param(OokLink(SLOW), 2, 3e5, 30.0, id="beyond ten deviations"),
        pytest.param(OokLink(SLOW), 29, 1e10, 1e8, id="sharp step"),
        pytest.param(OokLink(SLOW, noise=1e6), 10, 1e8, 1.008e6, id="loud noise"),
        pytest.param(OokLink(SLOW, noise=1e-3), 29, 100, 0.1, id="faint noise"),
        pytest.param(OokLink(SLOW), 29, 50, 0.2, id="below the noise"),
        pytest.param(OokLink(Channel(d_rx=1e-10), 1e4), 29, 1e3, 3.0, id="strayed far"),
        pytest.param(OokLink(replace(SLOW, r0=2e-6)), 1, 1e3, 990.0, id="only inside the receiver"),
        pytest.param(OokLink(Channel(d_tx=1e-16), 10), 1, 3e3, 7.0, id="barely moving"),
        pytest.param(OokLink(Channel(d_tx=0)), 29, 2e3, 9.0, id="at rest"),
        pytest.param(OokLink(SLOW, bits=1), 0, 500, 5.0, id="one bit"),
        pytest.param(OokLink(replace(SLOW, degradation=0.5)), 29, 1e5, 6.0, id="degradation"),
        pytest.param(OokLink(PASSIVE, sampling_time=1.0), 15, 1e6, 5.0, id="passive"),
        pytest.param(OokLink(SLOW, counting="poisson"), 29, 3e4, 15.7, id="poisson"),
        pytest.param(OokLink(PASSIVE, counting="poisson", noise=0.01), 29, 1e6, 0.0, id="poisson passive"),
    ],
)
@pytest.mark.slow
def test_ber_matches_mpmath(link, bit, alpha, threshold):
    expected = precise_ber(link, bit, alpha, threshold)
    assert expected > 0
    assert link.ber(alpha, threshold)[bit] == pytest.approx(expected, rel=1e-6, abs=0)


@pytest.mark.parametrize("deviations", [0.0, 0.05, 5.0, 20.0])
@pytest.mark.parametrize("noise", [3e4, 4e6])
def test_large_poisson_counts_keep_their_tails(noise, deviations):
    link = OokLink(Channel(d_tx=0), bits=1, noise=noise, counting="poisson")
    threshold, signal = int(noise + deviations * noise**0.5), 2 * deviations * noise**0.5

    def total(mean, counts):
        term = mp.exp(counts[0] * mp.log(mean) - mean - mp.loggamma(counts[0] + 1))
        ratios = mean / counts[1:] if counts[1] > counts[0] else counts[:-1] / mean
        return term * (1 + np.cumprod(ratios).sum())

    with mp.workdps(30):
        steps = np.arange(25_000.0)
        expected = float(total(noise, threshold + 1 + steps) + total(noise + signal, threshold - steps)) / 2
    alpha = signal / link.channel.absorption_at(link.channel.r0, link.interval)
    assert link.ber(alpha, threshold)[0] == pytest.approx(expected, rel=1e-7, abs=0)


@pytest.mark.parametrize("counting", ["gaussian", "poisson"])
def test_each_bit_has_its_own_release_and_time(counting):
    link, alpha = OokLink(SLOW, bits=8, counting=counting), np.array([40, 400, 90, 0, 300, 150, 700, 60])
    expected, error = averaged_ber(link, alpha, 3.0, 40_000)
    assert (np.abs(link.ber(alpha, 3.0) - expected) < 4 * error).all()


@pytest.mark.parametrize(("counting", "noise", "threshold"), [("poisson", 1, 2), ("gaussian", 100, 115)])
def test_ber_matches_counted_errors(counting, noise, threshold):
    link = OokLink(replace(SLOW, r0=30e-6), bits=6, noise=noise, counting=counting)
    alpha = 250 if counting == "poisson" else 1500
    expected, error = counted_ber(link, alpha, threshold, 60_000)
    assert (np.abs(link.ber(alpha, threshold) - expected) < np.maximum(0.05 * expected, 4 * error)).all()


def test_poisson_counts_overstate_misses_when_much_of_a_release_arrives():
    link = OokLink(replace(SLOW, r0=2e-6), bits=1, counting="poisson")
    counted, error = counted_ber(link, 20, 4, 100_000)
    assert 1.5 * (counted + 4 * error) < link.ber(20, 4)


def test_a_silent_transmitter_leaves_a_guess():
    assert OokLink(SLOW).ber(0, 2.0) == pytest.approx(0.5, rel=1e-10)


def test_a_negative_threshold_reads_every_poisson_count_as_one():
    for isi in (False, True):
        assert OokLink(SLOW, bits=4, counting="poisson", isi=isi).ber(100, -0.5) == pytest.approx(0.5)


def test_a_design_is_frozen_and_exact_without_interference():
    alpha = np.full(30, 100.0)
    design = OokLink(SLOW).evaluate(alpha, 3)
    alpha[0] = 0
    assert design.alpha[0] == 100
    assert not design.ber_error.any()
    with pytest.raises(FrozenInstanceError):
        design.threshold = 1
    with pytest.raises(ValueError, match="read-only"):
        design.alpha[0] = 1


@pytest.mark.parametrize(
    ("alpha", "whole"),
    [([0.2, 1.7, 2.1], [0, 2, 2]), ([1.6, 1.7, 1.5], [1, 2, 1]), ([10 / 3] * 3, [4, 3, 3])],
)
def test_whole_molecules_stay_within_the_budget(alpha, whole):
    assert OokLink(SLOW, bits=3).evaluate(alpha, 2).molecules.tolist() == whole


@pytest.mark.parametrize(
    ("name", "call"),
    [
        ("channel", lambda: OokLink("slow")),
        ("duration", lambda: OokLink(SLOW, duration=0)),
        ("bits", lambda: OokLink(SLOW, bits=2.5)),
        ("bits", lambda: OokLink(SLOW, bits=1001)),
        ("detector", lambda: OokLink(SLOW, detector="adaptive")),
        ("memory", lambda: OokLink(SLOW, memory=-1)),
        ("memory", lambda: OokLink(SLOW, memory=2.5)),
        ("objective", lambda: OokLink(SLOW, objective="median")),
        ("thresholds", lambda: OokLink(SLOW).error_chances(10, [[1, 2]])),
        ("noise", lambda: OokLink(SLOW, noise=0)),
        ("counting", lambda: OokLink(SLOW, counting="normal")),
        ("isi", lambda: OokLink(SLOW, isi="no")),
        ("sampling_time", lambda: OokLink(PASSIVE, sampling_time=11)),
        ("sampling_time", lambda: OokLink(SLOW, sampling_time=1)),
        ("alpha", lambda: OokLink(SLOW).ber([1, 2], 3)),
        ("alpha", lambda: OokLink(SLOW).ber(-1, 3)),
        ("threshold", lambda: OokLink(SLOW).ber(1, np.nan)),
        ("threshold", lambda: OokLink(SLOW).best_release(1e4, -2)),
        ("molecules", lambda: OokLink(SLOW).best_threshold(0)),
    ],
)
def test_bad_values_are_refused_by_name(name, call):
    with pytest.raises(ValueError, match=f"^{name} "):
        call()
