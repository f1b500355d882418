"""The settings of the bit stream page."""

import math
import re
from dataclasses import replace
from typing import Any

import mobmc_core as mc
from mobmc_core.stream import DETECTORS
from mobmc_web.scenario import Form, Parameter, Slider, shared
from mobmc_web.scenario.notation import exact
from mobmc_web.scenario.parameter import AboveZero

NAMES = {name: name.capitalize() for name in DETECTORS}
_SPHERE, _DUCTS = ("medium", ("sphere",)), ("medium", ("line", "tube"))
_TUBE, _FLUIDS = ("medium", ("tube",)), ("medium", ("sphere", "line", "tube"))
_PULSE, _RELEASES = ("medium", ("pulse",)), ("medium", ("sphere", "line", "tube", "pulse"))
_LENGTH: dict[str, Any] = {"unit": "m", "shown_unit": "µm", "limits": (1e-9, 100.0)}
_SHARED = {row.key: row for row in (*shared.physics(), *shared.FLOW, *shared.CHANNEL_MODEL, *shared.parts())}


def tidy_taps(text: str) -> str:
    """From a list as Python, MATLAB or a spreadsheet's row writes it."""
    text = text.strip("[]() ")
    if ";" in text and "." not in text:
        text = text.replace(",", ".")
    elif re.search(r"\d,\d", text) and re.search(r"\d,? +\d", text):
        raise mc.InputError(
            "are ambiguous: write decimals with a point, and put a comma and a space between taps"
        )
    taps = []
    for word in re.split(r"\s*[,;]\s*|\s+", text.rstrip(",; ")):
        if not re.fullmatch(r"\+?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", word) or math.isinf(float(word)):
            raise mc.InputError(
                f"must be numbers of 0 or more, such as “2, 12, 7”, and “{word[:20]}” is not one"
            )
        taps.append(float(word))
    if not any(taps):
        raise mc.InputError("are all 0, so nothing would arrive")
    return ", ".join(map(exact, taps))


