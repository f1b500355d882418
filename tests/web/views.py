"""Random views whose answers are quick."""

import numpy as np

import mobmc_core as mc
from mobmc_web.scenario.study import Study
from mobmc_web.scenario.view import View
from mobmc_web.topics.registry import FORMS, build_scenario, linked_scenario

NAMES = ("", "No margin", "50% & more = θ+1", "#2, a:b?", '<b>"x"</b>', "对照", "%26")
_QUICK = {
    "channel": {},
    "drug": {"releases": 20, "duration": 600},
    "ook": {"bits": 4},
    "stream": {"memory": 2},
}
_CHOICES = {
    "channel": {"t": (1, 77.5), "tau": (0.3, 2), "reflect": (True,)},
    "drug": {
        "beta": (0, 0.4),
        "carriers": (30,),
        "molar_mass": (0.5435,),
        "release": ("steady",),
        "amounts": ("moles",),
    },
    "ook": {"molecules": (500, 3e3), "noise": (0.5,), "threshold": (7,), "objective": ("mean",)},
    "stream": {
        "molecules": (90,),
        "message": ("a & b = 100% #1", "对照"),
        "taps": ("3, 1e-7",),
        "pulse": ("0, 0.5, 1e-7",),
        "trial": (4,),
    },
}
_CHANNEL = {"d_tx": (0, 3e-14, 1e-14 / 3), "r0": (8e-6, 1.25e-5), "d_rx": (0, 2e-14), "degradation": (1e-3,)}
_SWEEPS = ("d_x=2e-11:8e-11:3:log:round", "a_rx=5e-7,1e-6,1.2e-6")


def _pick(rng, options):
    return options[rng.integers(len(options))]


def _random_scenario(page, rng, tables):
    choices = {
        key: values for key, values in (_CHOICES[page] | _CHANNEL).items() if key in FORMS[page].parameters
    }
    values = {key: _pick(rng, options) for key, options in choices.items() if rng.random() < 0.4}
    if page == "drug" and (schedule := _pick(rng, tables)):
        values |= {"schedule": schedule, "target_shape": "schedule"}
    return build_scenario(page, _QUICK[page] | values | {"name": _pick(rng, NAMES)})


def random_view(page, seed, least_kept=0):
    rng = np.random.default_rng(seed)
    tables = [None, *(mc.Schedule([0, 300], rng.uniform(0.5, 2, 2)) for _ in range(2))]
    scenario, *kept = (_random_scenario(page, rng, tables) for _ in range(1 + rng.integers(least_kept, 4)))
    has_study = least_kept or rng.random() < 0.5
    study = Study((_pick(rng, _SWEEPS),), scale=_pick(rng, ("", "log"))) if has_study else None
    return View(scenario, tuple(kept), study)


def view_at(address):
    path, _, query = address.partition("?")
    page = next(name for name, form in FORMS.items() if path.endswith(form.route))
    return View.from_query(linked_scenario(page, query), query)
