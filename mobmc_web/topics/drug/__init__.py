"""The least drug dose that meets a target."""

from mobmc_web.topics.common import presets
from mobmc_web.topics.common.topic import Job, ModelTopic, Preset
from mobmc_web.topics.drug import advice, chance, dose, rates, schedule
from mobmc_web.topics.drug.check import DrugCheck
from mobmc_web.topics.drug.experiments import EXPERIMENTS
from mobmc_web.topics.drug.meanings import MEANINGS
from mobmc_web.topics.drug.reliable import ReliableDesign
from mobmc_web.topics.drug.sample import sample_schedule
from mobmc_web.topics.drug.script import script
from mobmc_web.topics.drug.settings import FORM

TOPIC = ModelTopic(
    name=FORM.page,
    route=FORM.route,
    title="Drug delivery",
    about="the least dose that keeps the absorption rate on target",
    question="What is the least dose that keeps the absorption rate on target?",
    invitation="Plan a release",
    colour_role="design",
    sections=(
        dose.headline,
        schedule.schedule,
        chance.chance,
        advice.advice,
        rates.rates,
        rates.window,
        rates.success,
    ),
    jobs=(Job("drug", "check", DrugCheck()), Job("reliable", "reliable", ReliableDesign())),
    presets=(
        presets.TABLE_I,
        Preset("Fast carrier", "The fastest carrier of Fig. 4.", {"d_tx": 1e-13, "beta": 0.4}),
        Preset("Daily cycle", "Table I, with a target that follows the day.", {"target_shape": "daily"}),
    ),
    samples={"schedule.csv": sample_schedule},
    form=FORM,
    script=script,
    experiments=EXPERIMENTS,
    meanings=MEANINGS,
)
