import numpy as np
import pytest
from scipy.optimize import curve_fit

import mobmc_core as mc

HOUR = 3600.0
TIMES = HOUR * np.array([0.25, 0.5, 1, 2, 3, 4, 6, 8, 12, 16, 20, 24, 36, 48])
# Written afresh, with times in hours.
LAWS = {
    "zero_order": (lambda t, end: np.minimum(t / end, 1), [30]),
    "first_order": (lambda t, k: 1 - np.exp(-k * t), [0.1]),
    "higuchi": (lambda t, end: np.minimum(np.sqrt(t / end), 1), [60]),
    "power_law": (lambda t, end, n: np.minimum((t / end) ** n, 1), [55, 0.3]),
    "weibull": (lambda t, k, n: 1 - np.exp(-((k * t) ** n)), [0.08, 1.7]),
}


def measured(name, seed=0, noise=0.01):
    law, values = LAWS[name]
    return mc.ReleaseCurve(
        TIMES, law(TIMES / HOUR, *values) + np.random.default_rng(seed).normal(0, noise, 14)
    )


def in_hours(values):
    factors = {"release_time": 1 / HOUR, "release_rate": HOUR, "exponent": 1}
    return [value * factors[name] for name, value in values.items()]


@pytest.mark.parametrize("name", LAWS)
def test_values_errors_and_aicc_are_those_of_a_fit_started_at_the_truth(name):
    curve, (law, truth) = measured(name), LAWS[name]
    values, covariance = curve_fit(law, TIMES / HOUR, curve.fractions, truth, xtol=1e-13, ftol=1e-13)
    fit = mc.fit_kinetics(curve, name)
    np.testing.assert_allclose(in_hours(fit.parameters), values, rtol=1e-6)
    np.testing.assert_allclose(in_hours(fit.errors), np.sqrt(np.diag(covariance)), rtol=1e-4)
    np.testing.assert_allclose(fit(TIMES), law(TIMES / HOUR, *values), atol=1e-7)
    squares, free = np.sum((fit(TIMES) - curve.fractions) ** 2), len(truth) + 1
    assert fit.rmse == pytest.approx(np.sqrt(squares / 14))
    assert fit.aicc == pytest.approx(14 * np.log(squares / 14) + 2 * free * 14 / (14 - free - 1))
    assert (fit.measured_until, fit.notes) == (48 * HOUR, ())


@pytest.mark.parametrize("name", LAWS)
@pytest.mark.parametrize("noise", [0, 0.01])
def test_the_true_law_ranks_first(name, noise):
    rankings = [mc.rank_kinetics(measured(name, seed, noise)) for seed in range(5)]
    assert sum(fits[0].name == name for fits in rankings) >= (4 if noise else 5)
    assert [fit.aicc for fit in rankings[0]] == sorted(fit.aicc for fit in rankings[0])


@pytest.mark.parametrize("seed", range(12))
def test_no_point_of_a_fine_grid_fits_better(seed):
    rng = np.random.default_rng(seed)
    hours = np.sort(rng.uniform(0, 1, rng.integers(5, 25)) ** 2)
    shape = 1 - np.exp(-((hours * 10 ** rng.uniform(-1.5, 1.3)) ** rng.uniform(0.2, 3)))
    fractions = np.abs(shape * rng.uniform(0.6, 1.15) * rng.normal(1, 0.08, hours.size))
    grid = [np.geomspace(1e-3, 1e3, 500)[:, None, None], np.geomspace(0.05, 10, 60)[:, None]]
    for fit in mc.rank_kinetics(mc.ReleaseCurve(hours * HOUR, fractions)):
        trials = LAWS[fit.name][0](hours, *grid[: len(fit.parameters)])
        assert fit.rmse <= np.sqrt(np.mean((trials - fractions) ** 2, axis=2).min()) * (1 + 1e-9)


def test_vessels_that_differ_set_the_error():
    rates = np.array([0.08, 0.1, 0.12])
    fractions = 1 - np.exp(-np.outer(rates, TIMES / HOUR))
    fit = mc.fit_kinetics(
        mc.ReleaseCurve(np.tile(TIMES, 3), fractions.ravel(), np.repeat([1, 2, 3], 14)), "first_order"
    )
    assert in_hours(fit.errors) == pytest.approx([rates.std(ddof=1) / np.sqrt(3)], rel=0.05)


def test_a_wrong_shape_and_an_unfinished_curve_are_noted():
    assert "streaks" in mc.fit_kinetics(measured("weibull"), "higuchi").notes[-1]
    assert (
        "Only 10% had left"
        in mc.fit_kinetics(mc.ReleaseCurve(TIMES, TIMES / TIMES[-1] / 10), "zero_order").notes[0]
    )


def test_a_curve_that_is_over_before_the_first_sample_fixes_nothing():
    fit = mc.fit_kinetics(mc.ReleaseCurve(TIMES, np.ones(14)), "higuchi")
    assert fit.errors["release_time"] == np.inf and "barely fix" in fit.notes[0]


@pytest.mark.parametrize(
    ("curve", "name", "message"),
    [
        (measured("weibull"), "Weibul", "kinetics must be one of"),
        ({"a": measured("weibull")}, "weibull", "curve must be one of the curves"),
        (mc.ReleaseCurve([0, 1, 2], [0, 0.1, 0.2]), "weibull", "at least 3 times after 0"),
        (mc.ReleaseCurve([1, 2, 3], [0, 0, 0]), "higuchi", "no release"),
    ],
)
def test_what_cannot_be_fitted_is_refused(curve, name, message):
    with pytest.raises(mc.ParameterError, match=message):
        mc.fit_kinetics(curve, name)
