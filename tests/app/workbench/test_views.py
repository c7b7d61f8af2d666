"""Each view of a model or a product, and the sweep."""

import re

import pytest

import pricing_core as pc
from benchmarks.portfolio import HAWKES
from tests.app.workbench.steps import choose, download, enter, expect, field, refuses, show

pytestmark = pytest.mark.needs("playwright", "chromium")

CHARTS = {
    "cds": 0,
    "options": 1,
    "basis": 1,
    "tranches": 2,
    "losses": 3,
    "curves": 5,
    "recovery": 2,
    "merton": 2,
    "sweep": 1,
}


def test_each_view_opens_plotted_without_a_warning_and_fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 700})
    # The first series is blue; axes and grid are grey.
    pixels = "c.getContext('2d').getImageData(0, 0, c.width, c.height).data"
    blue = f"all => all.every(c => {pixels}.some((v, i, d) => i % 4 == 2 && v - d[i - 2] > 150))"
    for view, charts in CHARTS.items():
        results = show(page, view)
        assert page.locator(".notices").text_content() == "", view
        expect(results.locator("canvas")).to_have_count(charts)
        assert results.locator("canvas").evaluate_all(blue), view
        assert results.locator(".card").first.bounding_box()["y"] < page.locator("#priced form").bounding_box()["y"]
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, view
        assert page.locator("input, select, textarea").evaluate_all("all => all.every(input => input.labels.length)")


@pytest.mark.parametrize(("view", "label"), [("curves", "Intensity"), ("losses", "Model"), ("sweep", "View")])
def test_every_choice_of_model_prices(page, view, label):
    results = show(page, view)
    if view == "sweep":
        enter(page, "Points", "3")
    for value in field(page, label).evaluate("select => [...select.options].map(option => option.value)"):
        choose(page, label, value)
        expect(results).not_to_contain_class("stale")


def test_an_options_premium_gives_back_its_volatility(page):
    results = show(page, "options")
    premium = field(page, "Premium (bp)").input_value()
    enter(page, "Spread volatility (%)", "80")
    enter(page, "Premium (bp)", premium)
    assert float(field(page, "Spread volatility (%)").input_value()) == pytest.approx(45, abs=0.02)
    choose(page, "Quoted in", "price")
    expect(results).not_to_contain_class("stale")


def test_base_correlations_reprice_the_quotes_or_name_the_one_that_fails(page):
    show(page, "tranches")
    assert [float(row[1]) for row in download(page)[1:]] == pytest.approx([36, 8, -0.2], abs=1e-4)
    refuses(page, "Upfront 2 (%)", "95", "upfront")


def test_errors_show_at_their_field_and_a_warning_names_its_factor(page):
    show(page, "losses")
    refuses(page, "Volatility σ (%)", "-5", "Must be greater than or equal to 0 %")
    enter(page, "Volatility σ (%)", "17")
    page.locator("[id='loss_model/factors/1/sigma']").fill("25")
    page.keyboard.press("Enter")
    expect(page.locator(".notices")).to_have_text(re.compile("^Factor 2, .* can touch zero"))
    expect(page.locator("[aria-invalid=true]")).to_have_count(0)
    enter(page, "Tranche points (%)", "3")
    show(page, "sweep")
    expect(page.locator(".notices")).to_contain_text("at least two points")


def test_a_sweep_takes_two_clicks(page):
    show(page, "losses")
    choose(page, "Model", "hawkes")
    page.get_by_role("button", name="Sweep Intensity: Feedback δ").click()
    page.get_by_role("button", name="Index", exact=True).click()
    expect(page.get_by_role("heading", name="Index spread")).to_be_visible()
    header, first, *_ = download(page)
    tranches = [{"attachment": 0, "detachment": 1}]
    index = pc.tranche_spreads({"type": "flat", "rate": 0.05}, HAWKES | {"delta": float(first[0])}, 5, tranches).index
    assert (header[1], float(first[1])) == ("Index spread (bp)", pytest.approx(1e4 * index.fair_spread))


def test_a_bond_that_no_hazard_fits_still_shows_its_yield(page):
    results = show(page, "basis")
    enter(page, "Clean price", "20")
    expect(page.locator(".notices")).to_contain_text("No hazard gives this price")
    expect(results).to_contain_text(re.compile(r"Yield \(%\)\d"))
    expect(results).to_contain_text("Implied hazard rate (%)\u2013")
