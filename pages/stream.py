"""An endless stream of bits through a fixed medium."""

from dash import get_relative_path, html
from dash.development.base_component import Component

from mobmc_web.topics.stream import TOPIC, curves, message, speed
from mobmc_web.ui.cards import plot_card
from mobmc_web.ui.elements import button, fold
from mobmc_web.ui.regions import region, side_by_side
from mobmc_web.ui.workbench import controls_of, workbench

_COUNTS = r"""Bits are independent and equally likely. Slot $i$ counts, with the taps $h_k$ and the noise $\eta$:

$$y_i \sim \mathrm{Poisson}\Big(\eta + \sum_{k \ge 0} h_k\, b_{i-k}\Big)$$"""
_TAPS = r"""With $p(t)$ the share absorbed by $t$, or the share inside a sensor that is read at its peak $t^\star$:

$$h_k = N\,[\,p((k+1)T_\mathrm{b}) - p(kT_\mathrm{b})\,]$$

$$h_k = N\,p(t^\star + (k - k^\star)T_\mathrm{b})$$"""
_INFORMATION = r"""In bits per slot, by simulation:

$$I = \lim_{n\to\infty} \frac1n\, \mathrm{E}\log_2\frac{P(y_1 \dots y_n \mid b_1 \dots b_n)}{P(y_1 \dots y_n)}$$"""


def _inline(*keys: str) -> Component:
    return html.Div(controls_of(TOPIC, *keys), className="inline-controls")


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
            region(
                message.message,
                title="Send a message",
                parts=[
                    _inline("message", "trial"),
                    side_by_side(plot_card("message"), plot_card("pulse", _TAPS)),
                ],
            ),
            fold(
                "The fastest bit rate with no coding", [region(speed.fastest, parts=[_inline("target_ber")])]
            ),
            fold(
                "The bit rate with an ideal error-correcting code",
                [region(speed.information, parts=[plot_card("information", _INFORMATION)])],
            ),
            fold(
                "Errors against molecules and threshold",
                [
                    region(
                        curves.by_molecules,
                        curves.by_threshold,
                        parts=[
                            side_by_side(plot_card("ber_molecules"), plot_card("ber_threshold", hidden=True))
                        ],
                    )
                ],
            ),
            fold("Training data", [_inline("slots"), html.Div(downloads, className="button-row")]),
        ],
        simulation_about="Sends random bits. In a sphere, a line or a tube, it follows single molecules.",
        additions={"Main": [html.P(elsewhere, className="help")]},
    )
