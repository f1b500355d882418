"""The channel page's simulation: Brownian carriers for the laws of r, h and p, and molecules for the CIR itself."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

import mobmc_core as mc
from mobmc_core._validation import Floats
from mobmc_core.channel import bars_bouncing, nearest_distance, receiver_of, response_bounds
from mobmc_core.simulation import Moments, simulate_places
from mobmc_web.results import Answer, Plot, Series
from mobmc_web.scenario import Scenario
from mobmc_web.topics.channel import simulation_round
from mobmc_web.topics.channel.settings import FORM
from mobmc_web.topics.channel.simulation_grid import grid_of
from mobmc_web.topics.common.estimates import (
    Analytic,
    Bounds,
    Deviation,
    Estimate,
    Mean,
    Rate,
    Share,
    cdf_error,
)
from mobmc_web.topics.common.points import RISK, log_points, number, overlay, points
from mobmc_web.topics.common.sampled import Draw, SampledJob, Tally, Totals
from mobmc_web.topics.common.verdict import Comparison, reflection, verdict, without_bounce
from mobmc_web.topics.common.workload import Workload

_MOLECULES_PER_PATH = 10
# A molecule that is never absorbed costs more to follow.
_SECONDS_PER_PATH, _SECONDS_IF_NONE_IS_ABSORBED = 3e-5, 8e-5
# The runs, with the name and colour of their points. In the first the carrier moves as the analysis has it.
_RUNS = {"free": ("Simulated", "simulation"), "reflected": ("Simulated, full model", "real")}
_QUADRATURE_SLACK = 1e-3
# Far downstream, a smaller moment may come from carriers that are even further out than `response_bounds` looks.
_NEGLIGIBLE_IN_FLOW = 1e-40


class ChannelSimulation(SampledJob):
    form = FORM
    realisations = f"paths, with {_MOLECULES_PER_PATH} times as many molecules"

    def workload(self, scenario: Scenario) -> Workload:
        channel = scenario.channel
        return Workload.of(scenario, _seconds_per_path(channel) + simulation_round.seconds_per_path(channel))

    def simulate(self, scenario: Scenario, draw: Draw) -> Tally:
        runs = _runs(scenario)
        round_cost = (
            5 * simulation_round.seconds_per_path(scenario.channel) / _seconds_per_path(scenario.channel)
        )
        molecules, *carriers, rounded = draw.split([4] + [1] * len(runs) + [round_cost])
        tally: Tally = {"molecules": _follow_molecules(scenario, molecules)}
        for run, part in zip(runs, carriers, strict=True):
            found = _follow_carriers(scenario, part, reflect=run == "reflected")
            tally |= {f"{run} {key}": value for key, value in found.items()}
        return tally | simulation_round.follow(scenario, rounded)

    def report(self, scenario: Scenario, totals: Totals, final: bool) -> Answer:
        analysed, *reflected = (_comparisons(scenario, totals, run) for run in _runs(scenario))
        molecules = _molecule_comparison(scenario, totals)
        like_for_like = [*analysed.values(), molecules, *_correlation_comparison(scenario, totals)]
        unit = grid_of(scenario).page.plot("cir_t").y.unit
        mean = number("cir_mean", "Simulated mean CIR", analysed["h mean"].simulated, unit)
        plots = (
            *_overlays(scenario, totals, analysed, *reflected),
            _molecule_plot(scenario, molecules.simulated, simulation_round.series(scenario, totals)),
        )
        omissions = [each for run in reflected for each in reflection(scenario.channel, list(run.values()))]
        judged = verdict(like_for_like, omissions, final=final) + without_bounce(scenario.channel)
        return judged + simulation_round.difference(scenario, totals) + Answer(numbers=(mean,), plots=plots)


def _seconds_per_path(channel: mc.Channel) -> float:
    if not receiver_of(channel).absorbs:
        return _SECONDS_IF_NONE_IS_ABSORBED
    # In a flow h is a series, which grows with the Péclet number.
    return 1e-4 * (1 + 0.5 * channel.peclet**0.5) if channel.flow else _SECONDS_PER_PATH


def _runs(scenario: Scenario) -> list[str]:
    return list(_RUNS)[: 1 if scenario["reflect"] or bars_bouncing(scenario.channel) else None]


def _follow_molecules(scenario: Scenario, draw: Draw) -> np.ndarray:
    """How many were absorbed in each bin or, by a passive receiver, were inside at its centre."""
    bins, count = grid_of(scenario).molecule_bins, draw.count * _MOLECULES_PER_PATH
    absorbs = receiver_of(scenario.channel).absorbs
    times = np.r_[bins.low[0], bins.high] if absorbs else bins.centre
    fractions = mc.simulate_molecules(scenario.channel, times, count, draw.seed, progress=draw.tick)
    return np.rint(count * (np.diff(fractions) if absorbs else fractions))


def _follow_carriers(scenario: Scenario, draw: Draw, reflect: bool) -> Tally:
    channel, grid, t, tau = scenario.channel, grid_of(scenario), scenario["t"], scenario["tau"]
    times = np.r_[t, grid.times, t + grid.lags]
    distances, angles = simulate_places(channel, times, draw.count, draw.seed, reflect)

    def at(response: Callable[..., Floats], which: int | slice, delay: float | Floats) -> Floats:
        return response(distances.T[which], delay, None if angles is None else angles.T[which])

    cir = at(channel.cir_at, 0, tau)
    samples = {"r": distances.T[0], "h": cir, "p": at(channel.absorption_at, 0, scenario["t_b"])}
    draw.tick(0.3)
    tally: Tally = {"cir_tau": Moments.of(at(channel.cir_at, 0, grid.delays[:, None]))}
    draw.tick(0.6)
    tally["cir_t"] = Moments.of(at(channel.cir_at, np.s_[1 : 1 + grid.times.size], tau))
    tally |= {symbol: Moments.of(values) for symbol, values in samples.items()}
    for symbol, bins in grid.bins.items():
        below = np.searchsorted(np.sort(samples[symbol]), [bins.low, bins.centre, bins.high], side="right")
        tally |= {f"{symbol}_cdf": below[1], f"{symbol}_pdf": below[2] - below[0]}
    if grid.lags.size and not reflect:
        # Half the mean square of this difference is 1 − ρ, and has far less scatter than a mean product.
        later = at(channel.cir_at, np.s_[1 + grid.times.size :], tau)
        scores = _standard_scores(scenario, np.vstack([cir, later]))
        tally["correlation"] = Moments.of((scores[1:] - scores[0]) ** 2 / 2)
    return tally


def _standard_scores(scenario: Scenario, cir: Floats) -> Floats:
    """`cir` has one row for the time t, and one for each lag after it."""
    law = scenario.channel.cir(scenario["t"] + np.r_[0, grid_of(scenario).lags][:, None], scenario["tau"])
    return (cir - law.mean()) / law.std()


@dataclass(frozen=True)
class _Quantity:
    name: str
    law: mc.Distribution
    bounds: Bounds


@lru_cache(maxsize=4)
def _quantities(scenario: Scenario) -> dict[str, _Quantity]:
    channel, grid = scenario.channel, grid_of(scenario)
    t, tau, t_b = scenario["t"], scenario["tau"], scenario["t_b"]

    def cir(name: str, t: float | Floats, tau: float | Floats) -> _Quantity:
        return _Quantity(name, channel.cir(t, tau), response_bounds(channel, channel.cir_at, t, tau))

    return {
        "r": _Quantity("r", channel.distance(t), response_bounds(channel, lambda r, *_: r, t, tau)),
        "h": cir("h", t, tau),
        "p": _Quantity(
            "p", channel.absorption(t, t_b), response_bounds(channel, channel.absorption_at, t, t_b)
        ),
        "cir_tau": cir("h against τ", t, grid.delays),
        "cir_t": cir("h against t", grid.times, tau),
    }


def _comparisons(scenario: Scenario, totals: Totals, run: str) -> dict[str, Comparison]:
    quantities, found = _quantities(scenario), {}
    negligible = _NEGLIGIBLE_IN_FLOW * bool(scenario.channel.flow)
    for key, quantity in quantities.items():
        moments, law = totals.moments(f"{run} {key}"), quantity.law
        mean, deviation = Mean(moments, quantity.bounds), Deviation(moments, quantity.bounds)
        found[f"{key} mean"] = Comparison(
            f"the mean of {quantity.name}", mean, Analytic(law.mean(), negligible)
        )
        # Along a whole curve, the deviation is largest where it comes from carriers too rare to sample.
        found[f"{key} std"] = Comparison(
            f"the deviation of {quantity.name}",
            deviation,
            Analytic(law.std(), negligible),
            needed=key == quantity.name,
        )
    for symbol, bins in grid_of(scenario).bins.items():
        law, cdf_slack = quantities[symbol].law, 0.0 if symbol == "r" else cdf_error(scenario.channel)
        cumulative = Share(totals.events(f"{run} {symbol}_cdf"), totals.count)
        found[f"{symbol}_cdf"] = Comparison(
            f"the CDF of {symbol}", cumulative, Analytic(law.cdf(bins.centre), cdf_slack)
        )
        density, expected = (
            Rate(totals.events(f"{run} {symbol}_pdf"), totals.count, 1 / bins.width),
            bins.average(law.pdf, _closest_values(scenario)[symbol]),
        )
        found[f"{symbol}_pdf"] = Comparison(
            f"the PDF of {symbol}",
            density,
            Analytic(expected, _QUADRATURE_SLACK * expected + cdf_slack / bins.width),
        )
    return found


def _closest_values(scenario: Scenario) -> dict[str, float]:
    """r, h and p as near as a carrier can be outside the receiver. Their densities may jump there."""
    channel = scenario.channel
    r = nearest_distance(channel)
    return {"r": r, "h": channel.cir_at(r, scenario["tau"]), "p": channel.absorption_at(r, scenario["t_b"])}


def _molecule_comparison(scenario: Scenario, totals: Totals) -> Comparison:
    channel, bins = scenario.channel, grid_of(scenario).molecule_bins
    if not receiver_of(channel).absorbs:
        scale, expected = np.ones(bins.width.size), channel.cir_at(channel.r0, bins.centre)
    else:
        scale, expected = 1 / bins.width, bins.average(lambda tau: channel.cir_at(channel.r0, tau))
    seen = Rate(totals.events("molecules"), totals.count * _MOLECULES_PER_PATH, scale)
    return Comparison("the CIR of single molecules", seen, Analytic(expected, _QUADRATURE_SLACK * expected))


@lru_cache(maxsize=4)
def _expected_decorrelation(scenario: Scenario) -> tuple[Analytic, Bounds]:
    channel, t, tau = scenario.channel, scenario["t"], scenario["tau"]
    times = t + np.r_[0, grid_of(scenario).lags]
    extremes = np.transpose(response_bounds(channel, channel.cir_at, times, tau))
    farthest = np.abs(_standard_scores(scenario, extremes)).max(axis=1)
    largest = (farthest[0] + farthest[1:]) ** 2 / 2
    return Analytic(1 - channel.cir_correlation(t, times[1:], tau), _QUADRATURE_SLACK), (0 * largest, largest)


def _correlation_comparison(scenario: Scenario, totals: Totals) -> list[Comparison]:
    if not grid_of(scenario).lags.size:
        return []
    expected, bounds = _expected_decorrelation(scenario)
    return [
        Comparison("1 minus the correlation of h", Mean(totals.moments("free correlation"), bounds), expected)
    ]


def _overlays(scenario: Scenario, totals: Totals, *runs: dict[str, Comparison]) -> list[Plot]:
    grid = grid_of(scenario)

    def each_run(key: str, x: Floats, log: bool = False) -> list[Series]:
        series = []
        for (name, role), found in zip(_RUNS.values(), runs, strict=False):
            estimate = found[key].simulated
            series += log_points(name, x, estimate, role) if log else [points(name, x, estimate, role)]
        return series

    plots = []
    for key, x in (("cir_tau", grid.delays), ("cir_t", grid.times)):
        plots.append(overlay(grid.page.plot(key), *each_run(f"{key} mean", x)))
    for symbol, bins in grid.bins.items():
        for plot in (grid.page.plot(f"{symbol}_pdf"), grid.page.plot(f"{symbol}_cdf")):
            plots.append(overlay(plot, *each_run(plot.id, bins.centre, plot.y.log)))
    for comparison in _correlation_comparison(scenario, totals):
        value, high, low = np.clip(
            1 - np.array([comparison.simulated.value, *comparison.simulated.interval(RISK)]), -1, 1
        )
        series = Series("Simulated", grid.lags, value, "simulation", "points", low, high)
        plots.append(overlay(grid.page.plot("correlation"), series))
    return plots


def _molecule_plot(scenario: Scenario, seen: Estimate, rounded: list[Series]) -> Plot:
    channel, grid = scenario.channel, grid_of(scenario)
    bins, axes = grid.molecule_bins, grid.page.plot("cir_tau")
    delays = np.geomspace(bins.low[0], bins.high[-1], 160)
    formula = Series("Formula, at r_0", delays, channel.cir_at(channel.r0, delays), "static")
    return Plot(
        "molecules",
        "The CIR, molecule by molecule",
        axes.x,
        replace(axes.y, log=False, range=(0.0, 1.5 * top) if (top := float(np.max(formula.y))) > 0 else None),
        (formula, points("Simulated molecules", bins.centre, seen), *rounded),
        "Each molecule walks on its own from the starting distance. This tests the formula behind the other plots.",
    )
