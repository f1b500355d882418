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


@pytest.mark.slow
@pytest.mark.parametrize(
    "path", [path for path in TEXTS if "import mobmc_core" in TEXTS[path]], ids=lambda path: path.name
)
def test_python_examples_run(path):
    script = "\n".join(re.findall(r"```python\n(.*?)```", TEXTS[path], re.DOTALL))
    assert script
    subprocess.run([sys.executable, "-W", "error::RuntimeWarning", "-c", script], cwd=ROOT, check=True)


def test_links_between_pages_lead_somewhere():
    links = [
        path.parent / to for path, text in TEXTS.items() for to in re.findall(r"\]\(([\w./-]+)[#)]", text)
    ]
    assert links
    assert not [link for link in links if not link.exists()]


def test_the_table_of_settings_is_current():
    assert TEXTS[ROOT / "docs/settings.md"] == reference()


@pytest.mark.slow
def test_the_site_has_every_public_name_and_asks_nothing_of_the_network(tmp_path):
    build = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", "docs", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True)
    api = (tmp_path / "api.html").read_text(encoding="utf-8")
    assert not [name for name in mc.__all__ if f'id="mobmc_core.{name}"' not in api and name != "__version__"]
    for page in tmp_path.glob("*.html"):
        assert not re.search(
            r'<(script|link|img)[^>]+(src|href)="(https?:)?//', page.read_text(encoding="utf-8")
        )
