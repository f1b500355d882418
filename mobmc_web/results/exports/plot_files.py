"""One plot as a file, in any of the formats."""

from collections.abc import Mapping

from mobmc_core import InputError
from mobmc_web.results import Plot
from mobmc_web.results.exports.as_shown import with_distinct_names
from mobmc_web.results.exports.bundle import plot_bundle
from mobmc_web.results.exports.matlab import plot_mat
from mobmc_web.results.exports.picture import font_warning, plot_pictures
from mobmc_web.results.exports.tables import plot_csv
from mobmc_web.scenario import Scenario

WIDE = "wide."  # Before the ending of a figure that spans two columns.
_WITH_A_FIGURE = {
    "svg": "image/svg+xml",
    "png": "image/png",
    "pdf": "application/pdf",
    "zip": "application/zip",
}
# File ending and media type.
FORMATS = {"csv": "text/csv", "mat": "application/x-matlab-data", **_WITH_A_FIGURE} | {
    WIDE + ending: media for ending, media in _WITH_A_FIGURE.items()
}


def plot_file(
    plot: Plot, scenario: Scenario | None, format: str, extras: Mapping[str, str] | None = None
) -> bytes:
    """The file's content. `scenario` is None for a plot that draws on several, as the paper's do.

    A ZIP file also takes the `extras`, which are texts by file name.
    """
    if not isinstance(format, str) or format not in FORMATS:
        raise InputError(f"The format must be one of {', '.join(FORMATS)}, not {format!r:.40}.")
    plot = with_distinct_names(plot)
    if format == "csv":
        return plot_csv(plot, scenario)
    if format == "mat":
        return plot_mat(plot, scenario)
    ending, columns = format.removeprefix(WIDE), 2 if format.startswith(WIDE) else 1
    if ending == "zip":
        return plot_bundle(plot, scenario, columns, extras or {})
    return plot_pictures(plot, scenario, [ending], columns)[ending]


def file_warning(plot: Plot, format: str) -> str:
    """What the user must know of the file that `plot_file` gives, if anything."""
    return font_warning(plot) if format.removeprefix(WIDE) in _WITH_A_FIGURE else ""
