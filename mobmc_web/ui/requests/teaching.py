"""Requests from a class: what an experiment shows, and which prediction was right."""

from mobmc_core import InputError
from mobmc_web.topics.common.teaching import Experiment
from mobmc_web.topics.registry import topic_of
from mobmc_web.ui.requests.lanes import Message, field, scenario_of


def explanation(request: Message) -> Message:
    experiment = _experiment(request)
    return {"question": experiment.question, "text": experiment.explain(scenario_of(request))}


def outcome(request: Message) -> Message:
    """The index of the right guess, at the experiment's own settings."""
    experiment, topic = _experiment(request), topic_of(scenario_of(request))
    return {"outcome": experiment.prediction.outcome(topic.scenario(experiment.settings))}


def _experiment(request: Message) -> Experiment:
    experiments, index = topic_of(scenario_of(request)).experiments, field(request, "index", int)
    if not 0 <= index < len(experiments):
        raise InputError(f"The experiment's index must be from 0 to {len(experiments) - 1}.")
    return experiments[index]
