"""The one table of settings. Controls, links, scenario files, options and the docs' table all come from it.

Keys are stored in users' links and files: never rename one. A new key's default must keep old results.
"""

from mobmc_web.parameter import Parameter, Slider

ROUTES = {"channel": "channel", "drug": "drug-delivery", "ook": "ook"}
PAGES = tuple(ROUTES)
_CHANNEL, _DRUG, _OOK = ("channel",), ("drug",), ("ook",)
_HOUR, _DAY = 3600.0, 86400.0

# The OOK page opens on a receiver slow enough for the paper's claims to hold.
SLOW_RECEIVER = 1e-13


def _receiver_diffusion(pages: tuple[str, ...], default: float) -> Parameter:
    return Parameter(
        key="d_rx", pages=pages, group="Physics", label="Receiver diffusion", symbol="D_Rx",
        latex=r"D_\mathrm{Rx}", default=default, unit="m^2/s", limits=(0, 1e-8),
        slider=Slider(1e-16, 1e-10, zero=True), help="How fast the receiver drifts. 0 anchors it.",
    )  # fmt: skip


# fmt: off
TABLE = (
    Parameter(
        key="d_tx", pages=PAGES, group="Main", label="Carrier diffusion", symbol="D_Tx",
        latex=r"D_\mathrm{Tx}", default=1e-14, unit="m^2/s", limits=(0, 1e-8),
        slider=Slider(1e-16, 1e-11, zero=True), help="How fast the carrier drifts. 0 holds it still.",
    ),
    Parameter(
        key="t", pages=_CHANNEL, group="Main", label="Release time", symbol="t", latex="t",
        default=360.0, unit="s", limits=(0, 1e8), slider=Slider(0.1, 1e5, zero=True),
        help="How long the carrier has drifted when it releases.",
    ),
    Parameter(
        key="tau", pages=_CHANNEL, group="Main", label="Delay", symbol="τ", latex=r"\tau",
        default=0.17, unit="s", limits=(1e-6, 1e6), slider=Slider(1e-3, 1e3),
        help="Time from the release to the observation.",
    ),
    Parameter(
        key="beta", pages=_DRUG, group="Main", label="Safety margin", symbol="β", latex=r"\beta",
        default=1.0, limits=(0, 10), slider=Slider(0, 5, step=0.05),
        help="Deviations between mean rate and target.",
    ),
    Parameter(
        key="duration", pages=_DRUG, group="Main", label="Release period", symbol="T", latex="T",
        default=_DAY, unit="s", shown_unit="h", limits=(1, 365 * _DAY),
        slider=Slider(_HOUR, 7 * _DAY), help="How long the carrier keeps releasing.",
    ),
    Parameter(
        key="molecules", pages=_OOK, group="Main", label="Molecules a frame", symbol="A", latex="A",
        default=1e4, limits=(1, 1e10), slider=Slider(1e2, 1e7),
        help="The budget, shared among the frame's bits.",
    ),
    Parameter(
        key="duration", pages=_OOK, group="Main", label="Frame duration", symbol="T", latex="T",
        default=300.0, unit="s", limits=(0.01, 1e6), slider=Slider(10, 1e4),
        help="The distance is known only when a frame starts.",
    ),

    Parameter(
        key="target_shape", pages=_DRUG, group="Target", label="Shape of the target", kind="choice",
        default="constant", help="How the wanted rate changes over time.",
        choices=(("constant", "Constant"), ("ramp", "Ramp"), ("daily", "Daily cycle"),
                 ("schedule", "From a file")),
    ),
    Parameter(
        key="target", pages=_DRUG, group="Target", label="Target rate", symbol="θ", latex=r"\theta",
        default=1.0, unit="1/s", limits=(1e-6, 1e9), slider=Slider(0.01, 100),
        shown_when=("target_shape", ("constant", "ramp", "daily")),
        help="Molecules to absorb each second: a ramp's start, a cycle's mean.",
    ),
    Parameter(
        key="target_end", pages=_DRUG, group="Target", label="Final rate", symbol="θ_end",
        latex=r"\theta_\mathrm{end}", default=2.0, unit="1/s", limits=(0, 1e9),
        slider=Slider(0.01, 100, zero=True), shown_when=("target_shape", ("ramp",)),
        help="Where the ramp arrives at the end of the treatment.",
    ),
    Parameter(
        key="target_swing", pages=_DRUG, group="Target", label="Daily swing", default=0.5, shown_unit="%",
        limits=(0, 1), slider=Slider(0, 1, step=0.01), shown_when=("target_shape", ("daily",)),
        help="How far the rate rises above and falls below its mean.",
    ),
    Parameter(
        key="target_peak", pages=_DRUG, group="Target", label="Time of the peak", default=6 * _HOUR,
        unit="s", shown_unit="h", limits=(0, _DAY), slider=Slider(0, _DAY, step=900),
        shown_when=("target_shape", ("daily",)), help="When the cycle is highest, from the first release.",
    ),
    Parameter(
        key="interpolation", pages=_DRUG, group="Target", label="Between the file's rows", kind="choice",
        default="steps", choices=(("steps", "Steps"), ("linear", "Straight lines")),
        shown_when=("target_shape", ("schedule",)), help="Hold each rate, or join one to the next.",
    ),
    Parameter(
        key="onset", pages=_DRUG, group="Target", label="Onset", symbol="t_on", latex=r"t_\mathrm{on}",
        default=0.0, unit="s", shown_unit="min", limits=(0, 730 * _DAY),
        slider=Slider(6, 12 * _HOUR, zero=True), help="Checks before this time ask for nothing.",
    ),
    Parameter(
        key="horizon", pages=_DRUG, group="Target", label="Treatment period", symbol="T_Rx",
        latex=r"T_\mathrm{Rx}", default=None, when_empty="same as T", unit="s", shown_unit="h",
        limits=(1, 730 * _DAY), help="How long the target must be met.",
    ),

    Parameter(
        key="releases", pages=_DRUG, group="Releases", label="Releases", symbol="I", latex="I", kind="count",
        default=3000, limits=(1, 100_000), slider=Slider(10, 30_000),
        help="Evenly spaced over the release period.",
    ),
    Parameter(
        key="checks_per_interval", pages=_DRUG, group="Releases", label="Checks an interval", symbol="K",
        latex="K", kind="count", default=1, limits=(1, 20), slider=Slider(1, 10, step=1),
        help="How often the target is enforced between two releases.",
    ),
    Parameter(
        key="window", pages=_DRUG, group="Window", label="Position of the close-up", default=0.333,
        shown_unit="%", limits=(0, 1), slider=Slider(0, 1, step=0.001),
        help="Where in the treatment period the two close-ups look.",
    ),

    Parameter(
        key="bits", pages=_OOK, group="Link", label="Bits a frame", symbol="I", latex="I", kind="count",
        default=30, limits=(1, 1000), slider=Slider(1, 300), help="Each lasts T/I.",
    ),
    Parameter(
        key="noise", pages=_OOK, group="Link", label="Background noise", symbol="η", latex=r"\eta",
        default=1.0, limits=(1e-3, 1e6), slider=Slider(0.01, 1e3),
        help="Mean and variance of the stray count in one bit.",
    ),
    Parameter(
        key="threshold", pages=_OOK, group="Link", label="Fixed threshold", symbol="ξ", latex=r"\xi",
        default=None, when_empty="the best", limits=(0, 1e10),
        help="A count above it reads as 1. Leave empty to have it chosen.",
    ),
    Parameter(
        key="psi", pages=_OOK, group="Longest frame", label="Least efficiency", symbol="ψ", latex=r"\psi",
        default=0.02, limits=(1e-12, 0.999), slider=Slider(1e-3, 0.5),
        help="The share of a bit's molecules that should be received.",
    ),
    Parameter(
        key="probability", pages=_OOK, group="Longest frame", label="Confidence", symbol="P", latex="P",
        default=0.8, limits=(1e-3, 0.999999), slider=Slider(0.05, 0.99, step=0.01),
        help="How sure that efficiency must be, at every bit.",
    ),

    _receiver_diffusion(("channel", "drug"), 0.0),
    _receiver_diffusion(_OOK, SLOW_RECEIVER),
    Parameter(
        key="d_x", pages=PAGES, group="Physics", label="Molecule diffusion", symbol="D_X",
        latex=r"D_\mathrm{X}", default=8e-11, unit="m^2/s", limits=(1e-14, 1e-7), slider=Slider(1e-12, 1e-8),
        help="How fast the released molecules spread.",
    ),
    Parameter(
        key="r0", pages=PAGES, group="Physics", label="Starting distance", symbol="r_0", latex="r_0",
        default=10e-6, unit="m", shown_unit="µm", limits=(1e-8, 1e-2), slider=Slider(2e-6, 1e-4),
        help="From the carrier's centre to the receiver's, at t = 0.",
    ),
    Parameter(
        key="a_rx", pages=PAGES, group="Physics", label="Receiver radius", symbol="a_rx",
        latex=r"a_\mathrm{rx}", default=1e-6, unit="m", shown_unit="µm", limits=(1e-9, 1e-3),
        slider=Slider(1e-7, 5e-6), help="A larger sphere catches more molecules.",
    ),
    Parameter(
        key="a_tx", pages=PAGES, group="Physics", label="Carrier radius", symbol="a_tx",
        latex=r"a_\mathrm{tx}", default=1e-7, unit="m", shown_unit="µm", limits=(0, 1e-3),
        slider=Slider(0, 1e-6, step=1e-8), help="Only simulations feel it: the carrier bounces on contact.",
    ),
    Parameter(
        key="t_b", pages=_CHANNEL, group="Physics", label="Counting window", symbol="T_b",
        latex=r"T_\mathrm{b}", default=10.0, unit="s", limits=(1e-6, 1e6), slider=Slider(0.01, 1e3),
        help="p is the chance of being received within this time.",
    ),

    Parameter(
        key="degradation", pages=PAGES, group="Model", label="Degradation", symbol="k", latex="k",
        default=0.0, unit="1/s", limits=(0, 1e4), slider=Slider(1e-4, 10, zero=True),
        help="The rate at which molecules decay. The paper has 0.",
    ),
    Parameter(
        key="receiver", pages=("channel", "ook"), group="Model", label="Receiver", kind="choice",
        default="absorbing", choices=(("absorbing", "Absorbing"), ("passive", "Passive")),
        help="A passive one counts the molecules inside it, and takes none.",
    ),
    Parameter(
        key="sampling_time", pages=_OOK, group="Model", label="Sampling time", symbol="t_s",
        latex=r"t_\mathrm{s}", default=None, when_empty="T/I", unit="s", limits=(1e-9, 1e6),
        shown_when=("receiver", ("passive",)), help="When the receiver counts, after each bit starts.",
    ),
    Parameter(
        key="counting", pages=_OOK, group="Model", label="Counts", kind="choice", default="gaussian",
        choices=(("gaussian", "Gaussian"), ("poisson", "Poisson")),
        help="The paper's Gaussian law is poor for small counts.",
    ),
    Parameter(
        key="isi", pages=_OOK, group="Model", label="Interference between bits", kind="switch",
        default=False, help="Count the late molecules of all earlier bits.",
    ),
    Parameter(
        key="design", pages=_OOK, group="Model", label="Threshold and release", kind="choice",
        default="sequential", choices=(("sequential", "One by one"), ("joint", "Together")),
        help="The paper fixes the threshold first, for a uniform release.",
    ),
    Parameter(
        key="shared_path", pages=_DRUG, group="Model", label="True reliability", kind="switch",
        default=False, help="Add the results for all releases sharing one carrier's path.",
    ),
    Parameter(
        key="ceiling", pages=_DRUG, group="Model", label="Toxic ceiling", symbol="g_max",
        latex=r"g_\mathrm{max}", default=None, when_empty="none", unit="1/s", limits=(1e-6, 1e15),
        help="Reports the chance that the absorption rate passes it.",
    ),
    Parameter(
        key="cap", pages=_DRUG, group="Model", label="Largest release", symbol="α_max",
        latex=r"\alpha_\mathrm{max}", default=None, when_empty="no limit", limits=(1, 1e18),
        help="The most molecules that the carrier can let go at once.",
    ),

    Parameter(
        key="reliability", pages=_DRUG, group="Worker", label="Wanted reliability", default=0.95,
        shown_unit="%", limits=(0.5, 0.99), slider=Slider(0.5, 0.99, step=0.01),
        help="The chance of being on target at each check.",
    ),
    Parameter(
        key="frames", pages=_OOK, group="Worker", label="Frames in a row", kind="count", default=10,
        limits=(2, 50), slider=Slider(2, 50, step=1), help="For the run over several frames.",
    ),
    Parameter(
        key="samples", pages=PAGES, group="Worker", label="Realisations", kind="count", default=None,
        when_empty="automatic", limits=(100, 10**8),
        help="Automatic takes 100,000, or what fits in half a minute.",
    ),
    Parameter(
        key="seed", pages=PAGES, group="Worker", label="Seed", kind="count", default=0,
        limits=(0, 2**32 - 1), help="The same seed gives the same random numbers.",
    ),
)
# fmt: on

# For each page, its parameters by key, in the order of the table.
PARAMETERS = {page: {row.key: row for row in TABLE if page in row.pages} for page in PAGES}
