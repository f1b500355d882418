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
    rough = poisson_tail(threshold, 1.0, above).roughly(*np.log([means, weights]).astype(np.float32))
    assert rough.largest * rough.share.sum() / (exact * weights).sum() == pytest.approx(1, rel=1e-3)
