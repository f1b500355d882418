"""An endless stream of bits through a fixed medium."""

from dash import get_relative_path, html
from dash.development.base_component import Component

from mobmc_web.topics.stream import TOPIC
from mobmc_web.ui.cards import plot_card, section_head
from mobmc_web.ui.elements import button
from mobmc_web.ui.workbench import controls_of, workbench

_COUNTS = r"""Bits are independent and equally likely. Slot $i$ counts, with the taps $h_k$ and the noise $\eta$:

$$y_i \sim \mathrm{Poisson}\Big(\eta + \sum_{k \ge 0} h_k\, b_{i-k}\Big)$$"""
_TAPS = r"""With $p(t)$ the share absorbed by $t$, or the share inside a sensor that is read at its peak $t^\star$:

$$h_k = N\,[\,p((k+1)T_\mathrm{b}) - p(kT_\mathrm{b})\,]$$

$$h_k = N\,p(t^\star + (k - k^\star)T_\mathrm{b})$$"""
_INFORMATION = r"""In bits per slot, by simulation:

$$I = \lim_{n\to\infty} \frac1n\, \mathrm{E}\log_2\frac{P(y_1 \dots y_n \mid b_1 \dots b_n)}{P(y_1 \dots y_n)}$$"""


def layout() -> Component:
    elsewhere: list[str | Component] = [
        "Does the carrier or the receiver move? Use ",
        html.A("On-off keying", href=get_relative_path("/ook"), className="other-page"),
        ".",
    ]
    downloads = [
        button(f"Download {ending.upper()}", "download", format=f"run.{ending}") for ending in ("csv", "npz")
    ]
    return workbench(
        TOPIC,
        main_plots=[plot_card("ber", _COUNTS)],
        below=[
            html.Section(
                [
                    html.H2("Send a message"),
                    html.Div(controls_of(TOPIC, "message", "trial"), className="inline-controls"),
                    html.Div(id="numbers-message", className="numbers"),
                ],
                className="card strip",
            ),
            html.Div([plot_card("message"), plot_card("pulse", _TAPS)], className="plots pairs"),
            section_head("Molecules and threshold"),
            html.Div(
                [plot_card("ber_molecules"), plot_card("ber_threshold", hidden=True)], className="plots"
            ),
            html.Section(
                [
                    html.H2("The fastest bit rate with no coding"),
                    html.Div(controls_of(TOPIC, "target_ber"), className="inline-controls"),
                    html.Div(id="numbers-fastest", className="numbers"),
                ],
                className="card strip",
            ),
            section_head("With an ideal error-correcting code", numbers_of="information"),
            plot_card("information", _INFORMATION),
            html.Section(
                [
                    html.H2("Training data"),
                    html.Div(
                        [*controls_of(TOPIC, "slots"), html.Div(downloads, className="button-row")],
                        className="inline-controls",
                    ),
                ],
                className="card strip",
            ),
        ],
        jobs=[],
        simulation_about="Sends random bits. In a sphere, a line or a tube, it follows single molecules.",
        additions={"Main": [html.P(elsewhere, className="help")]},
    )
