import numpy as np
import pytest
from scipy import stats

from mobmc_core.simulation import Moments, binomial_interval


def test_pooled_moments_are_those_of_all_samples():
    samples = 1e6 + np.random.default_rng(0).exponential(size=(3, 1000))
    pooled = Moments.pooled([Moments.of(part) for part in np.split(samples, [1, 300], axis=1)])
    assert pooled.count == 1000
    assert pooled.mean == pytest.approx(samples.mean(axis=1), rel=1e-14)
    assert pooled.std == pytest.approx(samples.std(axis=1, ddof=1), rel=1e-8)
    assert pooled.third == pytest.approx(stats.moment(samples, 3, axis=1), rel=1e-7)
    assert pooled.fourth == pytest.approx(stats.moment(samples, 4, axis=1), rel=1e-7)


def test_standard_errors_are_the_scatter_of_repeated_runs():
    runs = Moments.of(np.random.default_rng(0).exponential(size=(2000, 1000)))
    assert runs.mean_error.mean() == pytest.approx(runs.mean.std(), rel=0.05)
    assert runs.variance_error.mean() == pytest.approx(runs.variance.std(), rel=0.08)


@pytest.mark.parametrize("events", [0, 1, 40, 100])
def test_binomial_interval_is_scipys_exact_one(events):
    assert binomial_interval(events, 100) == pytest.approx(
        tuple(stats.binomtest(events, 100).proportion_ci())
    )
