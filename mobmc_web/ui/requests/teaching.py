"""Requests from a class: a question's explanation, and which prediction was right."""

from mobmc_core import InputError
from mobmc_web.topics.common.teaching import Question
from mobmc_web.topics.registry import topic_of
from mobmc_web.ui.requests.lanes import Message, field, scenario_of


def explanation(request: Message) -> Message:
    question = _question(request)
    return {"title": question.title, "text": question.explain(scenario_of(request))}


def outcome(request: Message) -> Message:
    """The index of the right guess, at the question's own settings."""
    question, topic = _question(request), topic_of(scenario_of(request))
    return {"outcome": question.prediction.outcome(topic.scenario(question.settings))}


def _question(request: Message) -> Question:
    questions, index = topic_of(scenario_of(request)).questions, field(request, "index", int)
    if not 0 <= index < len(questions):
        raise InputError(f"The question's index must be from 0 to {len(questions) - 1}.")
    return questions[index]
