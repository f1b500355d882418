"""What holds for every answer and every refusal, whatever the settings."""

import math
import re
from contextlib import contextmanager

import numpy as np

import mobmc_core as mc
from mobmc_web.computing.calls import encode
from mobmc_web.results.figures import answer_view

_NO_NUMBER = re.compile(r"\b(nan|inf|undefined|None|null)\b|\d{25}|(,\d{3}){8}", re.IGNORECASE)
_CHANCES = re.compile(r"^(p|ber|.*_ber|.*probability|.*reliability)$")
_MOST_REPLY_BYTES = 2_000_000


def check_text(text):
    found = [match[0] for match in _NO_NUMBER.finditer(text) if match[0] not in ("none", "None")]
    assert not found, f"shows {found[0][:9]}: {text}"


def check_answer(answer, scenario=None):
    for text in (answer.sentence, *(notice.text for notice in answer.notices)):
        check_text(text)
    for number in answer.numbers:
        is_message = number.label.startswith("Message")  # It may be a long row of bits.
        check_text(f"{number.label}: {'' if is_message else number.text}, {number.detail}")
        # A number that does not exist says so in words.
        assert not (math.isnan(number.value) and re.search(r"\d", number.text)), f"{number.key} is NaN"
        if _CHANCES.match(number.key):
            assert not (number.value < 0 or number.value > 1), f"{number.key} is no chance: {number.value}"
    for plot in answer.plots:
        _check_plot(plot)
    for remedy in filter(None, (answer.remedy, *(notice.remedy for notice in answer.notices))):
        check_text(remedy.label)
        problems = scenario.merged(remedy.texts)[1] if scenario else {}
        assert not problems, f"a remedy is refused: {problems}"
    assert len(encode(answer_view(answer))) < _MOST_REPLY_BYTES, "the reply is too large"


def _check_plot(plot):
    for text in (plot.title, plot.note, *(series.name for series in plot.series)):
        check_text(text)
    for axis in (plot.x, plot.y):
        if axis.range is not None:
            low, high = axis.range
            assert (0 if axis.log else -math.inf) < low < high < math.inf, f"{plot.id} spans nothing: {axis}"
    for series in plot.series:
        # A gap in a line has neither x nor y.
        drawn = ~(np.isnan(series.x) & np.isnan(series.y))
        for part in ("x", "y", "low", "high"):
            if (values := getattr(series, part)) is not None:
                assert np.isfinite(values[drawn]).all(), f"{plot.id} has no finite {part}: {series.name}"
        if series.low is not None and series.high is not None:
            assert not (series.low > series.high).any(), f"{plot.id} has an inverted band: {series.name}"
        if plot.id.endswith("_cdf") and series.style == "line":
            steps = np.diff(np.r_[0, series.y, 1])
            assert (steps > -1e-9).all(), f"{plot.id} does not rise from 0 to 1: {series.name}"


@contextmanager
def refusals_name_their_cause(scenario):
    """A refusal is an InputError. It names a setting of this page, or is a whole sentence.

    The list that this gives receives the setting's key.
    """
    named = []
    try:
        yield named
    except mc.InputError as error:
        if isinstance(error, mc.ParameterError):
            known = (*scenario.parameters, *scenario.tables)
            assert error.parameter in known, f"refuses {error.parameter}, which is no setting: {error}"
            named.append(error.parameter)
        else:
            assert re.fullmatch(r"[A-Z0-9“].*[.]", str(error), re.DOTALL), f"names no cause: {error}"
        check_text(str(error))