# fmt: off
_ROWS = (
    Parameter(
        key="medium", group="Main", label="Medium", kind="choice", default="sphere",
        choices=(("sphere", "Sphere"), ("line", "Line"), ("tube", "Tube"), ("taps", "Taps"),
                 ("pulse", "Pulse")),
        help="A sphere in open fluid, a line with drift, a tube with laminar flow, or your own taps or pulse.",
    ),
    Parameter(
        key="taps", group="Main", label="Taps", kind="text", default="2, 12, 7, 3, 1", limits=(1, 2000),
        tidy=tidy_taps, shown_when=("medium", ("taps",)),
        help="The mean count that a 1 adds to its own slot, and to each one after it.",
    ),
    Parameter(
        key="molecules", group="Main", label="Molecules per bit", symbol="N", latex="N",
        default=200.0, limits=(1, 1e24), slider=Slider(10, 1e5), shown_when=_RELEASES,
        help="A 1 releases this many, and a 0 none.",
    ),
    Parameter(
        key="bit_duration", group="Main", label="Bit duration", symbol="T_b", latex=r"T_\mathrm{b}",
        default=0.2, unit="s", limits=(1e-7, 1e7), slider=Slider(0.02, 20), help="The length of one slot.",
    ),
    replace(
        _SHARED["r0"], group="Main", label="Distance", slider=Slider(6e-6, 5e-5), shown_when=_SPHERE,
        help="From the release to the receiver's centre.",
    ),
    Parameter(
        key="distance", group="Main", label="Distance", symbol="d", latex="d", default=1e-4, **_LENGTH,
        slider=Slider(1e-5, 1e-3), shown_when=_DUCTS,
        help="To a line's absorbing wall, or to the centre of a tube's sensor.",
    ),
    Parameter(
        key="noise", group="Main", label="Noise", symbol="η", latex=r"\eta", default=1.0, limits=(0, 1e13),
        slider=Slider(0.01, 1e3, zero=True), help="The mean count from other sources.",
    ),
    Parameter(
        key="noise_per", group="Link", label="Noise is counted", kind="choice", default="slot",
        choices=(("slot", "per slot"), ("second", "per second")), help="Per second, a longer slot gathers more.",
    ),
    replace(_SHARED["d_x"], default=79.4e-12, shown_when=_FLUIDS),
    replace(_SHARED["a_rx"], default=5e-6, slider=Slider(5e-7, 9e-6), shown_when=_SPHERE),
    Parameter(
        key="flow", group="Physics", label="Flow", symbol="v", latex="v", default=1e-4, unit="m/s", limits=(0, 100),
        slider=Slider(1e-6, 1e-2), shown_when=_DUCTS, help="Towards the receiver. In a tube, the mean speed.",
    ),
    Parameter(
        key="radius", group="Physics", label="Tube radius", symbol="R", latex="R", default=5e-6, **_LENGTH,
        slider=Slider(1e-6, 1e-3), shown_when=_TUBE, help="The release is even over the cross-section.",
    ),
    Parameter(
        key="window", group="Physics", label="Sensor length", symbol="ℓ", latex=r"\ell", default=2e-5, **_LENGTH,
        slider=Slider(1e-6, 1e-3), shown_when=_TUBE, help="The sensor counts the molecules inside this stretch.",
    ),
    Parameter(
        key="pulse", group="Physics", label="Pulse", kind="text", default="0.05, 0.2, 0.15, 0.08, 0.04, 0.02, 0.01",
        limits=(1, 2000), tidy=tidy_taps, shown_when=_PULSE,
        help="The mean count per molecule released, after one time step, after two, and so on.",
    ),
    Parameter(
        key="pulse_step", group="Physics", label="Time step of the pulse", default=0.1, unit="s", limits=(1e-9, 1e7),
        slider=Slider(0.01, 10), shown_when=_PULSE, help="A shorter step is the same pulse, but faster.",
    ),
    Parameter(
        key="release", group="Physics", label="The sender gives", kind="choice", default="puff", shown_when=_PULSE,
        choices=(("puff", "one fixed puff"), ("pump", "a flow for the whole bit")),
        help="A puff is read at its peak. For a flow, the values within a slot add up.",
    ),
    *(replace(_SHARED[key], group="Physics", shown_when=_SPHERE) for key in ("receiver", "degradation", "reactivity")),
    # Every stored link has a `flow`, which is the line's and the tube's, and is not 0.
    replace(_SHARED["flow"], key="sphere_flow", group="Flow", shown_when=_SPHERE),
    replace(
        _SHARED["flow_angle"], shown_when=("sphere_flow", AboveZero()),
        help="Where the release is: 0° is upstream, 90° beside the receiver, and 180° downstream.",
    ),
    Parameter(
        key="memory", group="Link", label="Channel memory", symbol="L", latex="L", kind="count", default=None,
        when_empty="whole tail", limits=(0, 10**6), shown_when=_RELEASES,
        help="How many earlier bits interfere. Many papers cut the tail here; a receiver cannot.",
    ),
    Parameter(
        key="detector", group="Link", label="Highlighted detector", kind="choice", default="threshold",
        choices=tuple(NAMES.items()), affects="display", help="Its curves are kept, and its decisions are drawn.",
    ),
    Parameter(
        key="target_ber", group="Window", label="Target error rate", default=1e-3, limits=(1e-12, 0.2),
        slider=Slider(1e-9, 0.1), affects="report", help="Each detector sends as fast as this allows.",
    ),
    Parameter(
        key="message", group="Window", label="Message", kind="text", default="Hello, world", limits=(1, 200),
        affects="report", help="Text, which is sent as UTF-8, or a row of 0s and 1s.",
    ),
    Parameter(
        key="trial", group="Window", label="Trial", kind="count", default=1, limits=(1, 10**9),
        slider=Slider(1, 50, step=1), affects="report", help="Each trial has its own random counts.",
    ),
    Parameter(
        key="slots", group="Window", label="Slots to download", kind="count", default=10_000, limits=(1, 10**6),
        affects="display", help="Random bits and their counts. “Trial” is the seed.",
    ),
    *shared.SAMPLING,
)
# fmt: on

_STILL = "nothing but the molecules moves on this page"
FORM = Form(
    "stream",
    "stream",
    _ROWS,
    absent=dict.fromkeys(("d_tx", "d_rx", "carrier_advection"), _STILL),
    held={"d_tx": 0.0, "a_tx": 0.0},
    renamed={"flow": "sphere_flow"},
)
