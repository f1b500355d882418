"""Error rates as text and as curves, with their uncertainty."""

from dataclasses import replace

import numpy as np

import mobmc_core as mc
from mobmc_web.results import Series
from mobmc_web.results.formatting import rounded

SMALLEST_BER = 1e-300
NAMES = {"worst": "Worst BER", "mean": "Mean BER"}


def model_name(link: mc.OokLink) -> str:
    if link.isi and link.memory is not None:
        return f"memory of {link.memory}"
    return {
        ("gaussian", False): "paper's model",
        ("poisson", False): "Poisson counts",
        ("gaussian", True): "with interference",
        ("poisson", True): "full model",
    }[link.counting, link.isi]


def ber_text(ber: float) -> str:
    return rounded(ber) if ber >= SMALLEST_BER else "under 10⁻³⁰⁰"


def error_text(design: mc.OokDesign, objective: str) -> str:
    """Empty if nothing was sampled."""
    if objective == "mean":
        value, error = design.mean_ber, design.ber_error.mean()
    else:
        value, error = design.max_ber, design.ber_error[design.ber.argmax()]
    if not error:
        return ""
    return f"± {rounded(2 * error, 2)} (95%)" if error > 1e-5 * value else "sampled, to the digits shown"


def line_style(bits: int) -> str:
    return "linepoints" if bits <= 60 else "line"


def ber_series(name: str, design: mc.OokDesign, role: str, style: str) -> Series:
    series = Series(
        name, np.arange(1, design.ber.size + 1), design.ber, role, style if design.ber.size > 1 else "points"
    )
    if not design.ber_error.any():
        return series
    margin = 2 * design.ber_error
    return replace(series, low=np.maximum(design.ber - margin, design.ber / 100), high=design.ber + margin)
