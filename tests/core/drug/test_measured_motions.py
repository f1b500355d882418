"""Doses and their delivery, for the measured motions and with clearance."""

import pickle

import numpy as np
import pytest

import mobmc_core as mc
from mobmc_core.drug import rate_bounds
from tests.core.drug.reference import highs_plan
from tests.core.motions import MOTIONS, brute_distances

SHORT, DAY = {"duration": 8640, "releases": 300}, {"duration": 86400, "releases": 300}


@pytest.mark.parametrize(
    ("settings", "options", "dose"),
    [
        ({"msd_exponent": 0.5}, SHORT, 692_256.2),
        ({"msd_exponent": 1.3}, SHORT, 873_503.9),
        ({"confinement": 2e-6}, SHORT, 699_902.1),
        ({"start_spread": 5e-6}, SHORT, 708_183.3),
        ({"d_tx": 3e-13}, DAY, 3.63368e7),
        ({"d_tx": 3e-13, "msd_exponent": 0.6}, DAY, 2.11072e7),
        ({"d_tx": 3e-13, "confinement": 3e-6}, DAY, 2.24385e7),
        ({}, SHORT | {"clearance": 1 / 36000}, 1_200_165),
        ({}, SHORT | {"clearance": 1 / 36000, "carriers": 100}, 788_536.9),
    ],
)
def test_the_reference_doses(settings, options, dose):
    assert mc.design_release(mc.Channel(**settings), **options).total == pytest.approx(dose, rel=1e-5)


def dense_moments(channel, interval, releases, checks, clearance, carriers):
    """The mean and deviation of each release (a column) at each check time, for a receiver at rest."""
    t = interval * np.arange(releases)
    lags = interval / checks * np.arange(1, releases * checks + 1)[:, None] - t
    h, begun, q = channel.cir(t, np.maximum(lags, 1e-3)), lags > 1e-3, np.exp(-clearance * t)
    return begun * q * h.mean(), begun * np.sqrt(q * (h.var() + (1 - q) * h.mean() ** 2) / carriers)


@pytest.mark.parametrize(
    ("settings", "beta", "checks", "clearance", "carriers"),
    [
        ({"start_spread": 4e-6, "degradation": 0.01}, 0.8, 2, 0.0, 1),
        ({"start_spread": 4e-6, "d_tx": 0.0}, 1.5, 1, 1e-3, 3),
        ({"d_tx": 0.0}, 1.0, 1, 1e-3, 1),
        ({"degradation": 0.03, "msd_exponent": 0.7}, 0.0, 1, 0.01, 1),
        ({"degradation": 0.03}, 1.0, 1, 0.01, 10**12),
    ],
)
def test_the_dose_and_its_moments_are_those_of_the_dense_program(settings, beta, checks, clearance, carriers):
    channel = mc.Channel(**settings)
    plan = mc.design_release(channel, 1400, 70, 1.0, beta, checks, carriers=carriers, clearance=clearance)
    mean, deviation = dense_moments(channel, 20.0, 70, checks, clearance, carriers)
    if clearance < 0.01:  # Beyond it, the entries span more decades than HiGHS resolves.
        assert plan.total == pytest.approx(highs_plan(mean - beta * deviation).sum(), rel=2e-5)
    assert ((mean - beta * deviation) @ plan.alpha).min() == pytest.approx(1, rel=2e-5)
    np.testing.assert_allclose(plan.mean_rate(plan.check_times), mean @ plan.alpha, rtol=1e-5)
    np.testing.assert_allclose(
        plan.rate_std(plan.check_times, "bound"), deviation @ plan.alpha, rtol=1e-4, atol=1e-9
    )


def brute_rates(plan, times, count, *, independent=False):
    """g at `times` for each swarm, with every carrier walked and every release summed."""
    channel, rng = plan.channel, np.random.default_rng(5)
    r = brute_distances(channel, plan.times, count, carriers=plan.carriers)
    present = rng.exponential(size=(count, plan.carriers, 1)) >= plan.clearance * plan.times
    window, rates = plan.interval * (plan.release == "steady"), []
    for lags in np.subtract.outer(times, plan.times):
        if window:
            h = (
                channel.absorption_at(r, lags.clip(0)) - channel.absorption_at(r, (lags - window).clip(0))
            ) / window
        else:
            h = channel.cir_at(r, lags)
        each = (h * present).mean(axis=1)
        rates.append((rng.permuted(each, axis=0) if independent else each) @ plan.alpha)
    return np.array(rates)


CASES = {name: (settings, {}) for name, settings in MOTIONS.items()} | {
    "a scattered swarm": (MOTIONS["scattered and still"], {"carriers": 6, "release": "steady"}),
    "a swarm about a moving receiver": (MOTIONS["all at once"], {"carriers": 20}),
    "cleared": (MOTIONS["tethered"], {"clearance": 2e-3, "release": "steady"}),
    "a cleared swarm": ({"d_tx": 1e-13}, {"clearance": 4e-3, "carriers": 5}),
    "a large cleared swarm": ({"d_tx": 1e-13}, {"clearance": 1e-3, "carriers": 60}),
    "cleared about a moving receiver": ({"d_tx": 0.0, "d_rx": 2e-14}, {"clearance": 8e-3, "carriers": 60}),
}


