import pandas as pd
import pytest
from playwright.sync_api import expect

from mobmc_web.topics.paper import contents as paper


def test_figures_table_downloads_and_links(page, site):
    page.goto(site + "paper")
    expect(page.locator(".citation")).to_contain_text("Trang Ngoc Cao")
    page.wait_for_selector(".paper[data-state=ready]")
    for figure_id in paper.FIGURES:
        expect(page.locator(f"#plot-{figure_id} .scatterlayer .trace").first).to_be_attached()

    gain = page.locator("#claims tr", has_text="lowers the worst BER")
    expect(gain.locator(".ours")).to_have_text("1.15")
    expect(gain.locator(".outcome")).to_have_text("Differs")
    expect(gain.locator(".instead")).to_contain_text("7.14 Close")

    page.locator("#card-fig4 summary").click()
    with page.expect_download() as saved:
        page.locator("#card-fig4").get_by_text("Data as CSV").click()
    doses = pd.read_csv(saved.value.path()).groupby("curve")["Molecules α_i"].sum()
    assert doses["D_Tx = 10⁻¹⁴, β = 1"] == pytest.approx(7.58371e6, rel=1e-4)
    with page.expect_download() as saved:
        page.get_by_role("button", name="Save as CSV").click()
    assert len(pd.read_csv(saved.value.path())) == page.locator("#claim-rows tr").count()

    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 390

    page.locator("#card-fig4 + .live-links a", has_text="10⁻¹³, β = 0.4").click()
    expect(page.locator(".number-value").first).to_have_text("14.1 million")
