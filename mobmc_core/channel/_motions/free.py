"""The paper's carrier, which passes through the receiver."""

import numpy as np

from mobmc_core._validation import Floats
from mobmc_core.channel import _radial as radial
from mobmc_core.channel._motions.radial import RadialMotion, Singles, squared_bridge
from mobmc_core.channel._special import Real


class FreeMotion(RadialMotion):
    """Lemma 1: the distance is the length of a 3-D Gaussian vector."""

    gaussian = True

    def _image_factor(self, start: Real, r: Floats, spread: Real) -> Floats:
        return -np.expm1(r * (-2 * start / spread**2))

    def log_cdf(self, r: Real, spread: Real) -> Floats:
        return radial.log_cdf(r, self.start, spread)

    def sf(self, r: Real, spread: Real) -> Floats:
        return radial.sf(r, self.start, spread)

    def mean(self, spread: Floats) -> Floats:
        return radial.mean(self.start, spread)

    def variance(self, spread: Floats) -> Floats:
        return radial.variance(self.start, spread)

    def bounced(self, r: Floats, free_end: Floats, spread: Real, generator: np.random.Generator) -> Floats:
        return free_end

    def sample(self, spread: Floats, generator: np.random.Generator) -> Floats:
        x, y, z = spread * generator.standard_normal((3, *spread.shape))
        return np.hypot(self.start + x, np.hypot(y, z))

    def bridge(
        self,
        final: Floats,
        spread: float,
        end_rank: Floats,
        walk: Singles,
        minimum_ranks: Singles,
        elapsed: Singles,
    ) -> Singles:
        spread /= self.start
        versine = versine_quantile(end_rank, final / spread**2)
        across = np.sqrt(versine * (2 - versine))
        return squared_bridge(walk, elapsed, spread, [(final, 1 - versine), (0.0, across), (0.0, 0.0)])


def versine_quantile(rank: Floats, focus: Floats) -> Floats:
    """1 − cos of the angle between the start and a position at a known distance r, seen from the receiver.

    The angle follows a von Mises-Fisher law, whose `focus` is r·start/spread².
    """
    return np.minimum(-np.log1p(rank * np.expm1(-2 * focus)) / focus, 2.0)
