"""One plot as a file, in any of the formats."""

from mobmc_web.results import Plot
from mobmc_web.results.exports.matlab import plot_mat
from mobmc_web.results.exports.picture import plot_picture
from mobmc_web.results.exports.tables import plot_csv
from mobmc_web.scenario import Scenario

# File ending and media type.
FORMATS = {"csv": "text/csv", "mat": "application/x-matlab-data", "svg": "image/svg+xml", "png": "image/png"}


def plot_file(plot: Plot, scenario: Scenario | None, format: str) -> bytes:
    """The file's content. `scenario` is None for a plot that draws on several, as the paper's do."""
    if not isinstance(format, str) or format not in FORMATS:
        raise ValueError(f"The format must be one of {', '.join(FORMATS)}, not {format!r:.40}.")
    if format == "csv":
        return plot_csv(plot, scenario)
    if format == "mat":
        return plot_mat(plot, scenario)
    return plot_picture(plot, scenario, format)
