"""Streams decoded in blocks, against hmmlearn and against plain loops."""

import numpy as np
import pytest
from hmmlearn.hmm import PoissonHMM

import mobmc_core as mc
from mobmc_core.stream import DETECTORS
from tests.core.stream.reference import feedback_bits, survivor_bits

BITS = np.random.default_rng(3).integers(0, 2, 6000)


def hidden_markov_model(taps, noise):
    states = np.arange(2 ** len(taps))
    model = PoissonHMM(states.size)
    model.lambdas_ = (noise + (states[:, None] >> np.arange(len(taps)) & 1) @ taps)[:, None]
    model.transmat_ = (2 * states[:, None] % states.size == states & ~1) / 2
    model.startprob_ = model.transmat_[0]
    return model


@pytest.mark.parametrize("size", [1, 5, 300, 6000])
@pytest.mark.parametrize("taps", [[9.3], [2.1, 12.2, 7.4, 3.3, 1.2], [8.3, 0.1, 0.2, 0.05, 0.3, 7.1]])
def test_viterbi_gives_hmmlearns_bits(taps, size):
    stream = mc.Stream(taps, noise=1.7)
    counts = stream.send(BITS[:size], seed=size)
    states = hidden_markov_model(np.array(taps), 1.7).decode(counts[:, None])[1]
    np.testing.assert_array_equal(stream.decode(counts, "sequence"), states & 1)


def test_each_survivor_cancels_the_taps_past_the_trellis():
    taps = np.append(21.3 * np.arange(1, 45.0) ** -1.5, 1.1)
    stream = mc.Stream(taps)
    counts = stream.send(BITS[:900])
    decoded = stream.decode(counts, "sequence")
    assert (decoded != BITS[:900]).sum() > 10
    np.testing.assert_array_equal(decoded, survivor_bits(counts, taps, 1.0, memory=4))


@pytest.mark.parametrize("taps", [[2, 12, 7, 3, 1], [20] + [0] * 10 + [14], 15 / np.arange(1, 90.0) ** 1.2])
def test_feedback_uses_its_own_decisions(taps):
    stream = mc.Stream(taps)
    counts, rate = stream.send(BITS), stream.ber("feedback", effort=1)
    expected = feedback_bits(counts, taps, rate.delay, rate.threshold)
    np.testing.assert_array_equal(stream.decode(counts, "feedback")[: expected.size], expected)


@pytest.mark.parametrize("detector", DETECTORS)
def test_a_pure_delay_only_delays(detector):
    near, far = mc.Stream([14, 9, 3]), mc.Stream([0] * 5000 + [14, 9, 3, 0, 0])
    early, late = (stream.ber(detector, effort=0.02) for stream in (near, far))
    assert (late.value, late.threshold, late.delay) == (early.value, early.threshold, early.delay + 5000)
    counts = far.send(BITS)
    assert counts[:5000].mean() == pytest.approx(1, abs=0.06)
    np.testing.assert_array_equal(far.decode(counts, detector)[:1000], near.decode(counts[5000:], detector))


def test_the_counts_hold_the_whole_tail_and_nothing_before_it():
    sphere = mc.Channel(d_x=79.4e-12, a_rx=5e-6)
    stream = mc.Stream.through(sphere, molecules=200, bit_duration=0.2, noise=0)
    assert not stream.send(np.zeros(5000, dtype=bool)).any()
    # With a 1 in every slot, a slot's mean is all that one release has delivered by then.
    means = 200 * sphere.absorption_at(sphere.r0, 0.2 * np.arange(1, 40_001))
    counts = stream.send(np.ones(40_000))
    for part in (np.s_[:300], np.s_[300:]):
        assert counts[part].sum() == pytest.approx(means[part].sum(), abs=4 * means[part].sum() ** 0.5)
