"""The receiver and the motion of docs/extending.md, taken from the page itself."""

import re
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

from mobmc_core import channel, simulation

PAGE = Path(__file__).parents[1] / "docs/extending.md"
CODE = "\n".join(re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL))


@contextmanager
def added():
    """Within this block a channel can name "lossy" and "slowing". Gives the names that the code defines."""
    registries = [channel.RECEIVERS, channel.MOTIONS, simulation.SURFACES]
    before = [set(registry) for registry in registries]
    try:
        exec(CODE, names := {"__name__": "parts"})
        yield SimpleNamespace(**names)
    finally:
        for registry, known in zip(registries, before, strict=True):
            for name in set(registry) - known:
                del registry[name]
