"""The server's processor time for all of a page's plots, beside release 1.0.0."""

import json

import numpy as np

from benchmarks.released import OURS, released

_GOALS = {"channel": 1.1, "drug": 0.5, "ook": 0.5}
_TURNS = 3
# Each answer is for a distance that no cache has met. The first pays for loading, and is dropped.
_SCRIPT = """
import json, random, time
from {package} import answering

def seconds(page):
    query, began = f"r0={{random.uniform(9.5e-6, 10.5e-6)}}", time.process_time()
    {compute}
    return time.process_time() - began

print(json.dumps({{page: [seconds(page) for _ in range(5)][1:] for page in {pages}}}))
"""
_OURS = _SCRIPT.format(
    package="mobmc_web.ui.requests",
    compute="for each in answering.topic_of(answering.scenario_of(dict(page=page))).sections: "
    "answering.section_view(dict(page=page, query=query, section=each.name))['answer']",
    pages=list(_GOALS),
)
_RELEASED = _SCRIPT.format(
    package="mobmc_web.callbacks",
    compute="for name in answering.answers.SECTIONS[page]: "
    "answering.section(dict(page=page, query=query, section=name))['answer']",
    pages=list(_GOALS),
)


def measure() -> list[tuple[str, str, str, bool]]:
    with released() as old:
        turns = [
            [json.loads(code.python("-c", script)) for code, script in ((OURS, _OURS), (old, _RELEASED))]
            for _ in range(_TURNS)
        ]
    rows = []
    for page, goal in _GOALS.items():
        ours, theirs = (np.median([turn[side][page] for turn in turns]) for side in (0, 1))
        measured = f"{ours / theirs:.2f} ({1000 * ours:.0f} ms against {1000 * theirs:.0f} ms)"
        what = f"The server's time for all of the {page} page's plots, over 1.0.0's"
        rows.append((what, f"at most {goal}", measured, bool(ours <= goal * theirs)))
    return rows
