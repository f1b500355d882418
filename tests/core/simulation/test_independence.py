"""A simulator never calls the analysis that it checks."""

import sys
from pathlib import Path

import pytest

import mobmc_core as mc

CORE = Path(mc.__file__).parent
# What a channel, a link and a plan are, as against what follows from them.
DEFINITIONS = {
    "_validation.py": None,
    "channel/_motions/carrier.py": None,
    "channel/_model.py": {"d1", "d2", "contact", "carrier_speed", "peclet", "bars_bouncing"},
    "ook/_link.py": {"interval", "times"},
    "drug/_plan.py": {
        "channel",
        "carriers",
        "release",
        "interval",
        "times",
        "check_times",
        "target_at",
        "clearance",
    },
}
CHANNELS = {
    "absorbing": {},
    "reactive": {"reactivity": 2e-5, "degradation": 0.01, "reflect": True},
    "passive": {"receiver": "passive"},
    "the manual's": {"receiver": "lossy", "motion": "slowing"},
    "fractional": {"msd_exponent": 0.6, "start_spread": 1e-7, "r0": 2e-5},
    "tethered": {"confinement": 1e-6, "r0": 2e-5},
    "flow": {"flow": 2e-6, "flow_angle": 1.0, "carrier_advection": 0.01, "r0": 2e-5},
    "passive, in a flow": {"receiver": "passive", "flow": 2e-6, "r0": 2e-5},
}


def analysis_called_by(work):
    """The functions of the core's other folders that the simulators call, directly or through NumPy."""
    called = set()

    def note(frame, event, argument):
        if event != "call" or not (path := Path(frame.f_code.co_filename)).is_relative_to(CORE):
            return
        caller = frame.f_back
        while caller and not caller.f_code.co_filename.startswith(str(CORE)):
            caller = caller.f_back
        if caller and Path(caller.f_code.co_filename).is_relative_to(CORE / "simulation"):
            file, name = path.relative_to(CORE).as_posix(), frame.f_code.co_name
            allowed = DEFINITIONS.get(file, ())
            if not (file.startswith("simulation/") or allowed is None or name in (*allowed, "__post_init__")):
                called.add(f"{file}: {name}")

    before = sys.getprofile()
    sys.setprofile(note)
    try:
        work()
    finally:
        sys.setprofile(before)
    return called


@pytest.mark.parametrize("settings", CHANNELS.values(), ids=CHANNELS)
@pytest.mark.usefixtures("manual")
def test_no_simulator_calls_the_analysis(settings):
    channel = mc.Channel(d_rx=1e-14, **settings)
    link = mc.OokLink(channel, 31, 3, isi=True, detector="feedback")
    design = link.evaluate(20, 2)
    plans = [
        mc.design_release(channel, 100, 4, beta=0, release=release, carriers=carriers, clearance=clearance)
        for release, carriers, clearance in (("pulse", 1, 0), ("steady", 40, 1e-3))
        if channel.receiver != "passive"
    ]

    def simulate():
        mc.simulate_distances(channel, [1, 2], 5)
        mc.simulate_molecules(channel, [1, 2], 5)
        if channel.receiver == "absorbing":
            mc.simulate_molecules(channel, [1, 2], 5, flow_field="stokes")
        mc.simulate_scene(channel, 1, 5, frames=3)
        for counting in ("binomial", "poisson", "gaussian", "particles"):
            mc.simulate_link(link, 20, 2, 5, counting=counting)
        mc.simulate_frames(link, lambda link: design, 2, 5)
        for plan in plans:
            mc.simulate_delivery(plan, count=2)

    assert analysis_called_by(simulate) == set()


def test_a_call_of_the_analysis_would_be_seen():
    link = mc.OokLink(mc.Channel(), 10, 1)
    called = analysis_called_by(lambda: mc.simulate_frames(link, lambda link: link.evaluate(20, 2), 1, 5))
    assert any(name.endswith(": evaluate") for name in called)
