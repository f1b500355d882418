"""The paper's figures and claims, computed anew."""

from mobmc_web.topics.common.topic import ToolTopic
from mobmc_web.topics.paper import command
from mobmc_web.topics.paper.meanings import MEANINGS

TOPIC = ToolTopic(
    name="paper",
    route="paper",
    title="The paper",
    about="check the paper's numbers, and draw its figures",
    question="Every figure recomputed, and each claim set beside our number.",
    invitation="Reproduce the paper",
    colour_role="uniform",
    add_options=command.add_options,
    run=command.run,
    meanings=MEANINGS,
)
