"""The one list of topics. Navigation, routes, commands, jobs, exports and the settings' manual read it."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from mobmc_web.results import Answer
from mobmc_web.scenario import Scenario, file
from mobmc_web.scenario.scenario import form_named
from mobmc_web.topics import channel, drug, measure, ook, paper, stream
from mobmc_web.topics.common.topic import ModelTopic, Topic

TOPICS: tuple[Topic, ...] = (channel.TOPIC, drug.TOPIC, ook.TOPIC, stream.TOPIC, measure.TOPIC, paper.TOPIC)

MODELS = {topic.name: topic for topic in TOPICS if isinstance(topic, ModelTopic)}
FORMS = {name: topic.form for name, topic in MODELS.items()}
JOB_KINDS = {job.name: job.kind for topic in MODELS.values() for job in topic.jobs}
_LONGEST_REMEMBERED_LINK = 1500


def build_scenario(page: str, values: Mapping[str, Any] | None = None) -> Scenario:
    return Scenario.build(form_named(page, FORMS), values)


def linked_scenario(page: str, query: str) -> Scenario:
    form = form_named(page, FORMS)
    is_short = isinstance(query, str) and len(query) < _LONGEST_REMEMBERED_LINK
    return _remembered(form.page, query) if is_short else Scenario.from_query(form, query)


@lru_cache(maxsize=512)
def _remembered(page: str, query: str) -> Scenario:
    """Each part of a page, and each request that waits for one, names the same link."""
    return Scenario.from_query(FORMS[page], query)


def load_scenario(data: bytes) -> Scenario:
    return file.load_scenario(data, FORMS)


def topic_of(scenario: Scenario) -> ModelTopic:
    return MODELS[scenario.page]


def answer(scenario: Scenario) -> Answer:
    return topic_of(scenario).answer(scenario)
