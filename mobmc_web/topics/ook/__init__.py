"""On-off keying with a distance that is known only at the start of a frame."""

from mobmc_web.topics.common import presets
from mobmc_web.topics.common.topic import Job, ModelTopic, Preset
from mobmc_web.topics.common.validity import convection
from mobmc_web.topics.ook import advice, budget, detectors, frame, full_model, headline, link_plots
from mobmc_web.topics.ook.frames import FramesRun
from mobmc_web.topics.ook.joint import JointDesign
from mobmc_web.topics.ook.meanings import MEANINGS
from mobmc_web.topics.ook.questions import QUESTIONS
from mobmc_web.topics.ook.script import script
from mobmc_web.topics.ook.settings import FORM
from mobmc_web.topics.ook.simulation import OokSimulation

_FIXED_LINK = Preset(
    "Fixed link",
    "As most papers have it: nothing moves, no noise, a memory of 5 bits, and the mean BER.",
    {
        "d_tx": 0.0, "d_rx": 0.0, "d_x": 79.4e-12, "a_rx": 5e-6, "duration": 20.0, "bits": 100, "molecules": 2e4,
        "noise": 0.0, "counting": "poisson", "isi": True, "memory": 5, "objective": "mean", "link_plots": True,
    },
)  # fmt: skip

TOPIC = ModelTopic(
    name=FORM.page,
    route=FORM.route,
    title="On-off keying",
    about="the best threshold, release and frame of an on-off keyed link",
    question="Which threshold and release give the fewest bit errors?",
    invitation="Design a link between moving ends",
    colour_role="probability",
    sections=(
        headline.headline,
        full_model.full_model,
        convection,
        frame.frame,
        advice.advice,
        detectors.detectors,
        link_plots.link_plots,
        budget.budget,
    ),
    jobs=(
        Job("ook", "check", OokSimulation()),
        Job("joint", "joint", JointDesign()),
        Job("frames", "frames", FramesRun()),
    ),
    presets=(presets.SLOW, presets.PRINTED, presets.TABLE_I, _FIXED_LINK),
    form=FORM,
    script=script,
    questions=QUESTIONS,
    meanings=MEANINGS,
)
