"""The simulators' own form of a reactive receiver's rate."""

import mpmath as mp
import numpy as np
import pytest

from mobmc_core.simulation._surfaces.reactive import reactive_factor


@pytest.mark.parametrize("s", [0.1, 3.0, 29.9, 30.01, 100.0, 1e4])
def test_the_reactive_factor_is_right_on_both_sides_of_its_shortcut(s):
    u = np.concatenate([[0.0], np.geomspace(1e-4, 50, 40)])
    found = reactive_factor(u.copy(), np.array([s]))
    with mp.workdps(40):
        sums = [mp.mpf(each) + s for each in u]
        exact = [float(1 - mp.sqrt(mp.pi) * s * mp.exp(z * z) * mp.erfc(z)) for z in sums]
    np.testing.assert_allclose(found, exact, rtol=1e-6)
