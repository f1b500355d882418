"""The settings of the channel page."""

from mobmc_web.scenario import Form, Parameter, Slider, shared

# fmt: off
_ROWS = (
    shared.CARRIER_DIFFUSION,
    Parameter(
        key="t", group="Main", label="Release time", symbol="t", latex="t",
        default=360.0, unit="s", limits=(0, 1e8), slider=Slider(0.1, 1e5, zero=True),
        help="How long the carrier moves first.",
    ),
    Parameter(
        key="tau", group="Main", label="Delay", symbol="τ", latex=r"\tau",
        default=0.17, unit="s", limits=(1e-9, 1e8), slider=Slider(1e-3, 1e3),
        help="Time from the release to the observation.",
    ),
    *shared.physics(),
    Parameter(
        key="t_b", group="Physics", label="Counting window", symbol="T_b",
        latex=r"T_\mathrm{b}", default=10.0, unit="s", limits=(1e-9, 1e8), slider=Slider(0.01, 1e3),
        help="p is the chance of being received within this time.",
    ),
    *shared.MOTION,
    *shared.FLOW,
    *shared.CHANNEL_MODEL,
    *shared.parts(),
    *shared.SAMPLING,
)
# fmt: on

FORM = Form("channel", "channel", _ROWS)
