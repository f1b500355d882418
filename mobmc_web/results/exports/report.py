"""An answer as text, as JSON and as a folder of files."""

import json
import math
import sys
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from mobmc_web.results import Answer, Plot, Remedy
from mobmc_web.results.exports import latex_table, plot_file
from mobmc_web.results.exports.picture import PICTURES, font_warning, plot_pictures
from mobmc_web.results.exports.provenance import provenance
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.file import dump_scenario
from mobmc_web.work.progress import progress_bar


def as_text(answer: Answer) -> str:
    width = max((len(number.label) for number in answer.numbers), default=0)
    numbers = [
        f"  {number.label:<{width}}  {number.text}" + (f"  ({number.detail})" if number.detail else "")
        for number in answer.numbers
        if not number.is_repeat
    ]
    notices = [
        ("Warning: " if notice.level in ("warning", "error") else "") + notice.text + _offer(notice.remedy)
        for notice in answer.notices
    ]
    return "\n\n".join(
        filter(None, [answer.sentence + _offer(answer.remedy), "\n".join(numbers), "\n".join(notices)])
    )


def as_data(answer: Answer) -> dict[str, Any]:
    return {number.key: number.value for number in answer.numbers} | {
        "units": {number.key: number.unit for number in answer.numbers},
        "details": {number.key: number.detail for number in answer.numbers},
        "sentence": answer.sentence,
        **_as_data(answer.remedy),
        "notices": [
            {"level": notice.level, "text": notice.text} | _as_data(notice.remedy)
            for notice in answer.notices
        ],
    }


def as_json(scenario: Scenario, answer: Answer, more: Mapping[str, Any] | None = None) -> str:
    return json_text(
        {**as_data(answer), **(more or {}), "parameters": dict(scenario.values), **provenance(scenario)}
    )


def as_options(remedy: Remedy) -> str:
    quoted = {key: text if text and " " not in text else f'"{text}"' for key, text in remedy.texts.items()}
    return " ".join(f"--{key.replace('_', '-')} {text}" for key, text in quoted.items())


def _offer(remedy: Remedy | None) -> str:
    return "" if remedy is None else f" [{remedy.label}: {as_options(remedy)}]"


def _as_data(remedy: Remedy | None) -> dict[str, Any]:
    return {} if remedy is None else {"remedy": asdict(remedy)}


def json_text(data: Any) -> str:
    return json.dumps(_strict(data), indent=2, allow_nan=False)


def _strict(value: Any) -> Any:
    """JSON has no infinity or NaN, so they become "inf" and null."""
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_strict(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


def write_folder(
    folder: Path, scenario: Scenario, answer: Answer, columns: int = 1, more: Mapping[str, Any] | None = None
) -> None:
    texts = {
        "scenario.toml": dump_scenario(scenario),
        "result.json": as_json(scenario, answer, more) + "\n",
        "parameters.tex": latex_table(scenario),
    }
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")
    with progress_bar(len(answer.plots), "Writing plots") as bar:
        for plot in answer.plots:
            write_plot(folder, plot, scenario, columns)
            bar.update()


def write_plot(folder: Path, plot: Plot, scenario: Scenario | None, columns: int = 1) -> None:
    files = {ending: plot_file(plot, scenario, ending) for ending in ("csv", "mat")}
    for ending, content in (files | plot_pictures(plot, scenario, PICTURES, columns)).items():
        (folder / f"{plot.id}.{ending}").write_bytes(content)
    if warning := font_warning(plot):
        print(f"mobmc: {plot.id}.pdf, .svg and .png: {warning}", file=sys.stderr)
