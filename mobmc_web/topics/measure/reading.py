"""What is found in one file, for the page and the command."""

from dataclasses import dataclass, field
from typing import Any

import mobmc_core as mc
from mobmc_web.results import Answer, Remedy


@dataclass(frozen=True)
class Finding:
    answer: Answer
    reading: mc.TableReading | None
    understood: tuple[str, ...]  # How the file was read, in sentences.
    uses: tuple[Remedy, ...]  # Settings of the drug page.
    data: dict[str, Any]  # For --json, in SI units.
    table: list[list[str]] = field(
        default_factory=list
    )  # With its head. Each further row has one of the `uses`.


def quantity(name: str, text: str | None, unit: str, size: float = 1.0) -> float | None:
    """A typed value in SI units. A bare number is in `unit`, which is `size` of them."""
    if not (text and text.strip()):
        return None
    try:
        return mc.parse_quantity(text, unit) * size
    except mc.InputError as error:
        raise mc.ParameterError(name, f"was not understood: {error}") from None
