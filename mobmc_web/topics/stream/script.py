"""The page's numbers as Python."""

import mobmc_core as mc
from mobmc_web.scenario import Scenario
from mobmc_web.topics.common.script import Script, arguments_of, call, listed, literal
from mobmc_web.topics.stream.links import TypedTaps, link_of, stream_of
from mobmc_web.topics.stream.settings import NAMES


def script(scenario: Scenario) -> Script:
    link = link_of(scenario)
    medium, noise = link.medium, link.noise_per_slot
    if isinstance(medium, TypedTaps):
        statements = [listed("taps", stream_of(link).taps), call("stream = mc.Stream", "taps", noise=noise)]
    else:
        name = type(medium).__name__
        sizes = {key: getattr(link, key) for key in ("molecules", "bit_duration", "memory")}
        statements = [
            *(
                []
                if isinstance(medium, mc.Channel)
                else [call(f"{name.lower()} = mc.{name}", **arguments_of(medium))]
            ),
            call("stream = mc.Stream.through", name.lower(), noise=noise, **sizes),
        ]
    statements.append("information = stream.information().value")
    numbers = {f"{name}_ber": f'stream.ber("{name}").value' for name in NAMES}
    return statements, numbers | {
        "information": "information",
        "information_rate": f"information / {literal(link.bit_duration)}",
    }
