"""The channel's statistics."""

from mobmc_web.topics.channel import answers
from mobmc_web.topics.channel.contact import contact
from mobmc_web.topics.channel.meanings import MEANINGS
from mobmc_web.topics.channel.questions import QUESTIONS
from mobmc_web.topics.channel.script import script
from mobmc_web.topics.channel.settings import FORM
from mobmc_web.topics.channel.simulation import ChannelSimulation
from mobmc_web.topics.common import presets
from mobmc_web.topics.common.topic import Job, ModelTopic
from mobmc_web.topics.common.validity import convection

TOPIC = ModelTopic(
    name=FORM.page,
    route=FORM.route,
    title="Channel",
    about="statistics of the distance, the impulse response and the absorption probability",
    question="What does the receiver get from one release, once the carrier has wandered?",
    invitation="See how random a channel is",
    colour_role="cir",
    sections=(answers.headline, convection, contact, answers.over_time, answers.laws, answers.memory),
    jobs=(Job("channel", "check", ChannelSimulation()),),
    presets=(presets.TABLE_I, presets.PRINTED, presets.SLOW),
    form=FORM,
    script=script,
    questions=QUESTIONS,
    meanings=MEANINGS,
)
