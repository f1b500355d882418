"""What an installed app must serve of the manual."""

from tests.deploy.processes import ROOT


def check_manual(app):
    docs = ROOT / "docs"
    for page in docs.glob("*.md"):
        assert app.get(f"manual/{page.stem}").status_code == 200, page
    pictures = list(docs.rglob("*.png"))
    assert pictures
    for picture in pictures:
        assert app.get(f"manual/{picture.relative_to(docs).as_posix()}").content == picture.read_bytes()
    assert 'id="design_release"' in app.get("manual/api").text
