"""A lane is one kind of request: a message posted to `api/<lane>`, which Dash hands to a callback.

The script keeps one request at a time in each lane. That is what lets plots follow a drag: the values that
a slider passes meanwhile are skipped, so no queue of stale requests builds up.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

from dash import Dash, Input, Output

from mobmc_core import InputError
from mobmc_web.jobs import QueueUnavailable
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.study import Study
from mobmc_web.scenario.view import View, refuse_too_many
from mobmc_web.topics.registry import linked_scenario

Message = dict[str, Any]
Handler = Callable[[Message], Message]
Kind = TypeVar("Kind")


LANE_PREFIX = "/api/"


def add_lane(app: Dash, name: str, handler: Handler) -> list[str]:
    """Register the lane, and return the two ids that its callback names. The body is {"request": message}.

    A fault of mobmc's own passes on to `serving/protection.py`, which logs it and answers 500.
    """
    request_id, reply_id = f"{name}-request", f"{name}-reply"

    @app.callback(
        Output(reply_id, "data"),
        Input(request_id, "data"),
        prevent_initial_call=True,
        api_endpoint=LANE_PREFIX + name,
    )
    def reply(request: Any = None) -> Message:
        if not isinstance(request, dict):
            return {"error": "A request must be a JSON object."}
        try:
            return handler(request)
        except InputError as error:
            return {"error": str(error)}
        except QueueUnavailable as error:
            return {"error": str(error), "retry": True}

    return [request_id, reply_id]


def field(request: Message, name: str, kind: type[Kind], default: Kind | None = None) -> Kind:
    value = request.get(name, default)
    if not isinstance(value, kind):
        raise InputError(f"The request's “{name}” must be of type {kind.__name__}.")
    return value


def scenario_of(request: Message) -> Scenario:
    return linked_scenario(field(request, "page", str), field(request, "query", str, ""))


def view_of(request: Message) -> View:
    """From a "query" that is a whole link, or from the "kept" queries and the "study" beside it."""
    view = View.from_query(scenario_of(request), field(request, "query", str, ""))
    refuse_too_many(len(kept := field(request, "kept", list, [])))
    if kept:
        view = replace(view, kept=tuple(linked_scenario(view.scenario.page, query) for query in kept))
    study = field(request, "study", str, "")
    return replace(view, study=Study.from_query(study)) if study else view


def display_of(request: Message) -> Scenario | None:
    """The page's present way of showing results, which earlier results follow."""
    like = field(request, "like", str, "")
    return linked_scenario(field(request, "page", str), like) if like else None


def hidden_in(request: Message) -> list[str]:
    """The names of the curves that the user has switched off, which come one to a line."""
    return field(request, "hidden", str, "").splitlines()
