"""The settings that several pages have."""

import math

from mobmc_core.channel import MOTIONS, RECEIVERS
from mobmc_web.scenario.parameter import AboveZero, Parameter, Slider
from mobmc_web.work.extensions import load_extensions

load_extensions()

# fmt: off
CARRIER_DIFFUSION = Parameter(
    key="d_tx", group="Main", label="Carrier diffusion", symbol="D_Tx",
    latex=r"D_\mathrm{Tx}", default=1e-14, unit="m^2/s", limits=(0, 1e-3),
    slider=Slider(1e-16, 1e-11, zero=True), help="How fast the carrier diffuses. 0 holds it still.",
)

_MEDIUM_AND_SPHERES = (
    Parameter(
        key="d_x", group="Physics", label="Molecule diffusion", symbol="D_X",
        latex=r"D_\mathrm{X}", default=8e-11, unit="m^2/s", limits=(1e-14, 1e-3), slider=Slider(1e-12, 1e-8),
        help="How fast the released molecules spread.",
    ),
    Parameter(
        key="r0", group="Physics", label="Starting distance", symbol="r_0", latex="r_0",
        default=10e-6, unit="m", shown_unit="µm", limits=(1e-9, 100), slider=Slider(2e-6, 1e-4),
        help="From the carrier's centre to the receiver's, at t = 0.",
    ),
    Parameter(
        key="a_rx", group="Physics", label="Receiver radius", symbol="a_rx",
        latex=r"a_\mathrm{rx}", default=1e-6, unit="m", shown_unit="µm", limits=(1e-10, 10),
        slider=Slider(1e-7, 5e-6), help="A larger sphere catches more molecules.",
    ),
    Parameter(
        key="a_tx", group="Physics", label="Carrier radius", symbol="a_tx",
        latex=r"a_\mathrm{tx}", default=1e-7, unit="m", shown_unit="µm", limits=(0, 10),
        slider=Slider(0, 1e-6, step=1e-8), help="It matters where the carrier bounces off the receiver.",
    ),
)
MOTION = (
    Parameter(
        key="msd_exponent", group="Motion", label="MSD exponent", symbol="γ", latex=r"\gamma",
        default=1.0, limits=(0.01, 1.99), slider=Slider(0.1, 1.5, step=0.01),
        help="1 is Brownian, and a gel gives less. D_Tx then holds at a lag of 1 s.",
    ),
    Parameter(
        key="confinement", group="Motion", label="Confinement", symbol="L_c", latex=r"L_\mathrm{c}",
        default=None, when_empty="no tether", unit="m", shown_unit="µm", limits=(1e-10, 100), slider=Slider(1e-7, 1e-4),
        help="A tether holds the carrier at its start, with this deviation along each axis.",
    ),
    Parameter(
        key="start_spread", group="Motion", label="Spread of the start", symbol="s_0", latex="s_0",
        default=0.0, unit="m", shown_unit="µm", limits=(0, 100), slider=Slider(1e-7, 2e-5, zero=True),
        help="Carriers start around r_0, with this deviation along each axis.",
    ),
)
FLOW = (
    Parameter(
        key="flow", group="Flow", label="Flow speed", symbol="v", latex="v",
        default=0.0, unit="m/s", shown_unit="µm/s", limits=(0, 1), slider=Slider(1e-8, 1e-4, zero=True),
        help="How fast the fluid moves past the receiver. In tissue it is 0.1 to 2 µm/s.",
    ),
    Parameter(
        key="flow_angle", group="Flow", label="Flow angle", symbol="φ", latex=r"\phi",
        default=0.0, unit="rad", shown_unit="°", limits=(0, math.pi), slider=Slider(0, math.pi, step=math.pi / 36),
        shown_when=("flow", AboveZero()),
        help="Where the carrier starts: 0° is upstream, 90° beside the receiver, and 180° downstream.",
    ),
    Parameter(
        key="carrier_advection", group="Flow", label="Carrier advection", default=0.0, shown_unit="%",
        limits=(0, 1), slider=Slider(1e-5, 1, zero=True), shown_when=("flow", AboveZero()),
        help="The share of v that carries it along: 0 if the tissue holds it, and 100% if it floats.",
    ),
)
# Where the channel departs from the paper's.
CHANNEL_MODEL = (
    Parameter(
        key="degradation", group="Model", label="Degradation", symbol="k", latex="k",
        default=0.0, unit="1/s", limits=(0, 1e9), slider=Slider(1e-4, 10, zero=True),
        help="The rate at which molecules decay. The paper has 0.",
    ),
    Parameter(
        key="reactivity", group="Model", label="Reactivity", symbol="w", latex="w",
        default=None, when_empty="perfect", unit="m/s", limits=(1e-12, 1e3), slider=Slider(1e-7, 1e-1),
        help="How readily the receiver takes what touches it. Leave it empty for the paper's perfect absorber.",
    ),
    Parameter(
        key="reflect", group="Model", label="Carrier bounces", kind="switch", default=False,
        help="The receiver reflects it. The paper's carrier passes through.",
    ),
)

SAMPLING = (
    Parameter(
        key="samples", group="Worker", label="Realisations", kind="count", default=None,
        when_empty="automatic", limits=(100, 10**8), affects="worker",
        help="Automatic takes 100,000, or what fits in half a minute.",
    ),
    Parameter(
        key="seed", group="Worker", label="Seed", kind="count", default=0,
        limits=(0, 2**32 - 1), affects="worker", help="The same seed gives the same random numbers.",
    ),
)
# fmt: on


def physics(d_rx: float = 0.0) -> tuple[Parameter, ...]:
    """The group “Physics”, for a page that opens on this receiver diffusion."""
    receiver_diffusion = Parameter(
        key="d_rx", group="Physics", label="Receiver diffusion", symbol="D_Rx",
        latex=r"D_\mathrm{Rx}", default=d_rx, unit="m^2/s", limits=(0, 1e-3),
        slider=Slider(1e-16, 1e-10, zero=True), help="How fast the receiver diffuses. 0 anchors it.",
    )  # fmt: skip
    return receiver_diffusion, *_MEDIUM_AND_SPHERES


def parts(*, absorbing: bool = False) -> tuple[Parameter, ...]:
    """The choices of receiver and of motion, where there is more than one. `absorbing` leaves out the others."""
    receivers = [name for name, kind in RECEIVERS.items() if kind.absorbs or not absorbing]
    receiver_help = (
        "What takes up the drug."
        if absorbing
        else "A passive one counts the molecules inside it, and takes none."
    )
    rows = (
        ("receiver", "Receiver", receivers, receiver_help),
        ("motion", "Carrier's motion", list(MOTIONS), "How the carrier moves. The paper's is Brownian."),
    )
    return tuple(
        Parameter(
            key=key, group="Model", label=label, kind="choice", default=names[0], help=text,
            choices=tuple((name, name.replace("_", " ").capitalize()) for name in names),
        )
        for key, label, names, text in rows
        if len(names) > 1
    )  # fmt: skip


def passive_receivers() -> tuple[str, ...]:
    return tuple(name for name, kind in RECEIVERS.items() if not kind.absorbs)
