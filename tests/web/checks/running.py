"""Run a job's chunks in this process, as a worker would."""

import json

from mobmc_web.results import Answer
from mobmc_web.scenario import Scenario
from mobmc_web.topics.registry import (
    JOB_KINDS,
)


def request_for(name, **settings):
    return Scenario.build(JOB_KINDS[name].form, settings).query


def run_chunks(name, request, tick=lambda fraction: None):
    kind, chunks = JOB_KINDS[name], []
    for index in range(kind.chunk_count(request)):
        chunks.append(through_json(kind.run_chunk(request, index, tick)))
        if kind.is_complete(request, chunks):
            break
    return chunks


def summary(name, request, chunks):
    return Answer.from_data(through_json(JOB_KINDS[name].summarize(request, chunks)))


def run(name, **settings):
    request = request_for(name, **settings)
    return summary(name, request, run_chunks(name, request))


def through_json(data):
    return json.loads(json.dumps(data, allow_nan=False))


def notices(answer, level):
    return " ".join(notice.text for notice in answer.notices if notice.level == level)
