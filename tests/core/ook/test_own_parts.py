"""A user's motion and a user's receiver, in each of the link's models."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from mobmc_core import Channel, OokLink, max_frame_duration
from mobmc_core.channel import MOTIONS, RECEIVERS, Absorber, CarrierMotion
from mobmc_core.ook._taps.of_channel import taps_of
from mobmc_core.ook._taps.slots import Slots
from tests.core.ook.reference import shares

# The time that a Brownian carrier would need to spread as far.
CLOCKS = {
    "settling": lambda t: 20 * np.log1p(t / 5),
    "hastening": lambda t: t**3 / 120**2,
    "stopping": lambda t: 4 * np.minimum(t, 25.0),
    "doubled": lambda t: 2 * t,
}
ECHO_DELAY = 110.0


def motion_on(clock):
    class OnClock(CarrierMotion):
        def variance(self, t):
            return 2 * self.diffusivity * clock(t)

    return OnClock


class Echoing(Absorber):
    """It registers half of what it absorbs at once, and the rest after a delay."""

    @property
    def perfect(self):
        return RECEIVERS["absorbing"](self.radius, self.diffusivity, self.degradation)

    def amplitude(self, gap, lag):
        return 0.5 * self.perfect.amplitude(gap, lag)  # Before the echo. A link uses p alone.

    def log_absorption(self, r, delay):
        return np.log((self.perfect.share(r, delay) + self.perfect.share(r, delay - ECHO_DELAY)) / 2 + 1e-300)


MOTION_CLASSES = {name: motion_on(clock) for name, clock in CLOCKS.items()}


@pytest.fixture(autouse=True)
def _parts(monkeypatch):
    monkeypatch.setattr(MOTIONS, "data", dict(MOTIONS.data))
    monkeypatch.setattr(RECEIVERS, "data", dict(RECEIVERS.data))
    MOTIONS.update(MOTION_CLASSES)
    RECEIVERS["echoing"] = Echoing


def taps_at(link, r, lag):
    """By the reference's formulas."""
    plain = replace(link, channel=replace(link.channel, receiver="absorbing"))
    taps, later = shares(plain, r, lag), lag - round(ECHO_DELAY / link.interval)
    if link.channel.receiver != "echoing":
        return taps
    return np.where(r <= link.channel.a_rx, taps, (taps + (shares(plain, r, later) if later >= 0 else 0)) / 2)


def random_distances(link, frames, rng):
    """(frames, bits), from steps in three dimensions. A bouncing carrier takes small ones, and is mirrored."""
    channel, fine = link.channel, 40 if link.channel.reflect else 1
    times = np.arange((link.bits - 1) * fine + 1) * link.interval / fine
    variances = 2 * channel.d_tx * CLOCKS.get(channel.motion, lambda t: t)(times) + 2 * channel.d_rx * times
    position, result = np.tile([channel.r0, 0, 0], (frames, 1)), [np.full(frames, channel.r0)]
    for variance in np.diff(variances):
        position += rng.normal(0, np.sqrt(variance), position.shape)
        r = np.linalg.norm(position, axis=1)
        result.append(np.maximum(r, 2 * channel.contact - r) if channel.reflect else r)
        position *= (result[-1] / r)[:, None]
    return np.array(result[::fine]).T


def assert_matches_random_frames(link, alpha, threshold, frames=20_000):
    rng = np.random.default_rng(0)
    r = random_distances(link, frames, rng)
    sent, mean = rng.integers(0, 2, r.shape), np.full(r.shape, link.noise)
    subtracted, wrong = np.zeros(r.shape), np.zeros(r.shape)
    for bit in range(link.bits):
        lags = range(link.bits - bit if link.isi else 1)
        taps = np.array([taps_at(link, r[:, bit], lag) for lag in lags]).T
        scatter = 5 * taps.std(axis=0) / np.sqrt(frames) + 0.02 * taps.mean()
        assert (np.abs(link.taps[bit, lags] - taps.mean(axis=0)) <= scatter).all()
        mean[:, bit : bit + len(lags)] += alpha * sent[:, bit, None] * taps
        level = threshold + subtracted[:, bit]
        wrong[:, bit] = np.abs(sent[:, bit] - stats.poisson.sf(level, mean[:, bit]))
        if link.detector == "feedback":
            decided = rng.poisson(mean[:, bit]) > level
            subtracted[:, bit + 1 :] += alpha * decided[:, None] * link.taps[bit, lags[1:]]
    design = link.evaluate(alpha, threshold)
    margin = 4 * np.hypot(wrong.std(axis=0) / np.sqrt(frames), design.ber_error) + 1e-9
    assert (np.abs(design.ber - wrong.mean(axis=0)) <= margin).all()


