"""The channel's statistics."""

from dash import html
from dash.development.base_component import Component

from mobmc_web.topics.channel import TOPIC, answers
from mobmc_web.topics.channel.scene import scene
from mobmc_web.ui.cards import plot_card
from mobmc_web.ui.elements import attributes, explainer
from mobmc_web.ui.regions import plot_choice, region, side_by_side
from mobmc_web.ui.requests.lanes import Handler, field, scenario_of
from mobmc_web.ui.workbench import workbench

HANDLERS: dict[str, Handler] = {
    "scene": lambda request: scene(scenario_of(request), field(request, "run", int, 0))
}

_CIR = r"""At a known distance $r$, with $a = a_\mathrm{rx}$ and $D_1 = D_\mathrm{X} + D_\mathrm{Rx}$:

$$h = \frac{a}{\sqrt{4\pi D_1\tau^3}}\Big(1-\frac{a}{r}\Big)\,e^{-\frac{(r-a)^2}{4D_1\tau} - k\tau}$$

It is 0 for $r \le a$. For a passive receiver, $h$ is the exact chance of being inside at $\tau$.

With a reactivity $w$, where $L = \sqrt{D_1\tau}$, $u = (r-a)/2L$ and $s = (w/D_1 + 1/a)L$:

$$h = \frac{aw}{rL}\,e^{-u^2 - k\tau}\Big[\frac{1}{\sqrt\pi} - s\,\mathrm{erfcx}(u+s)\Big]$$

In a flow $v$, with $\mu = -\cos\phi$ and $b = va/2D_1$, it is a series whose $g_0$ is the first formula at $k = 0$:

$$h = e^{-\frac{v r\mu}{2D_1} - \frac{v^2\tau}{4D_1} - k\tau} \sum_l (2l+1)\,i_l(b)\,P_l(\mu)\,g_l(r, \tau)$$"""
_MOMENTS = r"""Theorem 1 and Corollary 1 average over the distance at the release:

$$m = \int h\,f_{r(t)}\,dr, \qquad \sigma^2 = \int (h-m)^2 f_{r(t)}\,dr$$

In a flow the average is over the angle too. The median and the band are quantiles of $h$, from Corollary 2."""
_IN_FLOW = "In a flow the angle matters too, and the law is found numerically."
_LAWS = {
    "r_pdf": r"""Lemma 1, with the variance $s^2$ along one axis.
For Brownian ends it is $2(D_\mathrm{Tx} + D_\mathrm{Rx})\,t$.
With advection, $r_0$ becomes the distance to the carrier's mean position.

$$f_r = \frac{r}{r_0 s}\Big[\varphi\big(\tfrac{r-r_0}{s}\big) - \varphi\big(\tfrac{r+r_0}{s}\big)\Big]$$

A carrier that bounces at $c = a_\mathrm{rx} + a_\mathrm{tx}$ has, with $y = (r + r_0 - 2c)/s$:

$$\begin{aligned} f_r = \frac{r}{r_0 s}\Big[&\varphi\big(\tfrac{r-r_0}{s}\big) + \varphi(y) \\
&- \frac{2s}{c}\,\frac{\varphi(y)\,\Phi(-y - s/c)}{\varphi(y + s/c)}\Big] \end{aligned}$$""",
    "h_pdf": r"""Theorem 2. Two distances $r_1 < r_2$ give each $h$, and they merge at its peak:

$$f_h = \frac{f_r(r_1)}{|h'(r_1)|} + \frac{f_r(r_2)}{|h'(r_2)|}$$

With a reactivity or bouncing, a low $h$ may have no $r_1$. """
    + _IN_FLOW,
    "p_pdf": r"""Corollary 3. For a perfect absorber without degradation,

$$p = \frac{a}{r}\,\mathrm{erfc}\frac{r-a}{\sqrt{4D_1T_\mathrm{b}}}, \quad f_p = \frac{f_r(r)}{|p'(r)|}$$

"""
    + _IN_FLOW,
    "r_cdf": r"""Lemma 1, for a carrier that does not bounce, with Marcum's function:

$$F_r(r) = 1 - Q_{3/2}(r_0/s,\ r/s)$$""",
    "h_cdf": r"""Corollary 2:

$$F_h = F_r(r_1) + 1 - F_r(r_2)$$

"""
    + _IN_FLOW,
    "p_cdf": r"""Corollary 3, at the distance $r$ that gives $p$:

$$F_p = 1 - F_r(r)$$

"""
    + _IN_FLOW,
}
_LAW_CHOICES = {
    "Quantity": {"h": "Response h", "r": "Distance r", "p": "Share p"},
    "Function": {"pdf": "PDF", "cdf": "CDF"},
}
_CORRELATION = r"""$$\rho = \frac{\mathrm{Cov}\{h(t,\tau),\,h(t+\Delta,\tau)\}}{\sigma(t,\tau)\,\sigma(t+\Delta,\tau)}$$

The coherence time is the least lag $\Delta$ at which $\rho = 0.5$."""


def layout() -> Component:
    return workbench(
        TOPIC,
        main_plots=[plot_card("cir_tau", _CIR)],
        below=[
            region(
                answers.over_time,
                answers.laws,
                title="How the response varies",
                parts=[side_by_side(plot_card("cir_t", _MOMENTS), plot_choice(_LAW_CHOICES, _LAWS))],
            ),
            region(
                answers.memory,
                title="Motion and memory",
                parts=[side_by_side(_animation(), plot_card("correlation", _CORRELATION))],
            ),
        ],
        simulation_about=(
            "Simulates the carrier and single molecules, and adds points with 95% intervals to the plots. The "
            "full model is the page's, with a carrier that bounces off the receiver if the settings allow that."
        ),
    )


def _animation() -> Component:
    play = html.Button("Play", id="scene-play", className="primary", **attributes(data_action="playScene"))
    return html.Figure(
        [
            html.Div([html.H3("One simulated run"), explainer("scene"), play], className="card-head"),
            html.Canvas(id="scene", role="img", **attributes(aria_label="Carrier, receiver and molecules")),
            html.P(id="scene-caption"),
            html.P(
                "Seen from above, so a molecule may pass over or under the receiver.", className="plot-note"
            ),
        ],
        className="card plot-card scene",
    )
