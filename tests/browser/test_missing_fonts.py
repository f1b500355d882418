"""A figure that is saved on a server with no font for its names."""

from playwright.sync_api import expect

from tests.browser.driving import downloaded, visit
from tests.deploy.running_app import App


def test_the_figure_is_saved_and_the_page_says_what_to_install(page, tmp_path, monkeypatch):
    monkeypatch.setenv("MPL_IGNORE_SYSTEM_FONTS", "1")
    monkeypatch.setenv("MPLCONFIGDIR", str(tmp_path / "matplotlib"))
    with App(data_dir=tmp_path / "data", job_workers=0) as app:
        visit(page, f"{app.url}drug-delivery?releases=50#keep=beta=0%26name=对照")
        card = page.locator("#card-release")
        card.get_by_text("Save", exact=True).click()
        saved = downloaded(page, card.get_by_text("PDF").first.click)
        assert saved.read_bytes().startswith(b"%PDF")
        expect(page.locator("#toast")).to_contain_text("boxes in place of 对 照")
        expect(page.locator("#toast")).to_contain_text("fonts-noto-cjk")
