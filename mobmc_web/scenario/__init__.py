"""What a setting is, the settings that pages share, and a page's settings as a link or a file."""

from mobmc_web.scenario.form import Form
from mobmc_web.scenario.parameter import Parameter, Slider
from mobmc_web.scenario.scenario import Problems, Scenario, ScenarioError, query_fields

__all__ = ["Form", "Parameter", "Problems", "Scenario", "ScenarioError", "Slider", "query_fields"]