@pytest.mark.parametrize(("settings", "options"), CASES.values(), ids=CASES)
def test_the_analysis_and_the_simulation_deliver_what_brute_force_does(settings, options):
    channel, times = mc.Channel(**settings), np.array([25.0, 210.0, 355.0])
    options = {"release": "pulse"} | options
    count = 20_000 if options.get("carriers", 1) == 1 else 3000
    some = mc.evaluate_release(channel, np.full(12, 3000.0), 360, **options)
    plan = mc.evaluate_release(channel, some.alpha, 360, target=lambda t: 0.97 * some.mean_rate(t), **options)
    for model in ("path", "independent"):
        rates = brute_rates(plan, times, count, independent=model == "independent")
        success, error = (rates >= plan.target_at(times)[:, None]).mean(axis=1), 2.2 / np.sqrt(count)
        run = mc.simulate_delivery(plan, times, count, model=model, reflect=False, hold=True)
        for mean, deviation, chance in (
            (
                plan.mean_rate(times),
                plan.rate_std(times, model, paths=30_000),
                plan.success_probability(times, model, paths=30_000),
            ),
            (run.rate.mean, run.rate.std, run.success_probability),
        ):
            np.testing.assert_allclose(mean, rates.mean(axis=1), rtol=0.03)
            np.testing.assert_allclose(deviation, rates.std(axis=1), rtol=0.1, atol=1e-9)
            np.testing.assert_allclose(chance, success, atol=error + 0.01)


def test_a_cleared_carrier_makes_no_peak_and_sets_the_floor():
    plan = mc.evaluate_release(mc.Channel(d_tx=0), [1.0, 1000.0], 200, release="pulse", clearance=0.01)
    assert plan.path_statistics(ceiling=10.0, paths=2000).ceiling_probability == pytest.approx(
        np.exp(-1), abs=0.001
    )
    floor, _ = rate_bounds(plan.channel, plan.times, plan.alpha, 0.0, 150.0, plan.clearance)
    assert floor == pytest.approx(plan.channel.cir_at(plan.channel.r0, 150))


def formulation(channel, **options):
    return mc.design_formulation(channel, "zero_order", **options)


@pytest.mark.parametrize(
    ("design", "settings", "options", "cause"),
    [
        (mc.design_release, {"start_spread": 5e-6}, {"beta": 50}, "start is too uncertain"),
        (mc.design_release, {"degradation": 0.1}, {"clearance": 1e-3}, "cleared too fast"),
        (mc.design_release, {"degradation": 0.1, "d_tx": 1e-12}, {"beta": 3}, "wanders too far"),
        (formulation, {"start_spread": 5e-6}, {"beta": 4}, "start is too uncertain"),
        (formulation, {}, {"clearance": 1e-2}, "cleared too fast"),
    ],
)
def test_an_infeasible_beta_gets_its_cause_and_the_largest_that_works(design, settings, options, cause):
    channel, options = mc.Channel(**settings), {"duration": 1500, "releases": 50} | options
    with pytest.raises(mc.UnreachableTargetError, match=cause) as refusal:
        design(channel, **options)
    limit = pickle.loads(pickle.dumps(refusal.value)).limit
    assert (refusal.value.parameter, str(refusal.value).endswith(f" {limit:g}")) == ("beta", True)
    assert design(channel, **options | {"beta": limit}).meets_checks
    with pytest.raises(mc.UnreachableTargetError):
        design(channel, **options | {"beta": 1.1 * limit})


def test_clearance_is_blamed_when_no_beta_would_do():
    with pytest.raises(mc.UnreachableTargetError) as refusal:
        mc.design_release(mc.Channel(degradation=0.1), 1500, 50, clearance=0.1)
    assert refusal.value.parameter == "clearance"
    with pytest.raises(mc.ParameterError, match="clearance must be at least 0"):
        mc.design_release(mc.Channel(), clearance=-1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "options"),
    [
        (MOTIONS["all at once"], {}),
        (MOTIONS["tethered"], {"clearance": 1e-3}),
        ({"degradation": 0.1}, {"clearance": 1.5e-3, "carriers": 5}),
    ],
)
def test_a_reliable_plan_holds_by_brute_force(settings, options):
    plan = mc.design_reliable_release(mc.Channel(**settings), 600, 20, reliability=0.9, **options)
    assert 0.89 < (brute_rates(plan, plan.check_times, 6000) >= 1).mean(axis=1).min() < 0.95


@pytest.mark.slow
def test_a_reliability_past_the_carriers_survival_is_refused_with_the_largest():
    channel, options = mc.Channel(degradation=0.3), {"duration": 600, "releases": 10, "clearance": 5e-4}
    with pytest.raises(mc.UnreachableTargetError, match="no carrier is left") as refusal:
        mc.design_reliable_release(channel, reliability=0.9, **options)
    survival, limit = np.exp(-5e-4 * 540), refusal.value.limit
    assert survival - 0.03 < limit < survival
    assert mc.design_reliable_release(channel, reliability=limit, **options).worst_reliability >= limit
