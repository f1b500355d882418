"""A plot's data and parameters as a MATLAB file, in SI units."""

import io
from typing import Any

import numpy as np

from mobmc_web.results import Axis, Plot
from mobmc_web.results.exports.provenance import provenance
from mobmc_web.results.exports.tables import with_unit
from mobmc_web.results.exports.typesetting import for_matlab
from mobmc_web.results.sweep_plot import SweepPlot
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.notation import pretty_unit

_DATA = ("x", "y", "low", "high")


def plot_mat(plot: Plot, scenario: Scenario | None) -> bytes:
    from scipy.io import savemat

    curves = np.empty(len(plot.series), dtype=[(field, object) for field in ("name", *_DATA, "style")])
    for index, series in enumerate(plot.series):
        data = (_value(getattr(series, field)) for field in _DATA)
        curves[index] = (_label(series.name), *data, series.style)
    # Not "title" or "xlabel": `load` would hide MATLAB's functions of those names.
    variables = {
        "curves": curves,
        "labels": {"title": _label(plot.title), **_axis("x", plot.x), **_axis("y", plot.y)},
        **_grid(plot),
        **{key: _value(value) for key, value in provenance(scenario).items()},
    }
    if scenario is not None:
        variables["parameters"] = {key: _value(value) for key, value in scenario.values.items()}
        variables["parameter_units"] = {key: row.unit for key, row in scenario.parameters.items()}
        variables |= {
            key: {"times": table.times, "rates": table.rates} for key, table in scenario.tables.items()
        }
    savemat(file := io.BytesIO(), variables, do_compression=True, oned_as="column")
    return file.getvalue()


def _axis(name: str, axis: Axis) -> dict[str, str]:
    return {
        name: _label(axis.label),
        f"{name}_unit": axis.unit,
        f"{name}label": _label(with_unit(axis.label, pretty_unit(axis.unit))),
        f"{name}_scale": "log" if axis.log else "linear",
    }


def _grid(plot: Plot) -> dict[str, Any]:
    """A sweep of two settings, as `pcolor(sweep.x, sweep.y, sweep.z)` takes it."""
    if not isinstance(plot, SweepPlot) or plot.second is None:
        return {}
    data = {"x": plot.series[0].x, "y": np.array(plot.second_values, float), "z": plot.values}
    axes = {"x": plot.x, "y": plot.second, "z": plot.y}
    labels = {key: text for name, axis in axes.items() for key, text in _axis(name, axis).items()}
    return {"sweep": labels | data}


def _label(text: str) -> str:
    label = _value(for_matlab(text))
    # Octave reads one byte for each character, so a label with an accent would lose its end.
    return label + " " * (len(label.encode()) - len(label))


def _value(value: Any) -> Any:
    if value is None:
        return np.empty((0, 0))
    if isinstance(value, str):
        # Most versions of MATLAB cannot read a character past 16 bits.
        return "".join(letter if ord(letter) < 0x10000 else "\ufffd" for letter in value)
    # MATLAB rounds any arithmetic that involves an integer type, so counts are doubles.
    return float(value) if type(value) is int else value
