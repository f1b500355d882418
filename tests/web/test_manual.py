"""The manual as the app serves it, here under a proxy's prefix."""

import json
import re
from pathlib import Path
from urllib.parse import urldefrag, urljoin

import flask
import pytest

import mobmc_core as mc
from mobmc_web.serving import Settings, protect
from mobmc_web.ui.manual import add_manual
from mobmc_web.ui.manual.rendering import rendered
from mobmc_web.ui.shell import shell

ROOT = Path(__file__).parents[2]
NAMES = sorted(path.stem for path in ROOT.glob("docs/*.md"))


@pytest.fixture(scope="module")
def get(tmp_path_factory):
    add_manual(server := flask.Flask(__name__), "/lab/", ROOT / "docs")
    protect(server, Settings(data_dir=tmp_path_factory.mktemp("data"), path_prefix="/lab/"))
    return lambda address: server.test_client().get(address, buffered=True)


def broken(links, get):
    assert links
    replies = {path: get(path) for path in {urldefrag(link).url for link in links}}
    return [
        (path, anchor)
        for path, anchor in map(urldefrag, links)
        if replies[path].status_code != 200 or (anchor and f'id="{anchor}"' not in replies[path].text)
    ]


@pytest.mark.parametrize("name", NAMES)
def test_every_link_anchor_and_picture_of_a_page_resolves(name, get):
    html = get(address := f"/lab/manual/{name}").text
    assert all(
        source.startswith("/lab/") for source in re.findall(r'<(?:img src|link .*?href)="(.*?)"', html)
    )
    links = re.findall(r'href="(?!https:)(.*?)"', html.partition("</header>")[2])
    assert not broken([address, *(urljoin(address, link) for link in links)], get)


def test_the_readme_and_each_pages_help_lead_into_the_manual(get):
    readme = re.findall(r"\]\((?!https:)(.*?)\)", (ROOT / "README.md").read_text(encoding="utf-8"))
    helps = json.loads(getattr(shell("/lab/")["help"], "data-by-route")).values()
    assert not broken(
        [*helps, *(re.sub(r"^docs", "/lab/manual", to).replace(".md", "") for to in readme)], get
    )


def test_the_reference_has_every_public_name_with_its_members_and_examples(get):
    html = get("/lab/manual/api").text
    assert not [name for name in mc.__all__ if f"<code>{name}</code></h3>" not in html and name[0] != "_"]
    assert "<code>Channel.cir(t, tau)</code>" in html and "<code>Channel.peclet</code>" in html
    assert "<li><code>d_tx, d_rx, d_x</code>: diffusion" in html
    assert "&gt;&gt;&gt;" not in re.sub(r"<pre>.*?</pre>", "", html, flags=re.DOTALL)


@pytest.mark.parametrize("path", ["nothing", "pages.md", "nothing.png", "../assets/icon.png", "pictures"])
def test_what_is_no_page_or_picture_is_not_found(path, get):
    assert get(f"/lab/manual/{path}").status_code == 404


def test_anchors_are_githubs():
    page = rendered("# The paper's figures\n## `design_release`, in a flow\n## On-off\n## On-off", "/manual")
    anchors = ["the-papers-figures", "design_release-in-a-flow", "on-off", "on-off-1"]
    assert [heading.anchor for heading in page.headings] == anchors


def test_formulas_are_typeset_and_names_are_not():
    html = rendered("α_i²/D_Tx·p_(i−j) < e^(−kτ), but not `d_tx`, d_tx_max or load_all <b>", "/manual").html
    assert html == (
        "<p>α<sub>i</sub>²/D<sub>Tx</sub>·p<sub>i−j</sub> &lt; e<sup>−kτ</sup>, "
        "but not <code>d_tx</code>, d_tx_max or load_all &lt;b&gt;</p>\n"
    )
