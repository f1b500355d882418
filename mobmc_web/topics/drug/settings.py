"""The settings of the drug page."""

from mobmc_core.drug._kinetics import LAWS
from mobmc_web.scenario import Form, Parameter, Slider, shared

_HOUR, _DAY = 3600.0, 86400.0
_A_LAW = ("kinetics", tuple(LAWS))


def _laws_with(parameter: str) -> tuple[str, tuple[str, ...]]:
    return "kinetics", tuple(name for name, law in LAWS.items() if parameter in law.parameters)


# fmt: off
_ROWS = (
    shared.CARRIER_DIFFUSION,
    Parameter(
        key="beta", group="Main", label="Safety margin", symbol="β", latex=r"\beta",
        default=1.0, limits=(0, 10), slider=Slider(0, 5, step=0.05),
        help="Deviations between mean rate and target.",
    ),
    Parameter(
        key="duration", group="Main", label="Release period", symbol="T", latex="T",
        default=_DAY, unit="s", shown_unit="h", limits=(1e-6, 365 * _DAY),
        slider=Slider(_HOUR, 7 * _DAY), help="How long the carrier keeps releasing.",
    ),
    Parameter(
        key="target_shape", group="Target", label="Shape of the target", kind="choice",
        default="constant", help="How the wanted rate changes over time.",
        choices=(("constant", "Constant"), ("ramp", "Ramp"), ("daily", "Daily cycle"),
                 ("schedule", "From a file")),
    ),
    Parameter(
        key="target", group="Target", label="Target rate", symbol="θ", latex=r"\theta",
        default=1.0, unit="1/s", limits=(1e-6, 1e15), slider=Slider(0.01, 100), is_amount=True,
        shown_when=("target_shape", ("constant", "ramp", "daily")),
        help="How fast drug must be absorbed: a ramp's start, a cycle's mean.",
    ),
    Parameter(
        key="target_end", group="Target", label="Final rate", symbol="θ_end",
        latex=r"\theta_\mathrm{end}", default=2.0, unit="1/s", limits=(0, 1e15), is_amount=True,
        slider=Slider(0.01, 100, zero=True), shown_when=("target_shape", ("ramp",)),
        help="Where the ramp arrives at the end of the treatment.",
    ),
    Parameter(
        key="target_swing", group="Target", label="Daily swing", default=0.5, shown_unit="%",
        limits=(0, 1), slider=Slider(0, 1, step=0.01), shown_when=("target_shape", ("daily",)),
        help="How far the rate rises above and falls below its mean.",
    ),
    Parameter(
        key="target_peak", group="Target", label="Time of the peak", default=6 * _HOUR,
        unit="s", shown_unit="h", limits=(0, _DAY), slider=Slider(0, _DAY, step=900),
        shown_when=("target_shape", ("daily",)), help="When the cycle is highest, from the first release.",
    ),
    Parameter(
        key="interpolation", group="Target", label="Between the file's rows", kind="choice",
        default="steps", choices=(("steps", "Steps"), ("linear", "Straight lines")),
        shown_when=("target_shape", ("schedule",)), help="Hold each rate, or join one to the next.",
    ),
    Parameter(
        key="onset", group="Target", label="Onset", symbol="t_on", latex=r"t_\mathrm{on}",
        default=0.0, unit="s", shown_unit="min", limits=(0, 730 * _DAY),
        slider=Slider(6, 12 * _HOUR, zero=True), help="The target applies from this time on.",
    ),
    Parameter(
        key="horizon", group="Target", label="Treatment period", symbol="T_Rx",
        latex=r"T_\mathrm{Rx}", default=None, when_empty="same as T", unit="s", shown_unit="h",
        limits=(1e-6, 730 * _DAY), help="How long the target must be met.",
    ),
    Parameter(
        key="molar_mass", group="Target", label="Molar mass", default=None, when_empty="not given",
        unit="kg/mol", shown_unit="g/mol", limits=(1e-3, 1e5), affects="report",
        help="The drug's. With it, a rate or a load can be typed by mass, as in 2 fg/h.",
    ),
    Parameter(
        key="amounts", group="Target", label="Show amounts", kind="choice", default="molecules",
        choices=(("molecules", "As molecules"), ("moles", "In moles"), ("mass", "By mass")), affects="display",
        help="For the boxes, numbers and plots. Data and JSON stay in molecules.",
    ),
    Parameter(
        key="carriers", group="Carriers", label="Carriers", symbol="M", latex="M", kind="count",
        default=1, limits=(1, 10**12), slider=Slider(1, 10**6),
        help="They move independently, and share the dose equally.",
    ),
    Parameter(
        key="kinetics", group="Carriers", label="Law of release", kind="choice", default="free",
        choices=(("free", "Any shape"), *((name, law.label) for name, law in LAWS.items()),
                 ("profile", "From a file")),
        help="The paper's carrier can release in any shape. A formulation leaks by a fixed law.",
    ),
    Parameter(
        key="release", group="Carriers", label="Within an interval", kind="choice", default="pulse",
        choices=(("pulse", "One pulse"), ("steady", "Steady")), shown_when=("kinetics", ("free",)),
        help="A steady release wastes no drug on peaks, but its rate depends more on the distance.",
    ),
    Parameter(
        key="release_time", group="Carriers", label="Empty after", symbol="T_e", latex=r"T_\mathrm{e}",
        default=None, when_empty="same as T", unit="s", shown_unit="h", limits=(1e-9, 1e60),
        shown_when=_laws_with("release_time"), help="When the whole load has left.",
    ),
    Parameter(
        key="release_rate", group="Carriers", label="Rate constant", symbol="k_r", latex=r"k_\mathrm{r}",
        default=None, when_empty="the best", unit="1/s", shown_unit="1/h", limits=(1e-60, 1e9),
        shown_when=_laws_with("release_rate"), help="63% of the load has left after 1/k_r.",
    ),
    Parameter(
        key="exponent", group="Carriers", label="Exponent", symbol="n", latex="n",
        default=None, when_empty="the best", limits=(0.005, 200),
        shown_when=_laws_with("exponent"), help="Below 1 the release starts with a burst, and above 1 slowly.",
    ),
    Parameter(
        key="load", group="Carriers", label="Load", symbol="Q", latex="Q",
        default=None, when_empty="the least", limits=(1, 1e18), is_amount=True, typical=1e7, shown_when=_A_LAW,
        help="In all carriers together. Give one to see what it delivers.",
    ),
    Parameter(
        key="measured_until", group="Carriers", label="Measured until", default=None,
        when_empty="not measured", unit="s", shown_unit="h", limits=(1e-9, 1e12), shown_when=_A_LAW,
        affects="report", help="The end of the assay that the law was fitted to.",
    ),
    Parameter(
        key="releases", group="Releases", label="Releases", symbol="I", latex="I", kind="count",
        default=3000, limits=(1, 100_000), slider=Slider(10, 30_000),
        help="Evenly spaced over the release period.",
    ),
    Parameter(
        key="checks_per_interval", group="Releases", label="Check times per interval", symbol="K",
        latex="K", kind="count", default=1, limits=(1, 20), slider=Slider(1, 10, step=1),
        help="How often the target is enforced between two releases.",
    ),
    Parameter(
        key="window", group="Window", label="Position of the close-up", default=0.333,
        shown_unit="%", limits=(0, 1), slider=Slider(0, 1, step=0.001), affects="display",
        help="Where in the treatment period the two close-ups look.",
    ),
    *shared.physics(),
    *shared.MOTION,
    Parameter(
        key="clearance", group="Motion", label="Clearance", symbol="λ", latex=r"\lambda", default=0.0,
        unit="1/s", shown_unit="1/h", limits=(0, 1e6), slider=Slider(1e-3 / _HOUR, 1 / _HOUR, zero=True),
        takes_half_life=True, help="How fast the body removes carriers. Type a rate, or a half-life such as 7 h.",
    ),
    *shared.FLOW,
    *shared.CHANNEL_MODEL,
    *shared.parts(absorbing=True),
    Parameter(
        key="shared_path", group="Model", label="Follow the carrier's path", kind="switch",
        default=False, affects="display", help=(
            "Adds the chance and deviation for releases that all come from one path."
        ),
    ),
    Parameter(
        key="ceiling", group="Model", label="Toxic ceiling", symbol="g_max",
        latex=r"g_\mathrm{max}", default=None, when_empty="none", unit="1/s", limits=(1e-6, 1e18), is_amount=True,
        affects="report", help="Reports the chance that the absorption rate exceeds it.",
    ),
    Parameter(
        key="cap", group="Model", label="Largest release", symbol="α_max",
        latex=r"\alpha_\mathrm{max}", default=None, when_empty="no limit", limits=(1, 1e18), is_amount=True,
        typical=5e3, shown_when=("kinetics", ("free",)), help="The most that the carriers can let go in one interval.",
    ),
    Parameter(
        key="reliability", group="Worker", label="Wanted reliability", default=0.95,
        shown_unit="%", limits=(0.5, 0.99), slider=Slider(0.5, 0.99, step=0.01), affects="worker", job="reliable",
        help="The chance of being on target at each check time.",
    ),
    *shared.SAMPLING,
)
# fmt: on

FORM = Form(
    "drug",
    "drug-delivery",
    _ROWS,
    has_schedule=True,
    absent={"receiver": "drug delivery needs an absorbing receiver"},
)
