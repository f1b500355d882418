"""Sphinx's settings for `make docs`. The site needs no network, to build or to read."""

from mobmc_core import __version__

project = "mobmc"
release = __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False

default_role = "literal"  # Docstrings put code in single backticks.
suppress_warnings = ["misc.highlighting_failure"]  # Pygments knows no CSV.
myst_heading_anchors = 3
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True
