"""A Python script that computes a page's numbers with the core's public names alone."""

import textwrap
from dataclasses import fields
from typing import Any

from mobmc_core.channel import MOTIONS, RECEIVERS
from mobmc_web.results.exports.provenance import provenance_line
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.notation import exact
from mobmc_web.topics.common.flow import has_flow

_WIDTH = 100

# The statements, and the expression of each number by its key.
Script = tuple[list[str], dict[str, str]]


def python_script(scenario: Scenario, script: Script) -> str:
    """Prints one `key = value` line a number, with the keys of `mobmc … --json`."""
    statements, numbers = script
    numbers = numbers | ({"peclet": "channel.peclet"} if has_flow(scenario) else {})
    # Escaped, since even a comment can declare an encoding, and a console may not show every letter.
    name = [f"NAME = {scenario.name!a}"] if scenario.name else []
    needs_channel = any("channel" in line for line in [*statements, *numbers.values()])
    lines = [
        f"# Written by {provenance_line(scenario)}. All values are in SI units.",
        "import mobmc_core as mc",
        "",
        *_own_parts(scenario),
        *name,
        *([call("channel = mc.Channel", **arguments_of(scenario.channel))] if needs_channel else []),
        *statements,
        "",
        *(f'print("{key} =", {expression})' for key, expression in numbers.items()),
    ]
    return "\n".join(lines) + "\n"


def _own_parts(scenario: Scenario) -> list[str]:
    channel = scenario.channel
    return [
        f'# The {noun} "{name}" is not part of mobmc. Import the file that adds it here.'
        for noun, name, known in (
            ("receiver", channel.receiver, RECEIVERS),
            ("motion", channel.motion, MOTIONS),
        )
        if not known[name].__module__.startswith("mobmc_core.")
    ]


def arguments_of(instance: Any) -> dict[str, Any]:
    return {field.name: getattr(instance, field.name) for field in fields(instance) if field.init}


def literal(value: Any) -> str:
    if isinstance(value, str):
        return f'"{value}"'  # One of a setting's fixed choices, never a user's text.
    return exact(value) if isinstance(value, float) else repr(value)


def call(start: str, /, *positional: str, **named: Any) -> str:
    given = [f"{key}={literal(value)}" for key, value in named.items() if value is not None]
    return _enclosed(f"{start}(", [*positional, *given], ")")


def listed(name: str, values: Any) -> str:
    return _enclosed(f"{name} = [", [repr(value) for value in values.tolist()], "]")


def _enclosed(opening: str, items: list[str], closing: str) -> str:
    text = ", ".join(items)
    if len(opening + text + closing) <= _WIDTH:
        return opening + text + closing
    lines = textwrap.wrap(text, _WIDTH - 4, break_on_hyphens=False)
    return "\n    ".join([opening, *lines]) + f",\n{closing}"
