"""The manual's examples run, its links lead somewhere, and its table of settings is current."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

import mobmc_core as mc
from mobmc_web.cli.settings_manual import reference

ROOT = Path(__file__).parents[1]
TEXTS = {
    path: path.read_text(encoding="utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
}


@pytest.mark.parametrize(
    "name", ["README.md", "docs/channel.md", "docs/files.md", "docs/ook.md", "docs/simulation.md"]
)
def test_python_examples_run(name):
    script = "\n".join(re.findall(r"```python\n(.*?)```", TEXTS[ROOT / name], re.DOTALL))
    assert subprocess.check_output([sys.executable, "-W", "error::RuntimeWarning", "-c", script], cwd=ROOT)


def test_links_between_pages_lead_somewhere():
    links = [
        path.parent / to for path, text in TEXTS.items() for to in re.findall(r"\]\(([\w./-]+)[#)]", text)
    ]
    assert links
    assert not [link for link in links if not link.exists()]


def test_the_table_of_settings_is_current():
    assert TEXTS[ROOT / "docs/settings.md"] == reference()


def test_every_public_name_is_documented():
    manual = "".join(TEXTS.values())
    assert not [name for name in mc.__all__ if name not in manual and name != "__version__"]
