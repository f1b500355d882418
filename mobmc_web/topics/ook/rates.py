"""Error rates as text and as curves, with their uncertainty."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

import mobmc_core as mc
from mobmc_web.results import Axis, Plot, Series
from mobmc_web.results.formatting import rounded

SMALLEST_BER = 1e-300
NAMES = {"worst": "Worst BER", "mean": "Mean BER"}
PHRASES = {"worst": "worst bit's error rate", "mean": "mean error rate"}
# An axis of error rates stops at the first. It goes on to show the page's own rate, but never past the second.
_USUAL_FLOOR, _LOWEST_FLOOR = 1e-12, 1e-20


def key_for(name: str, objective: str) -> str:
    return f"{name}_mean_ber" if objective == "mean" else f"{name}_ber"


def model_name(link: mc.OokLink) -> str:
    if link.isi and link.memory is not None:
        return f"memory of {link.memory}"
    return {
        ("gaussian", False): "paper's model",
        ("poisson", False): "Poisson counts",
        ("gaussian", True): "with interference",
        ("poisson", True): "Poisson with ISI",
    }[link.counting, link.isi]


def model_phrase(link: mc.OokLink) -> str:
    return "the paper's model" if model_name(link) == "paper's model" else "the selected model"


def ber_text(ber: float) -> str:
    return rounded(ber) if ber >= SMALLEST_BER else "under 10⁻³⁰⁰"


def threshold_text(threshold: float) -> str:
    return f"{threshold:,.0f}" if threshold % 1 == 0 or abs(threshold) >= 1e4 else rounded(threshold, 4)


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


def ber_plot(
    plot_id: str,
    title: str,
    x: Axis,
    series: Sequence[Series],
    own: float,
    note: str = "",
    label: str = "Bit error rate",
) -> Plot:
    """Error rates on a logarithmic axis that vanishing ones do not stretch. `own` is the rate to keep in sight."""
    floor = min(_USUAL_FLOOR, max(10 ** np.floor(np.log10(max(own, SMALLEST_BER) / 3)), _LOWEST_FLOOR))
    curves = {each.name: np.asarray(each.y) for each in series if each.style != "mark"}
    if all(y.min() >= floor for y in curves.values()):
        return Plot(plot_id, title, x, Axis(label, log=True), tuple(series), note)
    if hidden := [f"“{name}”" for name, y in curves.items() if y.max() < floor]:
        note = f"{note} Off the plot, below {rounded(floor, 1).removeprefix('1 × ')}: {', '.join(hidden)}.".strip()
    return Plot(plot_id, title, x, Axis(label, log=True, range=(float(floor), 1.0)), tuple(series), note)


def ber_series(name: str, design: mc.OokDesign, role: str, style: str) -> Series:
    series = Series(
        name, np.arange(1, design.ber.size + 1), design.ber, role, style if design.ber.size > 1 else "points"
    )
    if not design.ber_error.any():
        return series
    margin = 2 * design.ber_error
    return replace(series, low=np.maximum(design.ber - margin, design.ber / 100), high=design.ber + margin)
