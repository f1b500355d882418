"""Results as files for a paper or a lecture. pandas and matplotlib load on first use."""

from mobmc_web.exports.latex import latex_table
from mobmc_web.exports.plot_files import FORMATS, plot_file
from mobmc_web.exports.sample import sample_schedule
from mobmc_web.exports.script import python_script

__all__ = ["FORMATS", "latex_table", "plot_file", "python_script", "sample_schedule"]
