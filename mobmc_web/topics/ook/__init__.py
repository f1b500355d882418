"""On-off keying with a distance that is known only at the start of a frame."""

from mobmc_web.topics.common import presets
from mobmc_web.topics.common.topic import Job, ModelTopic
from mobmc_web.topics.ook import answers
from mobmc_web.topics.ook.check import OokCheck
from mobmc_web.topics.ook.experiments import EXPERIMENTS
from mobmc_web.topics.ook.frames import FramesRun
from mobmc_web.topics.ook.joint import JointDesign
from mobmc_web.topics.ook.meanings import MEANINGS
from mobmc_web.topics.ook.script import script
from mobmc_web.topics.ook.settings import FORM

TOPIC = ModelTopic(
    name=FORM.page,
    route=FORM.route,
    title="On-off keying",
    about="the best threshold, release and frame of an on-off keyed link",
    question="Which threshold and release give the fewest bit errors?",
    invitation="Design a link",
    colour_role="probability",
    sections=(answers.headline, answers.real, answers.frame, answers.budget),
    jobs=(
        Job("ook", "check", OokCheck()),
        Job("joint", "joint", JointDesign()),
        Job("frames", "frames", FramesRun()),
    ),
    presets=(presets.SLOW, presets.PRINTED, presets.TABLE_I),
    form=FORM,
    script=script,
    experiments=EXPERIMENTS,
    meanings=MEANINGS,
)
