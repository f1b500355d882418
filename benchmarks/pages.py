"""The server's processor time for one slider move, beside the last release."""

import json
import random
from collections.abc import Iterator

import numpy as np

from benchmarks.released import OURS, RELEASE, Code, released
from benchmarks.visitor import first_screens, fresh_query, main_sliders
from mobmc_web.ui.stops import stops

_PAGES = ("drug", "ook")
_TURNS, _MOVES_A_TURN = 3, 15
# It opens a page, makes one move after another, and prints each section's seconds over all the moves.
_SCRIPT = """
import collections, json, sys, time
from mobmc_web.ui.requests import answering

page, query, moves = json.loads(sys.argv[1])
scenario = answering.scenario_of(dict(page=page, query=query))

def seconds(scenario):
    taken = {}
    for section in answering.topic_of(scenario).sections:
        began = time.process_time()
        answering.section_view(dict(page=page, query=scenario.query, section=section.name))
        taken[section.name] = time.process_time() - began
    return taken

seconds(scenario)
total = collections.Counter()
for edits in moves:
    scenario = scenario.merged(edits, from_boxes=True)[0]
    total.update(seconds(scenario))
print(json.dumps(total))
"""


def measure() -> Iterator[tuple[str, str, str, bool]]:
    with released() as old:
        screens = first_screens(OURS, _PAGES), first_screens(old, _PAGES)
        times = {page: _seconds_a_move(page, (OURS, old)) for page in _PAGES}
    for page, sides in times.items():
        shown = [["headline", *screen[page]] for screen in screens]
        ours, theirs = (
            sum(side[name] for name in set(names)) for side, names in zip(sides, shown, strict=True)
        )
        what = f"Server time for one slider move on the {page} page's first screen ({', '.join(shown[0])})"
        yield _row(what, 0.25, ours, theirs)
    ours, theirs = (sum(side.values()) for side in times["drug"])
    yield _row("Server time for all plots of the drug page", 0.5, ours, theirs)


def _row(what: str, goal: float, ours: float, theirs: float) -> tuple[str, str, str, bool]:
    measured = f"{ours / theirs:.2f} ({1000 * ours:.0f} ms against {1000 * theirs:.0f} ms)"
    return what, f"{goal} of {RELEASE}'s", measured, ours <= goal * theirs


def _seconds_a_move(page: str, codes: tuple[Code, ...]) -> list[dict[str, float]]:
    """For each version, the mean time of each section. They take turns at the same moves."""
    sliders = main_sliders(page)
    turns: list[list[dict[str, float]]] = [[] for _ in codes]
    for _ in range(_TURNS):
        rows = (sliders[move % len(sliders)] for move in range(_MOVES_A_TURN))
        order = json.dumps([page, fresh_query(), [{row.key: random.choice(stops(row))} for row in rows]])
        for code, taken in zip(codes, turns, strict=True):
            taken.append(json.loads(code.python("-c", _SCRIPT, order)))
    return [
        {name: float(np.mean([turn[name] for turn in taken])) / _MOVES_A_TURN for name in taken[0]}
        for taken in turns
    ]
