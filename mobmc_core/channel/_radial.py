"""The length of a 3-D Gaussian vector (Lemma 1), in forms that neither overflow nor cancel.

The vector's mean has length `centre`, and each coordinate has deviation `spread` > 0.
"""

import numpy as np
from scipy.special import erf, erfc, exprel, ndtr

from mobmc_core._validation import Floats
from mobmc_core.channel._special import TINY, Real, log_normal_pdf, mills_ratio

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(14)


def sf(r: Real, centre: Real, spread: Real) -> Floats:
    z, shift, excess = r / spread, centre / spread, (r - centre) / spread
    return np.minimum(ndtr(-excess) + _beyond_normal_tail(z, shift, excess), 1.0)


def _beyond_normal_tail(z: Real, shift: Real, excess: Real) -> Floats:
    return ndtr(-z - shift) + 2 * z * np.exp(log_normal_pdf(excess)) * exprel(-2 * z * shift)


def log_cdf(r: Real, centre: Real, spread: Real) -> Floats:
    r, centre, spread = np.broadcast_arrays(r, centre, spread)
    z, shift = r / spread, centre / spread
    result = np.empty(z.shape)
    near_origin = z * np.maximum(shift, 1.0) < 2
    upper = ~near_origin & (r >= centre)
    lower = ~near_origin & ~upper
    if near_origin.any():
        result[near_origin] = _log_cdf_near_origin(z[near_origin], shift[near_origin])
    if upper.any():
        result[upper] = np.log1p(-sf(r[upper], centre[upper], spread[upper]))
    if lower.any():
        result[lower] = _log_cdf_lower(z[lower], shift[lower], ((centre - r) / spread)[lower])
    return result


def cdf_beyond_origin(r: Floats, centre: float, spread: Floats) -> Floats:
    """The CDF where r·max(centre, spread) >= 2·spread², so that its closed form keeps its digits."""
    z, shift, excess = r / spread, centre / spread, (r - centre) / spread
    return ndtr(excess) - _beyond_normal_tail(z, shift, excess)


def _log_cdf_near_origin(z: Floats, shift: Floats) -> Floats:
    # The closed form cancels down to z³ here; the density is nearly a polynomial, so integrate it.
    u = z[:, None] * (1 + _NODES) / 2
    tilt = u * shift[:, None]
    integral = z * ((u * u * np.exp(tilt - u * u / 2) * exprel(-2 * tilt)) @ _WEIGHTS)
    with np.errstate(divide="ignore"):
        return np.log(integral) + log_normal_pdf(shift)


def _log_cdf_lower(z: Floats, shift: Floats, deficit: Floats) -> Floats:
    tilt = -2 * z * shift
    scaled = mills_ratio(deficit) - np.exp(tilt) * mills_ratio(z + shift) - 2 * z * exprel(tilt)
    return np.log(np.maximum(scaled, TINY)) + log_normal_pdf(deficit)


def _mean_excess(shift: Floats) -> Floats:
    """The exponentially small part of the standardised mean, beyond shift + 1/shift."""
    return 2 * np.exp(log_normal_pdf(shift)) - (shift + 1 / shift) * erfc(shift / np.sqrt(2))


def mean(centre: float, spread: Floats) -> Floats:
    shift = centre / spread
    return spread * (2 * np.exp(log_normal_pdf(shift)) + (shift + 1 / shift) * erf(shift / np.sqrt(2)))


def variance(centre: float, spread: Floats) -> Floats:
    shift = np.maximum(centre / spread, 1.0)
    excess = _mean_excess(shift)
    narrow = spread**2 * (1 - shift**-2 - excess * (2 * (shift + 1 / shift) + excess))
    return np.where(centre > spread, narrow, centre**2 + 3 * spread**2 - mean(centre, spread) ** 2)
