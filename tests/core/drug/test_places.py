"""The drug folder passes places on, and never looks inside one."""

from dataclasses import dataclass

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_core.channel import RowTable, Rule, absorber_of, motion_of
from mobmc_core.drug._kernel import program, response

# No arithmetic, comparison or conversion to a float works on this type.
SEALED = np.dtype([("label", "u1"), ("distance", "f8")])


def seal(distances):
    places = np.zeros(np.shape(distances), SEALED)
    places["distance"] = distances
    return places


def sealed_rule(rule):
    return Rule(seal(rule.places), rule.weights)


@dataclass
class SealedReceiver:
    plain: object
    washout = 0.0

    @property
    def rough(self):
        return self

    def rate(self, places, lag):
        return self.plain.rate(places["distance"], lag)

    def steady_rate(self, places, lag, window):
        return self.plain.steady_rate(places["distance"], lag, window)

    def peak_delay(self, places, degradation=0.0):
        return self.plain.peak_delay(places["distance"], degradation)

    def flat_delay(self, place):
        return self.plain.flat_delay(float(place["distance"]))


@dataclass
class SealedWalkers:
    plain: object

    @property
    def places(self):
        return seal(self.plain.places)

    def step(self, intervals):
        self.plain.step(intervals)

    def given_receiver(self):
        return sealed_rule(self.plain.given_receiver())


class SealedTable(RowTable):
    def __init__(self, plain):
        self.plain, self.places = plain, seal(plain.places)

    def rows(self, places):
        return self.plain.rows(places["distance"])


class SealedMotion:
    def __init__(self, plain):
        self.plain, self.start, self.random = plain, seal(plain.start), plain.random
        self.moves, self.passage, self.spread = plain.moves, plain.passage, plain.spread
        self.scatters, self.start_spread, self.receiver_share = (
            plain.scatters,
            plain.start_spread,
            plain.receiver_share,
        )

    def rule(self, t, receiver, *rest):
        return sealed_rule(self.plain.rule(t, receiver.plain, *rest))

    def swarm_rule(self, t, receiver, *rest):
        chances, rule = self.plain.swarm_rule(t, receiver.plain, *rest)
        return chances, sealed_rule(rule)

    def walkers(self, receiver, *rest):
        return SealedWalkers(self.plain.walkers(receiver.plain, *rest))

    def table(self, receiver, duration, coarse):
        return SealedTable(self.plain.table(receiver.plain, duration, coarse=coarse))

    def share_deviation(self, receiver, t):
        return self.plain.share_deviation(receiver.plain, t)


def results(channel, options):
    plan = mc.design_release(channel, duration=1200, releases=20, beta=0.5, **options)
    along_paths = plan.path_statistics([600, 1200], paths=400, ceiling=5.0)
    return np.hstack(
        [
            plan.total,
            plan.success_probability(np.array([600.0, 1200.0])),
            along_paths.rate_std,
            along_paths.share_on_target,
            along_paths.ceiling_probability,
        ]
    )


@pytest.mark.parametrize(
    ("channel", "options"),
    [
        (mc.Channel(d_tx=1e-13), {}),
        (mc.Channel(d_tx=1e-13, reflect=True, degradation=0.01), {"release": "steady", "carriers": 8}),
        (mc.Channel(d_tx=1e-13, d_rx=3e-14), {"carriers": 40}),
        (mc.Channel(d_tx=1e-13, msd_exponent=0.7, start_spread=1e-6), {"carriers": 5, "clearance": 1e-4}),
    ],
)
def test_places_that_are_not_numbers_give_the_same_results(channel, options, monkeypatch):
    with_distances = results(channel, options)
    for module in (program, response):
        monkeypatch.setattr(module, "motion_of", lambda channel: SealedMotion(motion_of(channel)))
    monkeypatch.setattr(response, "absorber_of", lambda channel: SealedReceiver(absorber_of(channel)))
    assert response.ReleaseResponse(channel, 0.0).start.dtype == SEALED
    np.testing.assert_array_equal(results(channel, options), with_distances)
