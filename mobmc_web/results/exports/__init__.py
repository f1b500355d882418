"""Results as files for a paper or a lecture. pandas and matplotlib load on first use."""

from mobmc_web.results.exports.latex import latex_table
from mobmc_web.results.exports.plot_files import FORMATS, file_warning, plot_file

__all__ = ["FORMATS", "file_warning", "latex_table", "plot_file"]
