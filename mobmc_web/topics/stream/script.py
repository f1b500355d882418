"""The page's numbers as Python."""

import numpy as np

import mobmc_core as mc
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.script import Script, arguments_of, call, listed, literal
from mobmc_web.topics.stream.links import Medium, TypedTaps, link_of, stream_of
from mobmc_web.topics.stream.settings import NAMES


def _making(medium: Medium) -> list[str]:
    if isinstance(medium, mc.SampledPulse):
        values = listed("values", np.array(medium.values))
        return [values, call("medium = mc.SampledPulse", "values", step=medium.step, absorbs=medium.absorbs)]
    if isinstance(medium, mc.Channel):
        return []
    return [call(f"medium = mc.{type(medium).__name__}", **arguments_of(medium))]


def script(scenario: Scenario) -> Script:
    link = link_of(scenario)
    medium, noise = link.medium, link.noise_per_slot
    if isinstance(medium, TypedTaps):
        statements = [listed("taps", stream_of(link).taps), call("stream = mc.Stream", "taps", noise=noise)]
    else:
        sizes = {key: getattr(link, key) for key in ("molecules", "bit_duration", "memory")}
        statements = [
            *_making(medium),
            call(
                "stream = mc.Stream.through",
                "channel" if isinstance(medium, mc.Channel) else "medium",
                noise=noise,
                **sizes,
            ),
        ]
    statements.append("information = stream.information().value")
    numbers = {f"{name}_ber": f'stream.ber("{name}").value' for name in NAMES}
    return statements, numbers | {
        "information": "information",
        "information_rate": f"information / {literal(link.bit_duration)}",
    }
