"""The public names of the core as Markdown, from their docstrings."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from textwrap import dedent
from typing import Any

import mobmc_core as mc

# By the folder that defines a name.
_PARTS = {
    "channel": "Channels",
    "drug": "Drug delivery",
    "ook": "On-off keying",
    "stream": "Bit streams",
    "simulation": "Simulators",
    "inputs": "Reading files",
    "measurement": "Fitting measurements",
    "_validation": "Exceptions",
}
_SECTION = re.compile(r"^(Args|Attributes|Raises|Examples):\n((?:(?:    .*)?\n)+)", re.MULTILINE)


def reference() -> str:
    parts: dict[str, list[str]] = {folder: [] for folder in _PARTS}
    for name in mc.__all__:
        if callable(public := getattr(mc, name)):
            parts[public.__module__.split(".")[1]].append(name)
    blocks = []
    for folder, names in parts.items():
        blocks += [f"## {_PARTS[folder]}", ", ".join(f"[`{name}`](#{name.lower()})" for name in names)]
        for name in names:
            blocks += _entry(name, getattr(mc, name))
    return "\n\n".join(blocks)


def _entry(name: str, public: Any) -> Iterator[str]:
    yield f"### `{name}`"
    yield f"`mc.{name}{_arguments(public)}`"
    yield _markdown(public)
    for key, member in inspect.getmembers(public) if inspect.isclass(public) else ():
        if not key.startswith("_") and _is_ours(member):
            yield f"#### `{name}.{key}{_arguments(member)}`"
            yield _markdown(member)


def _is_ours(member: Any) -> bool:
    """Neither a field's default, nor a method of a built-in base."""
    return (
        isinstance(member, property | cached_property)
        or inspect.isfunction(member)
        or inspect.ismethod(member)
    )


def _arguments(function: Any) -> str:
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # A property, or a plain exception.
        return ""
    shown = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name != "self" and not each.name.startswith("_")
    ]
    return str(inspect.Signature(shown))


def _markdown(documented: Any) -> str:
    return _SECTION.sub(_section, f"{inspect.getdoc(documented) or ''}\n")


def _section(found: re.Match[str]) -> str:
    title, body = found[1], dedent(found[2]).strip()
    if title == "Examples":
        return f"```pycon\n{body}\n```\n\n"
    items = re.sub(r"^(\w[\w, ]*):", r"- `\1`:", body, flags=re.MULTILINE)
    return f"**{title}**\n\n{items}\n\n"
