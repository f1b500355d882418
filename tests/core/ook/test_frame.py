"""The longest frame."""

import math

import numpy as np
import pytest

from mobmc_core import Channel, OokLink, max_frame_duration
from tests.core.ook.reference import shares


@pytest.mark.parametrize(("d_rx", "expected"), [(1e-11, 16.1817), (1e-13, 537.967)])
def test_reference_frames(d_rx, expected):
    assert max_frame_duration(Channel(d_rx=d_rx)) == pytest.approx(expected, rel=4e-6)


def test_no_frame_qualifies_when_the_first_bit_fails():
    channel = Channel(d_rx=1e-13)
    assert channel.absorption(100, 10).sf(0.1) > 0.15  # Later bits would pass.
    assert max_frame_duration(channel, psi=0.1, probability=0.15) == 0
    assert max_frame_duration(Channel(d_tx=0), psi=0.1) == 0


def test_a_link_at_rest_has_no_limit():
    assert max_frame_duration(Channel(d_tx=0)) == math.inf


@pytest.mark.parametrize(
    ("channel", "psi", "probability", "sampling_time"),
    [(Channel(degradation=0.3), 0.01, 0.3, None), (Channel(receiver="passive"), 1e-4, 0.9, 0.2)],
)
def test_the_last_release_just_meets_the_probability(channel, psi, probability, sampling_time):
    last = max_frame_duration(channel, 10, psi, probability, sampling_time=sampling_time) - 10
    positions = np.random.default_rng(0).normal(
        (channel.r0, 0, 0), np.sqrt(2 * channel.d2 * last), (10**5, 3)
    )
    received = shares(OokLink(channel, sampling_time=sampling_time), np.linalg.norm(positions, axis=1), 0)
    assert np.mean(received > psi) == pytest.approx(probability, abs=0.005)


@pytest.mark.parametrize(
    ("name", "value"), [("t_b", 0), ("psi", 1), ("probability", 0), ("sampling_time", 11)]
)
def test_bad_values_are_refused_by_name(name, value):
    with pytest.raises(ValueError, match=f"^{name} "):
        max_frame_duration(Channel(), **{name: value})
