"""The least drug dose that meets a target."""

from mobmc_web.topics.common import presets
from mobmc_web.topics.common.topic import Job, ModelTopic, Preset
from mobmc_web.topics.common.validity import convection
from mobmc_web.topics.drug import advice, chance, contact, dose, flow, laws, payload, rates, schedule
from mobmc_web.topics.drug.meanings import MEANINGS
from mobmc_web.topics.drug.questions import GEL, QUESTIONS, TISSUE
from mobmc_web.topics.drug.reliable import ReliableDesign
from mobmc_web.topics.drug.sample import sample_schedule
from mobmc_web.topics.drug.script import script
from mobmc_web.topics.drug.settings import FORM
from mobmc_web.topics.drug.simulation import DrugSimulation

TOPIC = ModelTopic(
    name=FORM.page,
    route=FORM.route,
    title="Drug delivery",
    about="the least dose that keeps the absorption rate on target",
    question="What is the least dose that keeps the absorption rate on target?",
    invitation="Find the least drug dose",
    colour_role="design",
    sections=(
        dose.headline,
        schedule.schedule,
        payload.payload,
        chance.chance,
        convection,
        advice.advice,
        rates.rates,
        rates.window,
        rates.theorem_3,
        rates.success,
        laws.laws,
        contact.contact,
        flow.by_flow,
        dose.proof,
    ),
    jobs=(Job("drug", "check", DrugSimulation()), Job("reliable", "reliable", ReliableDesign())),
    presets=(
        presets.TABLE_I,
        Preset("Fast carrier", "The fastest carrier of Fig. 4.", {"d_tx": 1e-13, "beta": 0.4}),
        Preset("Carrier in a gel", "0.3 µm²/s, with an MSD exponent of 0.6.", GEL),
        Preset("Flow in tissue", "1 µm/s. Chary and Jain (1989) measured 0.1 to 2 µm/s.", TISSUE),
        Preset("Daily cycle", "Table I, with a target that follows the day.", {"target_shape": "daily"}),
        Preset(
            "Realistic formulation",
            "A thousand liposomes that leak doxorubicin at first order, with the load by mass.",
            {"carriers": 1000, "kinetics": "first_order", "molar_mass": 0.5435, "amounts": "mass"},
        ),
    ),
    samples={"schedule.csv": sample_schedule},
    form=FORM,
    script=script,
    questions=QUESTIONS,
    meanings=MEANINGS,
)
