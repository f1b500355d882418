"""A plot's data and parameters as a MATLAB file, in SI units."""

import io
from typing import Any

import numpy as np

from mobmc_web.results import Plot
from mobmc_web.results.exports.provenance import provenance
from mobmc_web.scenario import Scenario

_CURVE_FIELDS = ("name", "x", "y", "low", "high")


def plot_mat(plot: Plot, scenario: Scenario | None) -> bytes:
    from scipy.io import savemat

    curves = np.empty(len(plot.series), dtype=[(field, object) for field in _CURVE_FIELDS])
    for index, series in enumerate(plot.series):
        curves[index] = tuple(_value(getattr(series, field)) for field in _CURVE_FIELDS)
    # Not "title" or "xlabel": `load` would hide MATLAB's functions of those names.
    variables = {
        "curves": curves,
        "labels": {
            "title": plot.title,
            "x": plot.x.label,
            "x_unit": plot.x.unit,
            "y": plot.y.label,
            "y_unit": plot.y.unit,
        },
        **{key: _value(value) for key, value in provenance(scenario).items()},
    }
    if scenario is not None:
        variables["parameters"] = {key: _value(value) for key, value in scenario.values.items()}
        variables["parameter_units"] = {key: row.unit for key, row in scenario.parameters.items()}
        if scenario.schedule is not None:
            variables["schedule"] = {"times": scenario.schedule.times, "rates": scenario.schedule.rates}
    savemat(file := io.BytesIO(), variables, do_compression=True, oned_as="column")
    return file.getvalue()


def _value(value: Any) -> Any:
    if value is None:
        return np.empty((0, 0))
    if isinstance(value, str):
        # Most versions of MATLAB cannot read a character past 16 bits.
        return "".join(letter if ord(letter) < 0x10000 else "\ufffd" for letter in value)
    # MATLAB rounds any arithmetic that involves an integer type, so counts are doubles.
    return float(value) if type(value) is int else value
