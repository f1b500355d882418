"""Doses and what they deliver, in a flow."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

import mobmc_core as mc
from mobmc_core.channel import place_at, receiver_of
from mobmc_core.drug._delivery.tail import TailFit
from tests.core.flows import sampled_places

TISSUE = mc.Channel(d_tx=1e-13, flow=1e-6)
PASSING = mc.Channel(d_tx=1e-15, flow=2e-6, flow_angle=0.3, carrier_advection=0.008)


@pytest.mark.parametrize(
    ("settings", "dose"),
    [
        ({}, 245_138),
        ({"carrier_advection": 0.02}, 265_129),
        ({"flow_angle": np.pi}, 276_107),
        ({"flow": 2e-6, "flow_angle": np.pi / 2}, 598_243),
    ],
)
def test_the_reference_doses(settings, dose):
    assert mc.design_release(replace(TISSUE, **settings), 1200, 20, beta=0.5).total == pytest.approx(
        dose, rel=3e-6
    )


@pytest.mark.parametrize(
    ("channel", "duration"),
    [
        (replace(TISSUE, msd_exponent=0.6, start_spread=1e-6, degradation=0.01), 1200),
        (PASSING, 1200),
        (replace(PASSING, d_tx=0), 1200),
        (mc.Channel(d_tx=1e-19, flow=1e-6, flow_angle=2), 1200),
        (mc.Channel(d_tx=1e-13, flow=8e-4, flow_angle=0.1), 0.36),
    ],
)
def test_the_dose_is_that_of_highs(channel, duration):
    plan = mc.design_release(channel, duration, 24, beta=0.5)
    checks, releases = np.tril_indices(24)
    h = channel.cir(plan.times[releases], plan.check_times[checks] - plan.times[releases])
    matrix = np.zeros((24, 24))
    matrix[checks, releases] = h.mean() - 0.5 * h.std()
    best = linprog(np.ones(24), -matrix / matrix.max(), -np.ones(24)).fun / matrix.max()
    assert plan.total == pytest.approx(best, rel=1e-5)
    assert (matrix @ plan.alpha > 1 - 1e-7).all()


@pytest.mark.parametrize(
    ("channel", "duration"),
    [
        (PASSING, 1200),
        (replace(PASSING, d_tx=0, flow_angle=0.05), 1000),
        (mc.Channel(d_tx=1e-16, r0=2e-4, flow=5e-5), 30),
    ],
    ids=["passing", "passing through", "a short pulse"],
)
def test_the_mean_rate_of_many_releases_is_their_sum(channel, duration):
    plan = mc.evaluate_release(
        channel, np.linspace(1, 2, 600) ** 3 * (np.arange(600) % 7), duration, release="pulse"
    )
    for t in plan.check_times[[399, 599]] + plan.interval / 3:
        before = plan.times < t
        expected = plan.alpha[before] @ channel.cir(plan.times[before], t - plan.times[before]).mean()
        assert plan.mean_rate(t) == pytest.approx(expected, rel=1e-5 if channel.d_tx else 1e-4)


def contributions(plan, t, paths):
    """Of each release to the rate at the check time t, along independent paths: (releases, paths)."""
    channel, rng, before = plan.channel, np.random.default_rng(0), plan.times < t * (1 - 1e-9)
    r, angles = sampled_places(
        channel, plan.times[before], rng.standard_normal((3, before.sum(), paths * plan.carriers))
    )
    receiver, rates = receiver_of(channel), []
    for places, lag in zip(place_at(channel, r, angles), t - plan.times[before], strict=True):
        if plan.release == "pulse":
            rates.append(np.exp(receiver.log_value(places, lag, share=False)))
        else:
            earlier = (lag - plan.interval) * (lag > 1.5 * plan.interval)
            rates.append((receiver.share(places, lag) - receiver.share(places, earlier)) / plan.interval)
    return plan.alpha[before, None] * np.reshape(rates, (-1, paths, plan.carriers)).mean(axis=2)


@pytest.mark.parametrize(
    ("channel", "duration", "options"),
    [
        (TISSUE, 1200, {}),
        (PASSING, 1200, {"release": "steady", "carriers": 5}),
        (replace(TISSUE, confinement=4e-6, start_spread=2e-6, flow_angle=2, degradation=0.01), 1200, {}),
        (mc.Channel(d_tx=1e-12, r0=4e-5, flow=8e-5, flow_angle=0.2), 5, {"onset": 1}),
    ],
)
def test_the_chances_match_a_plain_simulation(channel, duration, options):
    plan = mc.design_release(channel, duration, 20, beta=0.4, **options)
    parts = contributions(plan, duration, 6000)
    along_paths, g = plan.path_statistics(duration, paths=6000), parts.sum(axis=0)
    assert along_paths.success_probability == pytest.approx((g >= 1).mean(), abs=0.03)
    assert along_paths.rate_std == pytest.approx(g.std(), rel=0.08)
    shuffled = np.random.default_rng(1).permuted(parts, axis=1).sum(axis=0)
    assert plan.success_probability(duration) == pytest.approx((shuffled >= 1).mean(), abs=0.03)


@pytest.mark.parametrize("release", ["pulse", "steady"])
@pytest.mark.parametrize("channel", [replace(PASSING, d_tx=0), replace(TISSUE, d_tx=0), TISSUE])
def test_what_is_sure_and_designed_to_meet_the_target_counts_as_on_it(channel, release):
    plan = mc.design_release(channel, 1200, 20, beta=0, release=release)
    times = plan.check_times[: 1 if channel.d_tx else None]
    assert (plan.success_probability(times) == 1).all()
    assert (plan.success_probability(times, paths=50) == 1).all()


def test_a_swarm_about_a_moving_receiver_in_a_weak_flow_is_that_in_still_fluid():
    still, weak = (
        mc.design_release(
            mc.Channel(d_rx=3e-14, flow=flow, flow_angle=1), 1200, 20, carriers=40, clearance=1e-4
        )
        for flow in (0, 1e-14)
    )
    assert weak.total == pytest.approx(still.total, rel=1e-6)
    assert weak.success_probability(1200) == pytest.approx(still.success_probability(1200), abs=3e-3)
    one, other = (plan.path_statistics(1200, paths=16_000, ceiling=2.5e4 / 60) for plan in (still, weak))
    assert other.rate_std == pytest.approx(one.rate_std, rel=0.12)
    assert other.ceiling_probability == pytest.approx(one.ceiling_probability, abs=0.07)


def test_pulses_from_far_upstream_are_remembered_along_a_path():
    plan = mc.evaluate_release(mc.Channel(d_tx=1e-12, flow=2e-6), np.ones(3000), release="pulse")
    fit = TailFit.up_to(plan._program, 86400)
    r, ages = np.array([3e-6, 4e-4, 1.5e-3]), np.geomspace(28.8, 5000, 90)
    blend = fit.table.weights(place_at(plan.channel, r, 0.1), None)
    found = (blend @ fit.amplitudes @ np.exp(-np.outer(fit.rates, ages - 28.8))).real
    expected = plan.channel.cir_at(r[:, None], ages, 0.1)
    assert np.iscomplexobj(fit.rates)
    assert (np.abs(found - expected).max(axis=1) < 1e-3 * expected.max(axis=1)).all()


def test_a_formulation_just_meets_its_target():
    plan = mc.design_formulation(PASSING, "first_order", 1200, 30, beta=0)
    lags = plan.check_times[:, None] - plan.times
    shares = PASSING.absorption(plan.times, np.maximum(lags, 1e-12)).mean() * (lags > 1e-6)
    rates = np.diff(shares, axis=0, prepend=0) / plan.interval @ plan.alpha
    assert rates.min() == pytest.approx(1, rel=1e-4)


@pytest.mark.slow
def test_a_reliable_plan_holds_on_other_paths():
    plan = mc.design_reliable_release(TISSUE, 600, 10, reliability=0.9)
    assert 0.89 < (contributions(plan, 600, 10_000).sum(axis=0) >= 1).mean() < 0.97


@pytest.mark.parametrize(
    ("name", "settings", "options"),
    [
        ("flow", {"flow": 1e-4}, {}),
        ("horizon", {"flow": 1e-5}, {"horizon": 2400}),
        ("carrier_advection", {"flow": 1e-5, "flow_angle": 1, "carrier_advection": 1}, {"release": "steady"}),
    ],
)
def test_a_target_out_of_reach_names_the_cause(name, settings, options):
    with pytest.raises(mc.UnreachableTargetError) as refusal:
        mc.design_release(mc.Channel(**settings), 1200, 20, beta=0, **options)
    assert refusal.value.parameter == name
