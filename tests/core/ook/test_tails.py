"""The tabled Poisson tails, against SciPy's."""

import numpy as np
import pytest
from scipy.stats import poisson

from mobmc_core.ook._errors.tails import poisson_tail


@pytest.mark.parametrize(("threshold", "above"), [(3, True), (40, True), (40, False), (300, False)])
def test_single_precision_keeps_the_samples_that_matter_once_weighted(threshold, above):
    means = np.geomspace(1, 3 * threshold, 200)[None]
    exact = (poisson.sf if above else poisson.cdf)(threshold, means)
    # The likeliest errors are the rarest samples, so that the weighted sum is far below the largest tail.
    weights = 1e-60 / exact**0.9
    rough = poisson_tail(threshold, 1.0, above)(*np.log([means, weights]).astype(np.float32))
    assert rough.largest * rough.share.sum() / (exact * weights).sum() == pytest.approx(1, rel=1e-3)


@pytest.mark.parametrize(
    ("threshold", "above"), [(0, False), (3, True), (40, False), (5000, True), (5000, False)]
)
def test_each_tail_keeps_its_digits_far_below_the_range_of_single_precision(threshold, above):
    means = np.maximum(np.sqrt(threshold) + np.linspace(-8, 8, 300), 1.0)[:, None] ** 2
    found = poisson_tail(threshold, 1.0, above)(
        np.log(means).astype(np.float32), np.zeros(means.shape, np.float32)
    )
    assert found.largest == pytest.approx(
        (poisson.sf if above else poisson.cdf)(threshold, means[:, 0]), rel=1e-3, abs=0
    )
