"""A command for each topic."""

from typing import Any

from mobmc_web.cli import model_commands
from mobmc_web.topics.common.topic import ModelTopic, ToolTopic
from mobmc_web.topics.registry import TOPICS


def add_commands(subparsers: Any) -> None:
    for topic in TOPICS:
        if isinstance(topic, ModelTopic):
            model_commands.add_command(subparsers, topic)
        elif isinstance(topic, ToolTopic):
            parser = subparsers.add_parser(topic.name, help=topic.about, description=topic.about)
            parser.set_defaults(run=topic.run)
            topic.add_options(parser)
