"""Special functions that the receivers and the motions share, in forms that do not cancel."""

import numpy as np
from scipy.special import erfcx

from mobmc_core._validation import Floats

Real = Floats | float
SQRT_PI = np.sqrt(np.pi)
LOG_SQRT_2PI = 0.5 * np.log(2 * np.pi)
TINY = np.finfo(float).tiny
_LEAST_EXPONENT = -340.0
_SERIES_FROM = 30.0


def flushed_exp(exponent: Real) -> Floats:
    """exp, but 0 where its square would be one of the slow subnormal numbers."""
    values = np.exp(np.maximum(exponent, _LEAST_EXPONENT))
    values *= exponent > _LEAST_EXPONENT
    return values


def log_normal_pdf(z: Real) -> Floats:
    return -0.5 * np.square(z) - LOG_SQRT_2PI


def mills_ratio(z: Real) -> Floats:
    return np.sqrt(np.pi / 2) * erfcx(z / np.sqrt(2))


def erfcx_and_fall(z: Real) -> tuple[Floats, Floats]:
    """erfcx(z), and 1/√π − z·erfcx(z), which is half the rate at which it falls."""
    value = erfcx(z)
    fall = np.asarray(1 / SQRT_PI - z * value)
    far = np.asarray(z > _SERIES_FROM)
    if far.any():
        y = 0.5 * np.square(1 / np.asarray(z)[far])
        fall[far] = y / SQRT_PI * (1 - y * (3 - y * (15 - y * (105 - y * (945 - 10395 * y)))))
    return value, fall


def mean_fall(start: Floats, span: Floats, at_end: Floats) -> Floats:
    """(erfcx(start) − at_end)/span, where at_end is erfcx(start + span). Over a short span it integrates the slope."""
    with np.errstate(divide="ignore", invalid="ignore"):
        result = np.asarray((erfcx(start) - at_end) / span)
    short = np.abs(span) < 1e-3 * np.maximum(start, 1.0)
    if short.any():
        start, span = (np.broadcast_to(values, short.shape)[short] for values in (start, span))
        nodes = (0.5 - 0.5 / np.sqrt(3), 0.5 + 0.5 / np.sqrt(3))
        result[short] = sum(erfcx_and_fall(start + node * span)[1] for node in nodes)
    return result


def robin_bracket(u: Real, s: Real) -> Floats:
    """1/√π − s·erfcx(u + s), for u, s >= 0: what a surface with a Robin condition adds to a Gaussian."""
    value, fall = erfcx_and_fall(u + s)
    fall += u * value
    return fall
