"""The settings of the on-off keying page."""

from mobmc_web.scenario import Form, Parameter, Slider, shared
from mobmc_web.topics.common.presets import SLOW_RECEIVER

# fmt: off
_ROWS = (
    shared.CARRIER_DIFFUSION,
    Parameter(
        key="molecules", group="Main", label="Molecules per frame", symbol="A", latex="A",
        default=1e4, limits=(1, 1e12), slider=Slider(1e2, 1e7),
        help="The budget, shared among the frame's bits.",
    ),
    Parameter(
        key="duration", group="Main", label="Frame duration", symbol="T", latex="T",
        default=300.0, unit="s", limits=(1e-6, 1e8), slider=Slider(10, 1e4),
        help="The distance is known only when a frame starts.",
    ),
    Parameter(
        key="bits", group="Link", label="Bits per frame", symbol="I", latex="I", kind="count",
        default=30, limits=(1, 1000), slider=Slider(1, 1000), help="Each lasts T/I.",
    ),
    Parameter(
        key="noise", group="Link", label="Background noise", symbol="η", latex=r"\eta",
        default=1.0, limits=(0, 1e12), slider=Slider(0.01, 1e3, zero=True),
        help="Mean and variance of the stray count in one bit. 0 needs Poisson counts.",
    ),
    Parameter(
        key="threshold", group="Link", label="Fixed threshold", symbol="ξ", latex=r"\xi",
        default=None, when_empty="the best", limits=(0, 1e12),
        help="A count above it reads as 1. Leave empty to have it chosen.",
    ),
    Parameter(
        key="psi", group="Longest frame", label="Least efficiency", symbol="ψ", latex=r"\psi",
        default=0.02, limits=(1e-12, 0.999), slider=Slider(1e-3, 0.5),
        help="The share of a bit's molecules that should be received.",
    ),
    Parameter(
        key="probability", group="Longest frame", label="Confidence", symbol="P", latex="P",
        default=0.8, limits=(1e-3, 0.999999), slider=Slider(0.05, 0.99, step=0.01),
        help="How sure that efficiency must be, at every bit.",
    ),
    *shared.physics(d_rx=SLOW_RECEIVER),
    *shared.MOTION,
    *shared.FLOW,
    *shared.CHANNEL_MODEL,
    *shared.parts(),
    Parameter(
        key="sampling_time", group="Model", label="Sampling time", symbol="t_s",
        latex=r"t_\mathrm{s}", default=None, when_empty="T/I", unit="s", limits=(1e-9, 1e8),
        shown_when=("receiver", shared.passive_receivers()), help="When the receiver counts, after each bit starts.",
    ),
    Parameter(
        key="counting", group="Model", label="Counts", kind="choice", default="gaussian",
        choices=(("gaussian", "Gaussian"), ("poisson", "Poisson")),
        help="The paper's Gaussian law is poor for small counts.",
    ),
    Parameter(
        key="isi", group="Model", label="Interference between bits", kind="switch",
        default=False, help="Count the late molecules of earlier bits (ISI).",
    ),
    Parameter(
        key="memory", group="Model", label="Channel memory", symbol="L", latex="L", kind="count", default=None,
        when_empty="all bits", limits=(0, 1000), shown_when=("isi", (True,)),
        help="How many earlier bits interfere. Many papers truncate it; the full model does not.",
    ),
    Parameter(
        key="detector", group="Model", label="Detector", kind="choice", default="fixed",
        choices=(("fixed", "Fixed threshold"), ("feedback", "Decision feedback")), shown_when=("isi", (True,)),
        help="Feedback subtracts the interference that it expects from its own earlier decisions.",
    ),
    Parameter(
        key="objective", group="Model", label="Error rate to minimise", kind="choice", default="worst",
        choices=(("worst", "The worst bit's"), ("mean", "The mean")),
        help="The paper takes the worst bit. Most of the field reports the mean.",
    ),
    Parameter(
        key="design", group="Model", label="Threshold and release", kind="choice",
        default="sequential", choices=(("sequential", "One by one"), ("joint", "Together")),
        help="The paper fixes the threshold first, for a uniform release.",
    ),
    Parameter(
        key="link_plots", group="Window", label="Show the threshold, bit duration, counts and taps", kind="switch",
        default=False, affects="display", help="The plots that most papers give, under the selected model.",
    ),
    Parameter(
        key="frames", group="Worker", label="Frames in a row", kind="count", default=10,
        limits=(2, 50), slider=Slider(2, 50, step=1), affects="worker", job="frames",
        help="For the run over several frames.",
    ),
    *shared.SAMPLING,
)
# fmt: on

FORM = Form("ook", "ook", _ROWS)
