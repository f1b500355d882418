"""The least drug dose that meets a target."""

from dash import get_relative_path, html
from dash.development.base_component import Component

from mobmc_core.inputs._schedules import LIMITS
from mobmc_web.topics.drug import TOPIC, dose, flow, laws, rates
from mobmc_web.ui.cards import job_card, plot_card
from mobmc_web.ui.elements import button, file_chooser, fold
from mobmc_web.ui.regions import region, side_by_side
from mobmc_web.ui.workbench import controls_of, workbench

_PROGRAM = r"""A linear program, with a constraint at each check time $t_n = nT_\mathrm{b}/K$:

$$\min_{\alpha \ge 0} \sum_i \alpha_i \quad \text{with} \quad
\sum_{t_i < t_n} \alpha_i\,\big[m - \beta\sigma\big](t_i,\ t_n - t_i) \ge \theta(t_n)$$

Here $m$ and $\sigma$ are the CIR's mean and deviation. A dual bound proves the total least."""
_RATE = r"""$$g(t) = \sum_{t_i < t} \alpha_i\,h(t_i,\ t - t_i)$$

The band is $\mathrm{E}\{g\} \pm \sum_i \alpha_i\sigma_i$. That sum is the paper's upper bound on the
deviation, however the releases are correlated."""
_SUCCESS = r"""$P_\theta = \Pr\{g(t) \ge \theta(t)\}$. Theorem 3 convolves the laws of the releases, as if they were
independent. At every check time, however they are correlated,

$$P_\theta \ge \frac{\beta^2}{1+\beta^2}\ \text{(Cantelli)} \ \ge\ 1 - \frac{1}{\beta^2}\ \text{(Chebyshev)}$$"""


_LAWS = r"""A load $Q$ leaves steadily, as $\alpha_i = Q\,[F(t_i + T_\mathrm{b}) - F(t_i)]$. For zero order, Higuchi and
the power law, $F = (t/T_\mathrm{e})^n$ with $n = 1$, $1/2$ or any. For first order and Weibull,
$F = 1 - e^{-(k_\mathrm{r}t)^n}$ with $n = 1$ or any."""


def _table_upload(table: str, label: str, about: str, *buttons: Component) -> list[Component]:
    return [
        html.Div(
            [file_chooser(label, table, LIMITS.bytes), *buttons],
            className="button-row",
        ),
        html.P(about, className="help"),
        html.Div(id=f"{table}-refusal", className="table-reading", role="alert"),
        html.Div(id=f"{table}-picker", className="table-reading"),
        html.Div(id=f"{table}-preview", className="table-reading", role="status"),
    ]


def layout() -> Component:
    schedule = _table_upload(
        "schedule",
        "Upload a schedule…",
        "CSV, TSV or xlsx: times, and rates or doses, with units in the header. Or drop it on the page.",
        button("Sample file", "download", format="schedule.csv"),
    )
    profile = _table_upload(
        "profile",
        "Upload your own profile…",
        "Times, and release rates or the amount released so far, laid out like a schedule.",
        html.A("Fit a law to an assay", href=get_relative_path("/measure"), className="button"),
    )
    absorbing = html.P("There is no passive receiver here: a drug acts only when absorbed.", className="help")
    reliable = job_card(
        "reliable",
        "Ask for a probability instead of guessing β. This makes a plan of its own, fitted to sampled "
        "paths and tested on others.",
        controls_of(TOPIC, "reliability"),
        title="Design for a reliability",
        start="Design the plan",
    )
    close_up = region(
        rates.window,
        draws=[rates.success],
        parts=[
            *controls_of(TOPIC, "window"),
            side_by_side(plot_card("rate_window"), plot_card("success_window")),
        ],
    )
    proofs = region(
        dose.proof,
        rates.theorem_3,
        draws=[rates.success],
        parts=[side_by_side(plot_card("success", _SUCCESS), plot_card("deviation", hidden=True))],
    )
    return workbench(
        TOPIC,
        main_plots=[
            plot_card("release", _PROGRAM),
            *(plot_card(each, hidden=True) for each in ("target", "profile")),
        ],
        below=[
            region(
                rates.rates, rates.success, title="What the receiver gets", parts=[plot_card("rate", _RATE)]
            ),
            region(flow.by_flow, parts=[plot_card("dose_flow", hidden=True)]),
            region(
                laws.laws,
                title="The laws of release, side by side",
                parts=[plot_card("laws", _LAWS, hidden=True)],
            ),
            fold("Close up, between releases", [close_up]),
            reliable,
            fold("Proofs and bounds", [proofs]),
        ],
        simulation_about=(
            "Tests the page's curves, not whether its plan is enough. The paper's model has independent releases. "
            "In the full model they all come from one path of the carrier. It bounces off the receiver "
            "if the settings allow that."
        ),
        additions={"Target": schedule, "Carriers": profile, "Model": [absorbing]},
    )
