"""The manual's receiver and motion, in every simulator."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import mobmc_core as mc
from mobmc_core.channel import RECEIVERS
from mobmc_core.simulation import SURFACES, AbsorbingSphere, PassiveSphere, Surface, require_simulable
from tests.core.simulation.reference import assert_fractions_agree

pytestmark = pytest.mark.usefixtures("manual")


def own(**settings):
    return mc.Channel(receiver="lossy", motion="slowing", **settings)


@pytest.mark.parametrize("degradation", [0, 2.0])
def test_molecules_and_scenes_count_six_in_ten(degradation):
    channel, times = own(r0=3e-6, degradation=degradation), np.linspace(0, 1, 5)
    expected = 0.6 * mc.Channel(degradation=degradation).absorption_at(3e-6, times)
    assert_fractions_agree(mc.simulate_molecules(channel, times, 50_000), 50_000, expected)
    hits = sum(mc.simulate_scene(channel, 1, 2000, seed, frames=5).hits for seed in range(10))
    assert_fractions_agree(hits / 20_000, 20_000, expected)


@pytest.mark.parametrize("reflect", [False, True])
def test_distances_follow_the_motions_clock(reflect):
    channel, times = own(r0=3e-6, d_rx=1e-15, reflect=reflect), [100, 3000, 20_000]
    for time, r in zip(times, mc.simulate_distances(channel, times, reflect=False).T, strict=True):
        assert stats.kstest(r, channel.distance(time).cdf).pvalue > 1e-3


def test_a_scenes_carrier_slows_down_and_its_receiver_does_not():
    scenes = [mc.simulate_scene(own(r0=1e-3, d_rx=5e-15), 6000, 1, seed, frames=3) for seed in range(400)]
    carrier, receiver = (
        np.ravel([getattr(scene, name)[2] - getattr(scene, name)[0] for scene in scenes])
        for name in ("carrier", "receiver")
    )
    assert carrier.var() == pytest.approx(2e-14 * 600 * np.log(11), rel=0.15, abs=0)
    assert receiver.var() == pytest.approx(1e-14 * 6000, rel=0.15, abs=0)
    assert abs(np.corrcoef(carrier, receiver)[0, 1]) < 0.12


@pytest.mark.parametrize(
    ("settings", "d_rx", "model"),
    [
        ({}, 0, "path"),
        ({}, 0, "independent"),
        ({"release": "steady"}, 0, "path"),
        ({"carriers": 4}, 1e-16, "path"),
        ({"carriers": 40}, 0, "path"),
    ],
)
def test_delivery_has_the_plans_mean_and_deviation(settings, d_rx, model):
    plan = mc.design_release(own(d_tx=1e-15, d_rx=d_rx), 7200, 24, beta=0, **settings)
    times = [900, 7200]
    run = mc.simulate_delivery(plan, times, 3000, model=model, reflect=False, hold=True)
    for rate in (run.rate, run.walked_rate):
        assert np.all(np.abs(rate.mean - plan.mean_rate(times)) < 4.5 * rate.mean_error + 1e-3)
    assert run.rate.std == pytest.approx(plan.rate_std(times, model, paths=3000), rel=0.12)


@pytest.mark.parametrize(
    ("counting", "detector"),
    [("poisson", "fixed"), ("poisson", "feedback"), ("binomial", "fixed"), ("particles", "fixed")],
)
def test_a_link_has_the_analysed_error_rates(counting, detector):
    link = mc.OokLink(own(d_tx=3e-14), 6000, 3, counting="poisson", isi=True, detector=detector)
    run = mc.simulate_link(link, 60, 2.5, 4000, counting=counting, reflect=False)
    expected = link.ber(60, 2.5)
    assert_fractions_agree(run.ber, run.count, expected, slack=0.005)
    for changes in ({"receiver": "absorbing"}, {"motion": "brownian"}):
        other = replace(link, channel=replace(link.channel, **changes))
        assert np.abs(other.ber(60, 2.5) - expected).max() > 0.05


def test_the_motions_clock_runs_on_from_frame_to_frame():
    link = mc.OokLink(own(d_tx=1e-13), 6000, 2, counting="poisson")
    (late,) = mc.simulate_frames(link, lambda each: each.best_threshold(1000), [999], 50_000)
    # By then the carrier has all but stopped, so the second bit fares as the first does.
    assert late.design.ber[1] > late.design.ber[0] + 0.01
    assert_fractions_agree(late.redesigned.ber, 50_000, late.design.ber[0], slack=0.001)


@pytest.fixture
def unruled(monkeypatch):
    monkeypatch.setattr(SURFACES, "data", dict(SURFACES))
    monkeypatch.setitem(RECEIVERS.data, "unruled", RECEIVERS["lossy"])
    return mc.Channel(receiver="unruled")


@pytest.mark.parametrize(
    "simulate",
    [
        require_simulable,
        lambda channel: mc.simulate_molecules(channel, 1),
        lambda channel: mc.simulate_scene(channel, 1),
        lambda channel: mc.simulate_delivery(mc.design_release(channel, 100, 5)),
        lambda channel: mc.simulate_link(mc.OokLink(channel), 10, 2),
        lambda channel: mc.simulate_link(mc.OokLink(channel), 10, 2, counting="particles"),
        lambda channel: mc.simulate_frames(mc.OokLink(channel), pytest.fail),
    ],
)
def test_a_receiver_with_no_rule_is_refused_by_name(unruled, simulate):
    with pytest.raises(mc.InputError, match=r"^receiver 'unruled' cannot be simulated"):
        simulate(unruled)


def test_a_passive_rule_for_an_absorber_is_refused(unruled):
    SURFACES["unruled"] = PassiveSphere
    with pytest.raises(mc.InputError, match="disagree on whether it absorbs"):
        require_simulable(unruled)


@pytest.mark.parametrize(
    ("base", "methods", "fault"),
    [
        (Surface, [], "lacks meet and received"),
        (AbsorbingSphere, ["counted"], "`received` is not the share"),
        (AbsorbingSphere, ["counted", "received"], "`rates` is not the derivative"),
    ],
)
def test_a_rule_whose_methods_disagree_is_refused(unruled, manual, base, methods, fault):
    lossy = {
        "counted": manual.LossySphere.counted,
        "received": lambda self, r, lag: manual.LossySphere(self.channel).received(r, lag),
    }
    with pytest.raises(mc.InputError, match=f"'unruled' cannot be used: .*{fault}"):
        SURFACES["unruled"] = type("Partial", (base,), {name: lossy[name] for name in methods})


def test_a_rule_needs_no_closed_form_of_its_rates(unruled, manual):
    class Slower(manual.LossySphere):
        rates = Surface.rates

    SURFACES["unruled"] = Slower
    derived, closed = (
        mc.simulate_delivery(
            mc.design_release(mc.Channel(receiver=name, degradation=0.01), 600, 20), count=50
        )
        for name in ("unruled", "lossy")
    )
    assert derived.rate.mean == pytest.approx(closed.rate.mean, rel=1e-6)
