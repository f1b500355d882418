"""Requests for a scenario's answer."""

import mobmc_core as mc
from mobmc_web.computing import Call
from mobmc_web.results import Answer
from mobmc_web.results.figures import answer_view, curve_view
from mobmc_web.results.units import tile_units
from mobmc_web.scenario import Problems, Scenario, ScenarioError, query_fields
from mobmc_web.studies.kept import kept_curves, kept_label
from mobmc_web.topics.registry import topic_of
from mobmc_web.ui.controls import Placement, box_state
from mobmc_web.ui.requests.computed import result_of
from mobmc_web.ui.requests.lanes import Message, display_of, field, scenario_of

_MOST_EDITS = 100


def headline(request: Message) -> Message:
    """Apply a `link`, or the `edits` of controls, to the last good settings, and give the first answer."""
    scenario, problems, seen = _resolve(request)
    dragged = field(request, "dragged", list, [])
    placed = {key: each if key in dragged else each.following(scenario[key]) for key, each in seen.items()}
    reply: Message = {
        "query": scenario.query,
        "name": scenario.name,
        "texts": {key: box_state(each.shown(scenario), scenario[key]) for key, each in placed.items()},
        "boxes": {key: box for key, each in placed.items() if (box := each.box(scenario))},
        "idle": [key for key in scenario.parameters if not scenario.applies(key)],
        "nonDefault": [key for key, row in scenario.parameters.items() if scenario[key] != row.default],
        "problems": {key: _with_fallback(scenario, key, text) for key, text in problems.items()},
    }
    first, *others = topic_of(scenario).sections
    later = [each for each in others if each.applies(scenario)]
    if first.draft:
        # The next section has the main plot, which matters more than sharper numbers.
        later.insert(1, first)
    reply |= {"sections": [each.name for each in later], "isDraft": bool(first.draft)}
    return reply | _section(scenario, first.name, request, urgent=True)


def section(request: Message) -> Message:
    scenario = scenario_of(request)
    asked = topic_of(scenario).section(field(request, "section", str))
    if not asked.applies(scenario):
        return {"answer": answer_view(Answer())}
    reply = _section(scenario, asked.name, request)
    return {"error": reply["refusal"]["text"]} if "refusal" in reply else reply


def _section(scenario: Scenario, name: str, request: Message, *, urgent: bool = False) -> Message:
    argument = {"page": scenario.page, "query": scenario.query, "section": name, "in_haste": urgent}
    return result_of(Call(section_view, argument, urgent, subject=scenario.query), request)


def section_view(request: Message) -> Message:
    scenario = scenario_of(request)
    try:
        answer = topic_of(scenario).section(request["section"])(
            scenario, in_haste=request.get("in_haste", False)
        )
        return {"answer": answer_view(answer) | {"units": tile_units(answer, scenario)}}
    except mc.ParameterError as error:
        return {"refusal": {"key": error.parameter, "text": _refusal(scenario, error)}}


def kept(request: Message) -> Message:
    scenario = scenario_of(request)
    like = display_of(request) or scenario
    held = kept_curves(scenario, 0, like)
    curves = {plot: [curve_view(each) for each in series] for plot, series in held.items()}
    return {"label": kept_label(scenario, like), "curves": curves}


def _resolve(request: Message) -> tuple[Scenario, Problems, dict[str, Placement]]:
    scenario = before = scenario_of(request)
    problems = Problems()
    try:
        scenario, problems = scenario.merged(scenario.meant(query_fields(field(request, "link", str, ""))))
    except ScenarioError as error:
        problems = error.problems
    edits = field(request, "edits", dict, {})
    if len(edits) > _MOST_EDITS:
        raise mc.InputError(f"A request changes at most {_MOST_EDITS} settings.")
    centres = field(request, "centres", dict, {})
    seen = {key: Placement(row, centres.get(key)) for key, row in scenario.parameters.items()}
    edits = {key: seen[key].as_seen(text, scenario) if key in seen else text for key, text in edits.items()}
    scenario, typed_problems = scenario.merged(edits, from_boxes=True)
    return scenario.derived_from(before), problems | typed_problems, seen


def _with_fallback(scenario: Scenario, key: str, problem: str) -> str:
    if key not in scenario.parameters:
        return problem
    return f"{problem} The results use {scenario.shown(key).describe(scenario[key])}."


def _refusal(scenario: Scenario, error: mc.ParameterError) -> str:
    row = scenario.parameters.get(error.parameter)
    name = row.name if row else error.parameter.replace("_", " ").capitalize()
    return f"{name} {error.reason.rstrip('.')}."
