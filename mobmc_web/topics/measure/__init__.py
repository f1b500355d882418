"""A laboratory's own files: a link from a recording, D from particle tracks, and a law of release from an assay."""

from mobmc_web.topics.common.topic import ToolTopic
from mobmc_web.topics.measure import command
from mobmc_web.topics.measure.meanings import MEANINGS

TOPIC = ToolTopic(
    name="measure",
    route="measure",
    title="Measure",
    about="decode a testbed's recording, estimate D from particle tracks, or fit kinetics to a release assay",
    question="What do my recording, my tracks or my release assay say?",
    invitation="Analyse your own files",
    colour_role="distance",
    add_options=command.add_options,
    run=command.run,
    meanings=MEANINGS,
)
