"""An endless stream of bits through a fixed medium."""

from mobmc_web.topics.common.topic import Job, ModelTopic, Preset
from mobmc_web.topics.common.validity import convection
from mobmc_web.topics.stream import curves, headline, message, pulse, speed
from mobmc_web.topics.stream.meanings import MEANINGS
from mobmc_web.topics.stream.questions import QUESTIONS
from mobmc_web.topics.stream.script import script
from mobmc_web.topics.stream.settings import FORM
from mobmc_web.topics.stream.simulation import SIMULATED, StreamSimulation

# fmt: off
_PRESETS = (
    Preset("Sphere", "An absorbing cell, 5 µm from the release to its surface."),
    Preset(
        "Qian, Di Renzo and Eckford",
        "The link of their 2019 paper, with its memory of 5 bits.",
        {
            "d_x": 4.265e-10, "r0": 500e-9, "a_rx": 45e-9, "bit_duration": 270e-6, "molecules": 1730.0,
            "noise": 100.0, "noise_per": "second", "memory": 5,
        },
    ),
    Preset(
        "Microfluidic channel",
        "A tube 40 µm wide and 5 mm long, at 1 mm/s.",
        {
            "medium": "tube", "radius": 2e-5, "distance": 5e-3, "window": 2.5e-4, "flow": 1e-3, "d_x": 1e-10,
            "bit_duration": 1.5, "molecules": 1000.0,
        },
    ),
    Preset(
        "Bench tube",
        "A dye in a tube 1.6 mm wide and 30 cm long, at 5 cm/s.",
        {
            "medium": "tube", "radius": 8e-4, "distance": 0.3, "window": 0.01, "flow": 0.05, "d_x": 5e-10,
            "bit_duration": 4.0, "molecules": 5000.0, "noise": 10.0,
        },
    ),
)
# fmt: on

TOPIC = ModelTopic(
    name=FORM.page,
    route=FORM.route,
    title="Bit stream",
    about="the error rates of four detectors, and the information rate, for an endless stream of bits",
    question="How fast can a sphere, a line or a tube carry bits, and with which detector?",
    invitation="Send bits through a fixed medium",
    colour_role="difference",
    sections=(
        headline.headline,
        curves.by_duration,
        convection,
        pulse.pulse,
        message.message,
        curves.by_molecules,
        curves.by_threshold,
        speed.information,
        speed.fastest,
    ),
    jobs=(Job("stream", "check", StreamSimulation()),),
    presets=_PRESETS,
    form=FORM,
    script=script,
    questions=QUESTIONS,
    meanings=MEANINGS + SIMULATED,
    files={"run.csv": message.run_as_csv, "run.npz": message.run_as_npz},
)
