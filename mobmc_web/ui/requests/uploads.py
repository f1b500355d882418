"""A file that the user chose or dropped: a scenario, or a schedule."""

import base64
import binascii
import re

from mobmc_core.inputs._text import decode
from mobmc_web.topics.registry import load_scenario
from mobmc_web.ui.requests.lanes import Message, field
from mobmc_web.ui.requests.schedules import read_schedule

_SCENARIO_LINE = re.compile(r"""^\s*(?:format\s*=\s*["']?\d|page\s*=\s*["'])""", re.MULTILINE)


def upload(request: Message) -> Message:
    """The link of the uploaded scenario, or the reading of a schedule. With no `purpose`, the content tells."""
    try:
        content = base64.b64decode(field(request, "base64", str), validate=True)
    except binascii.Error:
        raise ValueError("The file did not arrive whole. Choose it again.") from None
    purpose = field(request, "purpose", str, "") or ("scenario" if _is_scenario(content) else "schedule")
    if purpose not in UPLOADS:
        raise ValueError(f"An upload's purpose must be one of {', '.join(UPLOADS)}.")
    return UPLOADS[purpose](content, request)


def _read_scenario(content: bytes, request: Message) -> Message:
    scenario = load_scenario(content)
    return {"page": scenario.page, "query": scenario.query, "link": scenario.link}


# By purpose. Each replies with the settings to open: their "page", "query" and "link".
UPLOADS = {"scenario": _read_scenario, "schedule": read_schedule}


def _is_scenario(content: bytes) -> bool:
    try:
        return bool(_SCENARIO_LINE.search(decode(content[:4096])[0]))
    except ValueError:
        return False
