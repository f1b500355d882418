"""A program written against a release keeps working. Add to frozen/, and never edit it."""

import json
from pathlib import Path

import pytest

from tests.interface import interface


@pytest.mark.parametrize(
    "path", sorted(Path(__file__).parent.glob("frozen/interface-*.json")), ids=lambda path: path.stem
)
def test_every_released_call_still_binds(path):
    today = interface()
    for name, released in json.loads(path.read_text()).items():
        assert name in today
        positional = [each for each in released if not each[1]]
        assert today[name][: len(positional)] == positional, name
        defaults = {key: default for key, _, default in today[name]}
        assert all(key in defaults and defaults[key] == default for key, _, default in released), name
        assert None not in [defaults[key] for key in defaults.keys() - {each[0] for each in released}], name
