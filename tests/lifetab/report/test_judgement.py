"""The report shows the run's judgement: on a population's page, and across areas."""

import html
import re
import shutil

import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from lifetab.plots.areas import life_expectancy_by_area, whipple_by_area
from lifetab.report.selection import Filters
from lifetab.report.writing import write_report
from lifetab.warehouse.workspace import Workspace
from stable import expectation

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@pytest.fixture(scope="module")
def index(assessed):
    filters = Filters(sexes=["male"], years=range(2005, 2006), most_pages=2)
    return write_report(Workspace(assessed.root), filters)[0]


def section(index, area, name):
    (page,) = index.parent.glob(f"areas/{area}-*/2005-male.html")
    markup = page.read_text("utf-8").split(f'id="{name}">')[1].split("</section>")[0]
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).split())


def test_missing_deaths_are_called_poor_and_the_adjusted_figure_is_the_true_one(index):
    verdict = section(index, "short", "verdict")
    assert verdict.startswith("Poor")
    adjusted = re.search(r"adjusted table, where life expectancy is (\d+\.\d+)", verdict)[1]
    assert float(adjusted) == pytest.approx(expectation(0), abs=0.5)


def test_a_page_says_what_was_estimated_and_why(index):
    told, _, others = section(index, "short", "estimates").partition("Estimated in the adjusted table")
    assert "No count was given for the middle of this year" in told
    assert "divided by 0.60" in others
    assert "divided" not in told
    assert "the heaping was taken out" in section(index, "heaped", "estimates")


def test_a_page_has_every_estimate_of_completeness_and_both_plots(assessed, index):
    text = section(index, "short", "completeness")
    stored = assessed.column(
        "SELECT completeness FROM completeness WHERE area = 'Short' AND sex = 'male' AND method <> 'combined'"
    )
    assert sorted(re.findall(r"\b\d\d\.\d\b", text)) == sorted(f"{100 * share:.1f}" for share in stored)
    for figure in ("growth_balance", "completeness_by_age"):
        assert len(list(index.parent.glob(f"areas/*/2005-male-{figure}.svg"))) == 2


def test_the_ranking_agrees_with_the_verdict(index):
    assert "Use the deheaped table." in section(index, "heaped", "verdict")
    assert section(index, "heaped", "graduation").count("deheap (recommended) 1 ") == 2


@pytest.mark.skipif(not CHROMIUM, reason="no Chromium on PATH")
def test_the_index_compares_undrawn_areas_too_and_sorts_them(index):
    with sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=CHROMIUM).new_page(
            viewport={"width": 360, "height": 740}
        )
        tab.goto(index.as_uri())

        def sorted_by(heading):
            tab.get_by_role("button", name=heading).click()
            return tab.locator(".sortable tbody th").all_inner_texts()

        assert sorted_by("Quality") == ["Sound", "Heaped", "Short"]
        # Grouped ages have no index, and stay last.
        assert sorted_by("Whipple") == ["Sound", "Heaped", "Short"]
        assert sorted_by("Whipple") == ["Heaped", "Sound", "Short"]
        assert tab.locator(".sortable a").all_inner_texts() == ["Heaped", "Short"]
        assert tab.locator("img[alt*='by area']").count() == 2
        assert tab.evaluate("document.documentElement.scrollWidth") == 360


@pytest.mark.parametrize("size", [3, 200])
def test_areas_are_drawn_from_the_highest_and_named_while_they_are_few(size):
    values = pd.Series(range(size), dtype=float) + 60
    rows = pd.DataFrame({"place": "$a" + values.astype(str) + "$", "e0": values, "whipple": 2 * values})
    rows = rows.assign(e0_lower=values - 1, e0_upper=values + 1, quality="fair")
    for draw, scale in ((life_expectancy_by_area, 1), (whipple_by_area, 2)):
        (axes,) = draw(rows).axes
        assert axes.lines[0].get_xdata().tolist() == (scale * values)[::-1].tolist()
        assert ("$a62.0$" in [label.get_text() for label in axes.get_yticklabels()]) == (size == 3)
