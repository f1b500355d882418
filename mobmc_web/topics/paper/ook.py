"""Figs. 7 to 9: on-off keying, at the printed receiver diffusion and at a slower one."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
from scipy.optimize import brentq

import mobmc_core as mc
from mobmc_web.results import Axis, Series
from mobmc_web.results.formatting import rounded
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.presets import SLOW_RECEIVER
from mobmc_web.topics.ook.designs import designs_of, link_of
from mobmc_web.topics.ook.settings import FORM
from mobmc_web.topics.paper.claim import About, AtLeast, Claim, checked
from mobmc_web.topics.paper.figure import PALETTE, Drawing, Figure

_PRINTED = Scenario.build(FORM, {"d_rx": 1e-11, "duration": 300, "bits": 30, "noise": 1, "molecules": 1e4})
_SLOW = _PRINTED.changed({"d_rx": SLOW_RECEIVER})
_BUDGETS = {"A = 10³": 1e3, "A = 10⁴": 1e4, "A = 10⁵": 1e5}
_DURATIONS = {f"T = {duration} s": duration for duration in (100, 300, 3000)}
_EFFICIENCIES = {f"ψ = {psi}": psi for psi in (0.01, 0.02, 0.05)}
_BITS = np.arange(1, _PRINTED["bits"] + 1)
_EXAMPLE_TIME = 300.0

Draw = Callable[[dict[str, Scenario]], Drawing]


def _varied(base: Scenario, key: str, values: Mapping[str, float]) -> dict[str, Scenario]:
    return {name: base.changed({key: value}) for name, value in values.items()}


def _release(settings: dict[str, Scenario]) -> Drawing:
    series = []
    for (name, scenario), role in zip(settings.items(), PALETTE, strict=True):
        uniform, best = designs_of(scenario)
        series.append(Series(f"{name}, best", _BITS, best.alpha, role, "linepoints"))
        series.append(Series(f"{name}, uniform", _BITS, uniform.alpha, role, "dash"))
    return Axis("Bit i"), Axis("Molecules α_i", log=True), series


def _worst_ber(settings: dict[str, Scenario]) -> Drawing:
    budgets, series = np.geomspace(1e3, 1e5, 9), []
    for (name, scenario), role in zip(settings.items(), PALETTE, strict=True):
        designs = [designs_of(scenario.changed({"molecules": budget})) for budget in budgets.tolist()]
        uniform, best = np.transpose([[design.max_ber for design in pair] for pair in designs])
        series.append(Series(f"{name}, best", budgets, best, role, "linepoints"))
        series.append(Series(f"{name}, uniform", budgets, uniform, role, "dash"))
    return Axis("Molecules per frame A", log=True), Axis("Worst BER", log=True), series


def _ber_of_each_bit(settings: dict[str, Scenario]) -> Drawing:
    uniform, best = designs_of(*settings.values())
    series = [
        Series("Best release", _BITS, best.ber, "design", "linepoints"),
        Series("Uniform", _BITS, uniform.ber, "uniform", "dash"),
    ]
    return Axis("Bit i"), Axis("BER"), series


def _efficient(scenario: Scenario, t: np.ndarray | float = _EXAMPLE_TIME) -> float:
    return scenario.channel.absorption(t, link_of(scenario).interval).sf(scenario["psi"])


def _efficiency(settings: dict[str, Scenario]) -> Drawing:
    times = 1000 * np.linspace(0, 1, 201) ** 2
    series = [
        Series(name, times, _efficient(scenario, times), role)
        for (name, scenario), role in zip(settings.items(), PALETTE, strict=True)
    ]
    example = Series("The paper's example", [_EXAMPLE_TIME], [_PRINTED["probability"]], "reference", "points")
    return Axis("Release time t", "s"), Axis("Pr(p > ψ)", range=(-0.02, 1.02)), [*series, example]


def _pair(
    id: str, title: str, caption: str, draw: Draw, settings: Callable[[Scenario], dict[str, Scenario]]
) -> list[Figure]:
    """The figure at the printed D_Rx, and again at the slower one."""
    printed, slow = settings(_PRINTED), settings(_SLOW)
    guess = (
        f"The same with D_Rx = {rounded(SLOW_RECEIVER, 1)} m²/s. That value is our guess, not the authors'."
    )
    return [
        Figure(id, f"{title}, printed D_Rx", caption, partial(draw, printed), printed),
        Figure(f"{id}-slow", f"{title}, slow receiver", guess, partial(draw, slow), slow),
    ]


FIGURES = (
    *_pair(
        "fig7",
        "Fig. 7. Release for each bit",
        "T = 300 s. The threshold is the best one for a uniform release, and is kept for the best release.",
        _release,
        lambda base: _varied(base, "molecules", _BUDGETS),
    ),
    *_pair(
        "fig8",
        "Fig. 8. Worst BER in a frame",
        "By the paper's formula, with Gaussian counts and no interference. The live page shows what both change.",
        _worst_ber,
        lambda base: _varied(base.changed({"molecules": 1e5}), "duration", _DURATIONS),
    ),
    *_pair(
        "fig8-inset",
        "Fig. 8, inset. BER of each bit",
        "A = 10⁴ and T = 300 s. The best release gives every bit the same error rate.",
        _ber_of_each_bit,
        lambda base: {"A = 10⁴, T = 300 s": base},
    ),
    *_pair(
        "fig9",
        "Fig. 9. Efficient use of molecules",
        "T_b = 10 s. The paper's text has the curve for ψ = 0.02 on or above the point. The other ψ are our choice.",
        _efficiency,
        lambda base: _varied(base, "psi", _EFFICIENCIES),
    ),
)


def _gain(scenario: Scenario) -> float:
    uniform, best = designs_of(scenario)
    return uniform.max_ber / best.max_ber


def _evenness(scenario: Scenario) -> float:
    ber = designs_of(scenario)[1].ber
    return ber.max() / ber.min()


def _growth(scenario: Scenario) -> float:
    alpha = designs_of(scenario)[1].alpha
    return np.min(alpha[1:] / alpha[:-1])


def _longest_frame(scenario: Scenario) -> float:
    return mc.max_frame_duration(
        scenario.channel, link_of(scenario).interval, scenario["psi"], scenario["probability"]
    )


def _receiver_for_frame(duration: float) -> Scenario:
    """The D_Rx, to two digits, whose longest frame is `duration`."""

    def excess(power: float) -> float:
        return _longest_frame(_PRINTED.changed({"d_rx": 10**power})) - duration

    return _PRINTED.changed({"d_rx": f"{10 ** brentq(excess, -15, -11, xtol=1e-4):.2g}"})


def _named(scenario: Scenario, digits: int = 1) -> tuple[str, Scenario]:
    return f"D_Rx = {rounded(scenario['d_rx'], digits)} m²/s", scenario


def claims() -> list[Claim]:
    long_frame = {"molecules": 1e5, "duration": 3000}
    fitted = _receiver_for_frame(310)
    return [
        checked(
            "Fig. 7",
            "The best release grows from bit to bit: least ratio of neighbours, A = 10⁴",
            AtLeast("above 1", 1),
            _growth,
            _PRINTED,
        ),
        checked(
            "Fig. 8",
            "The best release evens out the BER: worst bit over best bit, A = 10⁴",
            About("about 1", 1, 0.1),
            _evenness,
            _PRINTED,
        ),
        checked(
            "Fig. 8",
            "Factor by which the best release lowers the worst BER, A = 10⁵, T = 3000 s",
            About("8", 8, 1),
            _gain,
            _PRINTED.changed(long_frame),
            instead=_named(_SLOW.changed(long_frame)),
        ),
        checked(
            "Fig. 9",
            "Pr(p > 0.02) at t = 300 s",
            AtLeast("at least 0.8", 0.8),
            _efficient,
            _PRINTED,
            instead=_named(_SLOW),
        ),
        checked(
            "Fig. 9",
            "Longest frame T* for ψ = 0.02 and P = 0.8",
            About("310 s", 310, 10),
            _longest_frame,
            _PRINTED,
            show="{:.1f} s".format,
            instead=_named(fitted, 2),
            remark=(
                "That D_Rx is fitted to this very number, so coming close proves nothing. It gives a factor of "
                f"{rounded(_gain(fitted.changed(long_frame)))} in Fig. 8. The slow receiver has "
                f"T* = {_longest_frame(_SLOW):.0f} s, so 310 s is safe there, though not the longest."
            ),
        ),
    ]
