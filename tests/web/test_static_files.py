import gzip
from importlib.resources import files

from mobmc_web.ui.static_files import plotly_script


def test_the_pinned_plotly_loses_only_its_list_of_other_plot_kinds():
    whole = files("plotly").joinpath("package_data/plotly.min.js").read_bytes()
    assert 100 < len(whole) - len(plotly_script(False)) < 1000
    assert gzip.decompress(plotly_script(True)) == plotly_script(False)
