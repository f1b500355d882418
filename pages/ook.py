"""On-off keying with a distance that is known only at the start of a frame."""

from dash import get_relative_path, html
from dash.development.base_component import Component

from mobmc_web.topics.ook import TOPIC
from mobmc_web.ui.cards import job_card, plot_card, section_head
from mobmc_web.ui.elements import with_subscripts
from mobmc_web.ui.workbench import controls_of, workbench

_RELEASE = r"""Lemma 2 picks the threshold for a uniform release. Lemma 3 then shares out the molecules:

$$\min_{\alpha}\ \max_i P_\mathrm{b}(i) \quad \text{with} \quad \sum_i \alpha_i = A$$"""
_BER = r"""The paper's model, averaged over the distance at bit $i$:

$$P_\mathrm{b} = \tfrac12\Phi\Big(\frac{\eta-\xi}{\sqrt\eta}\Big)
+ \tfrac12\mathrm{E}\,\Phi\Big(\frac{\xi-\eta-\alpha_i p}{\sqrt{\alpha_i p(1-p)+\eta}}\Big)$$

The full model has Poisson counts, interference from all earlier bits, and the receiver's motion where it matters."""
_BUDGET = r"""Each budget $A$ gets its own threshold and release. The curves show the error rate that is minimised."""
_FRAME = r"""Lemma 4, where $\tilde r$ is the distance at which $p = \psi$:

$$\Pr(p > \psi) = F_{r(t)}(\tilde r), \qquad F_{r(T^\star - T_\mathrm{b})}(\tilde r) = P$$

In a flow the angle matters too, and the chance is found numerically."""
_FEEDBACK = r"""Feedback decides 1 when, with its own earlier decisions $\hat b_j$,
$$\text{count}_i - \sum_{j<i} \hat b_j\,\alpha_j\,\mathrm{E}\,p_{i-j}\big(r(t_j)\big) > \xi$$"""
_LINK_PLOTS = ("ber_threshold", "ber_interval", "counts", "taps")
_WHY_SLOW = (
    "This page opens on a slow receiver, D_Rx = 10⁻¹³ m²/s. The paper prints 10⁻¹¹, but its results follow "
    "only from about this value. That is our guess; “Presets” has both."
)


def layout() -> Component:
    joint = job_card(
        "joint",
        "Threshold and release together",
        "Searches both at once under the selected model, interference included, then simulates the result.",
        [],
        start="Design together",
    )
    frames = job_card(
        "frames",
        "Several frames",
        "Designs each frame anew from the distance at its start, and compares that with keeping the first design.",
        controls_of(TOPIC, "frames"),
        start="Run several frames",
    )
    elsewhere: list[str | Component] = [
        "Does nothing move, and are there no frames? Use ",
        html.A("Bit stream", href=get_relative_path("/stream"), className="other-page"),
        ".",
    ]
    return workbench(
        TOPIC,
        main_plots=[plot_card("ber", _BER), plot_card("release", _RELEASE)],
        below=[
            section_head("The two detectors", numbers_of="detectors", optional=True),
            plot_card("detectors", _FEEDBACK, hidden=True),
            section_head("Budget and frame length", numbers_of="frame"),
            html.Div([plot_card("ber_budget", _BUDGET), plot_card("efficiency", _FRAME)], className="plots"),
            *controls_of(TOPIC, "link_plots"),
            html.Div([plot_card(plot, hidden=True) for plot in _LINK_PLOTS], className="plots pairs"),
        ],
        jobs=[joint, frames],
        simulation_about=(
            "Sends random bits, and plots their error rates. Its full model has binomial counts and, if the "
            "settings allow it, a bouncing carrier."
        ),
        additions={
            "Main": [html.P(text, className="help") for text in (with_subscripts(_WHY_SLOW), elsewhere)]
        },
    )
