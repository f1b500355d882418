"""On-off keying with a distance that is known only at the start of a frame."""

from dash import get_relative_path, html
from dash.development.base_component import Component

from mobmc_web.topics.ook import TOPIC, budget, detectors, frame, link_plots
from mobmc_web.ui.cards import job_card, plot_card
from mobmc_web.ui.elements import with_subscripts
from mobmc_web.ui.regions import plot_choice, region, side_by_side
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
_LINK_PLOTS = {
    "ber_threshold": "Threshold",
    "ber_interval": "Bit duration",
    "counts": "Counts",
    "taps": "Taps",
}
_WHY_SLOW = (
    "This page's default is a slow receiver, D_Rx = 10⁻¹³ m²/s. The paper prints 10⁻¹¹, but its results follow "
    "only from about this value. That is our guess; “Presets” has both."
)


def layout() -> Component:
    # The command starts this job, and a link to a finished one opens here.
    joint = job_card(
        "joint",
        "Searches both at once under the selected model, interference included, then simulates the result.",
        title="Threshold and release together",
    )
    frames = job_card(
        "frames",
        "Designs each frame anew from the distance at its start, and compares that with keeping the first design.",
        controls_of(TOPIC, "frames"),
        title="Several frames",
        start="Run several frames",
    )
    elsewhere: list[str | Component] = [
        "Does nothing move, and are there no frames? Use ",
        html.A("Bit stream", href=get_relative_path("/stream"), className="other-page"),
        ".",
    ]
    return workbench(
        TOPIC,
        main_plots=[plot_card("ber", _BER)],
        below=[
            joint,
            region(
                budget.budget,
                title="How to spend the molecules",
                parts=[side_by_side(plot_card("release", _RELEASE), plot_card("ber_budget", _BUDGET))],
            ),
            region(
                detectors.detectors,
                title="The two detectors",
                parts=[plot_card("detectors", _FEEDBACK, hidden=True)],
            ),
            region(
                frame.frame,
                title="How long a frame can be",
                parts=[
                    html.Div(controls_of(TOPIC, "psi", "probability"), className="inline-controls"),
                    plot_card("efficiency", _FRAME),
                ],
            ),
            *controls_of(TOPIC, "link_plots"),
            region(
                link_plots.link_plots,
                parts=[plot_choice({"Plot": _LINK_PLOTS}, dict.fromkeys(_LINK_PLOTS, ""), hidden=True)],
            ),
            frames,
        ],
        simulation_about=(
            "Sends random bits, and plots their error rates. Its full model has binomial counts and, if the "
            "settings allow it, a bouncing carrier."
        ),
        additions={
            "Main": [html.P(elsewhere, className="help")],
            "Physics": [html.P(with_subscripts(_WHY_SLOW), className="help")],
        },
    )
