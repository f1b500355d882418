"""The stepper in a flow, against closed forms. Lengths and times are of order 1, and D = 0.5."""

import numpy as np
import pytest
from scipy import stats

from mobmc_core.simulation._sphere import ReflectingSphere
from mobmc_core.simulation._stepper import Boundary, Flow, Stepper, displacements, distance
from tests.core.simulation.reference import assert_fractions_agree, reflected_cdf

COUNT = 40_000


class AbsorbingPlane(Boundary):
    """At x = 0. Given its ends, a step is a Brownian bridge whatever the uniform drift."""

    def meet(self, start, end, variance, rng):
        return np.flatnonzero(2 * start[0] * end[0] < variance * rng.standard_exponential(start.shape[1]))


def uniform(*velocity, longest_step=np.inf):
    return Flow(lambda positions: np.array(velocity)[:, None], longest_step)


def moved(stepper, duration, shared=0.0, r0=2.0):
    """One step, in which the caller draws the part `shared` of the variance."""
    rng = np.random.default_rng(0)
    shift = displacements(shared * duration, COUNT, rng) if shared else None
    own = (1 - shared) * duration
    return stepper.step(stepper.start(r0, COUNT), duration, own, rng, shift, shared * duration)


def test_a_uniform_flow_shifts_the_gaussian():
    end, removed = moved(Stepper(flow=uniform(1.5, -0.5, 0.0)), 3.0)
    assert not removed.size
    for axis, mean in zip(end, (2.5, -1.5, 0.0), strict=True):
        assert stats.kstest(axis, stats.norm(mean, np.sqrt(3)).cdf).pvalue > 1e-3


@pytest.mark.parametrize(("longest_step", "shared"), [(np.inf, 0), (0.3, 0), (0.3, 0.8)])
def test_first_passage_to_a_plane_with_drift_is_inverse_gaussian(longest_step, shared):
    stepper, times = (
        Stepper((AbsorbingPlane(),), uniform(1.5, 0.0, 0.0, longest_step=longest_step)),
        [0.5, 2.0],
    )
    absorbed = [moved(stepper, time, shared)[1].size / COUNT for time in times]
    assert_fractions_agree(absorbed, COUNT, stats.invgauss(mu=1 / 3, scale=4).cdf(times))


@pytest.mark.parametrize("shared", [0, 0.8])
def test_a_shear_gives_the_known_mean_and_covariance(shared):
    rate, t = 1.5, 2.0
    shear = Flow(lambda positions: np.array([[0.0], [rate], [0.0]]) * positions[0], longest_step=0.1)
    (x, y, _), _ = moved(Stepper(flow=shear), t, shared)
    variance, covariance = t + rate**2 * t**3 / 3, rate * t**2 / 2
    assert y.mean() == pytest.approx(-2 * rate * t, abs=4 * np.sqrt(variance / COUNT))
    assert np.cov(x, y) == pytest.approx(np.array([[t, covariance], [covariance, variance]]), rel=0.03)


def test_the_flow_is_integrated_to_second_order():
    def error(longest_step):
        rotation = Flow(lambda positions: np.cross([0, 0, 1], positions, axis=0), longest_step)
        stepper = Stepper(flow=rotation)
        end, _ = stepper.step(stepper.start(1.0, 1), np.pi, 0.0, np.random.default_rng(0))
        return np.linalg.norm(end[:, 0] - [1, 0, 0])

    assert error(np.pi / 32) / error(np.pi / 64) == pytest.approx(4, rel=0.05)


@pytest.mark.parametrize(("flow", "ndim"), [(None, 1), (uniform(0.0, 0.0, 0.0, longest_step=0.5), 2)])
def test_distances_and_positions_bounce_alike(flow, ndim):
    end, _ = moved(Stepper((ReflectingSphere(1.5),), flow), 2.0)
    assert end.ndim == ndim
    assert stats.kstest(distance(end), reflected_cdf, (2.0, 1.5, 0.5, 2.0)).pvalue > 1e-3


def test_two_boundaries_remove_each_walker_once():
    end, removed = moved(Stepper((AbsorbingPlane(), AbsorbingPlane())), 4.0)
    assert np.unique(removed).size == removed.size
    assert np.delete(end[0], removed).max() < 0
