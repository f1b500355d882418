"""The frame that the working pages share: controls on the left, the answer on the right."""

from dataclasses import fields
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

import mobmc_core as mc
from mobmc_web.results import COLOURS, KEPT_COLOURS
from mobmc_web.scenario import file as scenario_file
from mobmc_web.topics.common.topic import ModelTopic
from mobmc_web.topics.registry import FORMS
from mobmc_web.ui.calculators import calculators
from mobmc_web.ui.cards import job_card
from mobmc_web.ui.controls import box_state, control, description
from mobmc_web.ui.elements import attributes, button, file_chooser, fold, menu, menu_choice
from mobmc_web.ui.study_card import study_card

# Pages place these groups beside what they act on.
_PLACED_BY_PAGE = ("Main", "Window", "Worker", "Longest frame")
_LABELS = {row.key: row.label.lower() for form in FORMS.values() for row in form.rows}
_REMARKS = ("kept", "explanation", "notices")


def controls_of(topic: ModelTopic, *keys: str) -> list[Component]:
    return [control(topic.form.parameters[key]) for key in keys]


def workbench(
    topic: ModelTopic,
    *,
    main_plots: list[Component],
    below: list[Component],
    simulation_about: str,
    additions: dict[str, list[Any]] | None = None,
) -> Component:
    """`additions` go at the end of the control group that their key names."""
    summary = [
        html.Div(id="carried", role="status"),
        html.Div(id="numbers", className="numbers"),
        html.P(
            html.Span(id="offer"),
            id="sentence",
            className="sentence",
            tabIndex=-1,
            **attributes(aria_live="polite"),
        ),
    ]
    first_screen = [
        _toolbar(topic),
        html.Div(id="refusal", role="alert"),
        html.Section(summary, className="summary", **attributes(aria_label="The answer")),
        html.Div(main_plots, className="plots main-plots"),
        html.Div([html.Div(id=name) for name in _REMARKS], className="remarks"),
    ]
    results = [
        html.Div(first_screen, className="first-screen"),
        html.Div(
            [job_card(topic.name, simulation_about, title="Simulation"), study_card(topic), *below],
            className="below",
        ),
    ]
    return html.Div(
        [
            _sidebar(topic, {"Flow": _about_flow()} | (additions or {})),
            html.Div(results, className="results"),
            dcc.Store(id="page-info", data=_page_info(topic)),
            dcc.Store(id="page-started"),
        ],
        className=f"workbench page-{topic.name}",
    )


def _about_flow() -> list[Component]:
    """Places for the sketch and the Péclet number, which are empty in still fluid."""
    colours = {"--carrier": COLOURS["design"], "--receiver": COLOURS["distance"]}
    return [
        html.Div(id="flow-sketch", role="img", hidden=True, style=colours),
        html.Div(id="numbers-convection"),
    ]


def _page_info(topic: ModelTopic) -> dict[str, Any]:
    rows = topic.form.parameters
    return {
        "page": topic.name,
        "defaults": topic.scenario().query,
        "channelNames": {field.name: _LABELS.get(field.name, field.name) for field in fields(mc.Channel)},
        "channelKeys": topic.form.channel_keys,
        "keptColours": KEPT_COLOURS,
        "questions": [
            {
                "title": question.title,
                "ask": question.prediction.ask,
                "guesses": question.prediction.guesses,
                "controls": question.controls,
                "query": topic.scenario(question.settings).query,
            }
            for question in topic.questions
        ],
        "controls": {
            key: description(row) | {"text": box_state(row, row.default)} for key, row in rows.items()
        },
    }


def _sidebar(topic: ModelTopic, additions: dict[str, list[Any]]) -> Component:
    rows = topic.form.parameters
    groups: dict[str, list[Any]] = {}
    for row in rows.values():
        groups.setdefault(row.group, []).append(control(row))
    folds = [
        fold(group, controls + additions.get(group, []))
        for group, controls in groups.items()
        if group not in _PLACED_BY_PAGE
    ]
    folds.append(fold("Simulation", controls_of(topic, "samples", "seed")))
    title = [
        html.H1(topic.title),
        html.P(topic.question, className="page-question"),
        html.P(id="scenario-name", className="help"),
    ]
    return html.Aside(
        [
            html.Div(title, className="page-title"),
            html.Div(groups["Main"] + additions.get("Main", []), className="main-controls"),
            html.Div([*folds, *calculators(rows)], className="folds"),
        ],
        className="sidebar",
        **attributes(aria_label="Settings"),
    )


def _toolbar(topic: ModelTopic) -> Component:
    presets = [
        button(menu_choice(preset.name, preset.about), "open", query=topic.scenario(preset.settings).query)
        for preset in topic.presets
    ]
    questions = [
        button(menu_choice(question.title, question.hint), "question", index=index)
        for index, question in enumerate(topic.questions)
    ]
    share = [
        button("Copy link", "copyLink"),
        button("Address and QR code", "join"),
        button("Copy as Python", "copyPython"),
        button("Parameters as a LaTeX table", "download", format="tex"),
        button("Save scenario", "download", format="toml"),
        file_chooser("Load scenario…", "scenario", scenario_file.MAX_BYTES, kind=""),
    ]
    return html.Div(
        [
            menu("Presets", presets),
            menu("Questions", questions, kind="questions"),
            button("Keep this curve", "keep", title="Hold the present curves for comparison"),
            button("Study", "openStudy", title="Sweep a setting, or solve for it"),
            html.Span(className="spacer"),
            button(
                "Simulate",
                "startJob",
                kind="primary",
                job=topic.name,
                title="Test this answer by Monte Carlo simulation",
            ),
            menu("Share", share),
            button("Present", "present", title="Large type, with only the main sliders and plot"),
        ],
        className="toolbar",
    )
