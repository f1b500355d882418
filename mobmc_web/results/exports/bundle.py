"""One download with a figure, its data, its scenario and the script that redraws it."""

import inspect
import io
import pprint
import zipfile
from collections.abc import Mapping

from mobmc_web.results import Plot
from mobmc_web.results.exports.latex import latex_table
from mobmc_web.results.exports.matlab import plot_mat
from mobmc_web.results.exports.picture import PICTURES, description, plot_pictures
from mobmc_web.results.exports.provenance import provenance_line
from mobmc_web.results.exports.tables import plot_csv, table_columns
from mobmc_web.scenario import Scenario
from mobmc_web.scenario.file import dump_scenario

_REDRAW = """# Written by {origin}. Run it to redraw figure.pdf from data.csv, and edit FIGURE to restyle it.
{drawing}

{fonts}

FIGURE = {figure}

if __name__ == "__main__":
    import sys

    import matplotlib.style

    folder = Path(__file__).parent
    with matplotlib.style.context(STYLE, after_reset=True):
        for ending in {endings}:
            figure = draw(FIGURE, read_table(folder / "data.csv", {columns}), set_fonts)
            figure.savefig(folder / f"figure.{{ending}}")
    names = " ".join(curve["label"] for curve in FIGURE.get("curves", []))
    if warning := boxes_warning(names, STYLE["font.family"]):
        print(warning, file=sys.stderr)
"""


def plot_bundle(plot: Plot, scenario: Scenario | None, columns: int, extras: Mapping[str, str]) -> bytes:
    """A ZIP file. `extras` are further text files, by name, and may replace the usual ones."""
    pictures = plot_pictures(plot, scenario, PICTURES, columns)
    files: dict[str, bytes | str] = {f"figure.{ending}": content for ending, content in pictures.items()}
    files |= {"data.csv": plot_csv(plot, scenario), "data.mat": plot_mat(plot, scenario)}
    files["redraw.py"] = _redrawing_script(plot, scenario, columns)
    if scenario is not None:
        files |= {"scenario.toml": dump_scenario(scenario), "parameters.tex": latex_table(scenario)}
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in {**files, **extras}.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _redrawing_script(plot: Plot, scenario: Scenario | None, columns: int) -> str:
    """The very code that drew the figure, so the two cannot differ."""
    from mobmc_web.results.exports import drawing, fonts

    return _REDRAW.format(
        origin=provenance_line(scenario),
        drawing=inspect.getsource(drawing),
        fonts=inspect.getsource(fonts),
        figure=pprint.pformat(description(plot, columns), width=110, compact=True, sort_dicts=False),
        endings=PICTURES,
        columns=len(table_columns(plot)),
    )