@pytest.mark.parametrize("motion", ["settling", "hastening", "stopping"])
@pytest.mark.parametrize(
    "model", [{"isi": False}, {}, {"detector": "feedback"}], ids=["alone", "isi", "feedback"]
)
def test_a_users_motion_matches_random_frames(motion, model):
    channel = Channel(d_tx=1e-13, d_x=1e-11, motion=motion)
    link = replace(OokLink(channel, 120, 12, counting="poisson", isi=True), **model)
    assert_matches_random_frames(link, 2000, 110 if not model else 60.5)


@pytest.mark.parametrize("motion", ["settling", "hastening", "stopping"])
def test_sampled_paths_have_the_motions_steps(motion):
    link = OokLink(Channel(d_tx=2e-14, motion=motion), 200, 20, isi=True)
    r = random_distances(link, 20_000, np.random.default_rng(0))[:, ::-1]
    taps = taps_of(Slots(link.channel, 20, 10.0, 10.0, 19))
    sampled, weights = taps.sample_before(np.array([19]), 8192)
    expected = np.array(
        [
            shares(link, r[:, age], lag)
            for age, lag in zip(taps.pools.stops(19), taps.pools.lags[1], strict=True)
        ]
    )
    # Bounded, so that rare near passes do not rule.
    first = link.taps[0, taps.pools.lags[1], None]
    found = np.cov(np.tanh(sampled[1, :, 0] / first), aweights=weights[1, 0])
    expected = np.cov(np.tanh(expected / first))
    assert found == pytest.approx(expected, rel=0.1, abs=0.03 * expected.max())


@pytest.mark.slow
@pytest.mark.parametrize(("motion", "d_rx"), [("stopping", 0), ("hastening", 1e-14)])
def test_a_users_motion_bounces(motion, d_rx):
    channel = Channel(d_tx=3e-14, d_rx=d_rx, d_x=1e-12, r0=4e-6, a_rx=2e-6, reflect=True, motion=motion)
    assert_matches_random_frames(OokLink(channel, 120, 8, counting="poisson", isi=True), 400, 110)


def test_a_clock_twice_as_fast_is_twice_the_diffusion():
    doubled, brownian = (
        OokLink(channel, 100, 10, counting="poisson", isi=True)
        for channel in (Channel(d_tx=5e-14, d_rx=1e-13, motion="doubled"), Channel(d_tx=1e-13, d_rx=1e-13))
    )
    assert doubled.best_design(5000).ber == pytest.approx(brownian.best_design(5000).ber, rel=1e-4)
    assert doubled.shared_path_ber(500, 9) == pytest.approx(brownian.shared_path_ber(500, 9), rel=1e-6)


@pytest.mark.parametrize("motion", ["settling", "hastening"])
def test_the_longest_frame_follows_the_motions_clock(motion):
    channel = Channel(d_tx=1e-12)
    last = max_frame_duration(replace(channel, motion=motion)) - 10
    assert CLOCKS[motion](last) == pytest.approx(max_frame_duration(channel) - 10, rel=1e-8)


def test_a_carrier_that_stops_within_reach_sets_no_limit():
    assert max_frame_duration(Channel(motion="stopping")) == math.inf


@pytest.mark.parametrize(
    ("d_tx", "model", "threshold"),
    [(0, {}, 28), (3e-14, {"isi": False}, 12), (3e-14, {}, 28), (3e-14, {"detector": "feedback"}, 12.5)],
)
def test_a_users_receiver_with_an_echo_matches_random_frames(d_tx, model, threshold):
    link = OokLink(Channel(d_tx=d_tx, receiver="echoing"), 200, 20, counting="poisson", isi=True)
    assert_matches_random_frames(replace(link, **model), 500, threshold, frames=4000)
