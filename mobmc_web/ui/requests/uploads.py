"""A file that the user chose or dropped: a scenario, or a schedule."""

import base64
import re
from collections.abc import Callable
from functools import partial

from mobmc_core import InputError
from mobmc_core.inputs._text import decode
from mobmc_web.scenario.file import load_view
from mobmc_web.scenario.form import TABLES
from mobmc_web.topics.registry import FORMS
from mobmc_web.ui.requests.lanes import Message, field
from mobmc_web.ui.requests.schedules import read_table

SCENARIO_HEAD_BYTES = 4096
_SCENARIO_LINE = re.compile(r"""^\s*(?:format\s*=\s*["']?\d|page\s*=\s*["'])""", re.MULTILINE)
_NO_SCENARIO = (
    "The file is not a scenario. Choose one that Share → Save scenario wrote: "
    "it ends in .toml or .toml.txt, and begins with its format and its page."
)


def upload(request: Message) -> Message:
    """The link of the uploaded scenario, or the reading of a schedule. With no `purpose`, the content tells."""
    text = field(request, "base64", str)
    try:
        content = base64.b64decode(text, validate=True)
    except ValueError:
        raise InputError("The file did not arrive whole. Choose it again.") from None
    purpose = field(request, "purpose", str, "") or ("scenario" if _is_scenario(content) else "schedule")
    if purpose not in UPLOADS:
        raise InputError(f"An upload's purpose must be one of {', '.join(UPLOADS)}.")
    if purpose in TABLES:
        refuse_scenario(content)
    return UPLOADS[purpose](content, request)


def refuse_scenario(content: bytes) -> None:
    """For a chooser of tables, which offers every file."""
    if _is_scenario(content):
        raise InputError("The file is a scenario, not a table. Open it with Share → Load scenario.")


def _read_scenario(content: bytes, request: Message) -> Message:
    try:
        view = load_view(content, FORMS)
    except InputError:
        if _is_scenario(content):
            raise
        raise InputError(_NO_SCENARIO) from None
    study = view.study.query if view.study else ""
    return {"page": view.scenario.page, "query": view.scenario.query, "link": view.link, "study": study}


# By purpose. Each replies with the settings to open: their "page", "query" and "link".
UPLOADS: dict[str, Callable[[bytes, Message], Message]] = {
    "scenario": _read_scenario,
    **{table: partial(read_table, table) for table in TABLES},
}


def _is_scenario(content: bytes) -> bool:
    try:
        return bool(_SCENARIO_LINE.search(decode(content[:SCENARIO_HEAD_BYTES])[0]))
    except InputError:
        return False
