"""What the user chose in the picker, as the arguments that every reader takes.

The fields are flat texts, so that they fit an address, even for 500 columns:
`sheet=2`, `column.time=1.4` for the columns 1 and 4, `column.skip=` for none, and `unit.4=min`.
"""

from dataclasses import asdict
from typing import Any

import mobmc_core as mc
from mobmc_web.ui.requests.lanes import Message, field

# By the reader's argument: what a refusal's reason reads on from.
LABELS = {"columns": "The columns", "units": "The units", "sheet": "The sheet"}


def picks_in(fields: Message) -> dict[str, Any]:
    columns, units = {}, {}
    for key in fields:
        kind, _, name = key.partition(".")
        if kind == "column":
            columns[name] = [number_in(each) for each in field(fields, key, str).split(".") if each]
        elif kind == "unit":
            units[number_in(name)] = field(fields, key, str)
    sheet = field(fields, "sheet", str, "")
    return {"columns": columns or None, "units": units or None, "sheet": number_in(sheet) if sheet else None}


def number_in(text: object) -> int:
    """By number, since a title may be a number too."""
    if not (isinstance(text, str) and text.isdecimal() and len(text) < 6):
        raise mc.InputError("A column or a sheet is picked by its number.")
    return int(text)


def reading_view(reading: mc.TableReading | None) -> Message:
    """The part of a reply that the picker shows."""
    return {"reading": asdict(reading)} if reading else {}
