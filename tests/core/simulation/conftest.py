import re
from pathlib import Path
from types import SimpleNamespace

import pytest

from mobmc_core.channel import MOTIONS, RECEIVERS
from mobmc_core.simulation import SURFACES

MANUAL = Path(__file__).parents[3] / "docs" / "extending.md"


@pytest.fixture(scope="module")
def manual():
    """What the code of the manual's page on extending defines. Its parts are gone again after the module."""
    names = {"__name__": "parts"}
    with pytest.MonkeyPatch.context() as patch:
        for registry in (RECEIVERS, MOTIONS, SURFACES):
            others = {name: kind for name, kind in registry.items() if name not in ("lossy", "slowing")}
            patch.setattr(registry, "data", others)
        for block in re.findall(r"```python\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.DOTALL):
            exec(block, names)
        yield SimpleNamespace(**names)
