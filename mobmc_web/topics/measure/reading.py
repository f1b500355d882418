"""What is found in one file, for the page and the command."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import mobmc_core as mc
from mobmc_web.results import Answer, Remedy

# The readers' arguments that a refusal may name, and that the page and the command spell in their own ways.
ARGUMENT = re.compile(r"\b(?:frame_time|sample_time|time_unit|bit_duration)\b")


@dataclass(frozen=True)
class Download:
    label: str
    content: Callable[[], bytes]


@dataclass(frozen=True)
class Finding:
    answer: Answer
    reading: mc.TableReading | None
    understood: tuple[str, ...]  # How the file was read, in sentences.
    uses: tuple[Remedy, ...]  # Settings of the drug page, or of the stream page for a recording.
    data: dict[str, Any]  # For --json, in SI units.
    # With its head. Each further row of an assay's has one of the `uses`.
    table: list[list[str]] = field(default_factory=list)
    files: dict[str, Download] = field(default_factory=dict)
    goes_on: bool = False  # A fuller finding follows.


def quantity(name: str, text: str | None, unit: str, size: float = 1.0) -> float | None:
    """A typed value in SI units. A bare number is in `unit`, which is `size` of them."""
    if not (text and text.strip()):
        return None
    try:
        return mc.parse_quantity(text, unit) * size
    except mc.InputError as error:
        raise mc.ParameterError(name, f"was not understood: {error}") from None
