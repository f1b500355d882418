"""From the settings to a stream, and its rates. Each is computed once."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

import mobmc_core as mc
from mobmc_web.scenario import Scenario

# Efforts: for the first reply to a slider, for a point of a curve, and for the numbers that stay.
DRAFT, POINT, FULL = 0.012, 0.03, 1.0

# Media that particles can be followed through.
Fluid = mc.Channel | mc.Line | mc.Tube
Medium = Fluid | mc.SampledPulse


@dataclass(frozen=True)
class TypedTaps:
    """A longer bit spans several of their slots, whose counts are added up."""

    taps: tuple[float, ...]
    slot: float

    def summed(self, bit_duration: float) -> np.ndarray:
        if not (slots := round(bit_duration / self.slot - 1e-9)):
            raise mc.ParameterError(
                "medium", "must not be typed taps here, which say nothing of a shorter bit"
            )
        return np.add.reduceat(self.taps, np.arange(0, len(self.taps), slots))


@dataclass(frozen=True)
class Link:
    medium: Medium | TypedTaps
    molecules: float
    bit_duration: float
    noise: float
    noise_is_per_second: bool
    memory: int | None

    @property
    def noise_per_slot(self) -> float:
        return self.noise * self.bit_duration if self.noise_is_per_second else self.noise

    def lasting(self, bit_duration: float) -> "Link":
        return replace(self, bit_duration=bit_duration)


def medium_of(scenario: Scenario) -> Medium | TypedTaps:
    duct = {key: scenario[key] for key in ("distance", "flow", "d_x")}
    match scenario["medium"]:
        case "sphere":
            return scenario.channel
        case "line":
            return mc.Line(**duct)
        case "tube":
            return mc.Tube(radius=scenario["radius"], window=scenario["window"], **duct)
        case "pulse":
            return mc.SampledPulse(
                _numbers(scenario["pulse"]), scenario["pulse_step"], scenario["release"] == "pump"
            )
    return TypedTaps(_numbers(scenario["taps"]), scenario["bit_duration"])


def _numbers(text: str) -> tuple[float, ...]:
    return tuple(map(float, text.split(",")))


def link_of(scenario: Scenario) -> Link:
    medium, duration, noise = medium_of(scenario), scenario["bit_duration"], scenario["noise"]
    is_per_second = scenario["noise_per"] == "second"
    if isinstance(medium, TypedTaps):
        return Link(
            medium, sum(medium.taps), duration, noise if is_per_second else noise / duration, True, None
        )
    return Link(medium, scenario["molecules"], duration, noise, is_per_second, scenario["memory"])


@lru_cache(maxsize=64)
def stream_of(link: Link) -> mc.Stream:
    if isinstance(link.medium, TypedTaps):
        scale = link.molecules / sum(link.medium.taps)
        return mc.Stream(scale * link.medium.summed(link.bit_duration), link.noise_per_slot)
    return mc.Stream.through(
        link.medium,
        molecules=link.molecules,
        bit_duration=link.bit_duration,
        noise=link.noise_per_slot,
        memory=link.memory,
    )


@lru_cache(maxsize=4096)
def rate_of(link: Link, detector: str, effort: float) -> mc.ErrorRate:
    return stream_of(link).ber(detector, effort=effort)


@lru_cache(maxsize=1024)
def information_of(link: Link, effort: float) -> mc.InformationRate:
    return stream_of(link).information(effort=effort)
