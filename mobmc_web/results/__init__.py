"""What a page shows, as plain data, and that data for people, for the browser and as files."""

from mobmc_web.results.answer import COLOURS, KEPT_COLOURS, Answer, Axis, Notice, Number, Plot, Remedy, Series

__all__ = ["COLOURS", "KEPT_COLOURS", "Answer", "Axis", "Notice", "Number", "Plot", "Remedy", "Series"]
