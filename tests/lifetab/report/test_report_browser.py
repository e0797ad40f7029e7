"""The demo's report, as a reader's browser gets it."""

import shutil
from urllib.parse import urldefrag

import pytest
from playwright.sync_api import sync_playwright

from workspaces import command

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="no Chromium on PATH")

READ_PAGE = """() => ({
    title: document.querySelector('h1').textContent,
    verdict: document.querySelector('#verdict')?.innerText,
    links: [...document.links].map(link => link.href),
    anchors: [...document.querySelectorAll('[id]')].map(element => element.id),
    figures: [...document.images]
        .map(({alt, src, naturalWidth, width}) => ({alt, src, naturalWidth, width})),
    overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
})"""
SMALLEST_LETTERING = """() => {
    const sizes = [...document.querySelectorAll('text')].map(t => parseFloat(getComputedStyle(t).fontSize));
    return Math.min(...sizes) / document.documentElement.viewBox.baseVal.width;
}"""
CUT_OFF = """() => {
    const frame = document.documentElement.getBoundingClientRect();
    return [...document.querySelectorAll('text')].filter(text => {
        const box = text.getBoundingClientRect();
        return box.left < frame.left - 1 || box.right > frame.right + 1 || box.bottom > frame.bottom + 1;
    }).map(text => text.textContent);
}"""


@pytest.fixture(scope="module")
def visit(tmp_path_factory):
    """Every page that can be reached from the index, at the width of a phone."""
    folder = tmp_path_factory.mktemp("demo")
    done = command("demo", "--direct", cwd=folder)
    assert done.returncode == 0, done.stderr
    report = folder / "workspace" / "report"
    assert str(report / "index.html") in done.stdout
    pages, requests, complaints = {}, [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        tab = browser.new_page(viewport={"width": 360, "height": 740})
        tab.on("request", lambda request: requests.append(request.url))
        tab.on("requestfailed", lambda request: complaints.append(request.url))
        tab.on("console", lambda message: complaints.append(message.text))
        tab.on("pageerror", lambda error: complaints.append(str(error)))
        waiting = {(report / "index.html").as_uri()}
        while waiting:
            tab.goto(address := waiting.pop())
            pages[address] = tab.evaluate(READ_PAGE)
            linked = {urldefrag(link).url for link in pages[address]["links"]}
            waiting |= {link for link in linked if link.endswith(".html")} - pages.keys()
        yield {"report": report, "pages": pages, "requests": requests, "complaints": complaints, "tab": tab}
        browser.close()


def page_titled(visit, title):
    (page,) = (page for page in visit["pages"].values() if page["title"] == title)
    return page


def test_every_page_and_figure_is_reached_without_errors_or_the_network(visit):
    report, pages = visit["report"], visit["pages"]
    assert not visit["complaints"]
    assert all(address.startswith(report.as_uri()) for address in visit["requests"])
    assert set(pages) == {path.as_uri() for path in report.rglob("*.html")}
    figures = [figure for page in pages.values() for figure in page["figures"]]
    assert {figure["src"] for figure in figures} == {path.as_uri() for path in report.rglob("*.svg")}
    assert all(figure["naturalWidth"] and len(figure["alt"]) > 30 for figure in figures)
    for link in {link for page in pages.values() for link in page["links"]}:
        address, anchor = urldefrag(link)
        assert address in visit["requests"]
        assert not anchor or anchor in pages[address]["anchors"]


def test_a_population_has_every_kind_of_figure(visit):
    page = page_titled(visit, "Simulated 1, males, 2004")
    assert {figure["alt"].split(":")[0] for figure in page["figures"]} == {
        "Growth balance",
        "Completeness by age",
        "Age pyramid",
        "Digit preference",
        "Observed and graduated population",
        "Observed and graduated deaths",
        "The ripple left in the graduated population",
        "Death rates",
        "Laws of mortality",
        "Survivors",
        "Life expectancy by age",
        "Lexis surface",
        "Life expectancy at birth",
    }
    assert "Use the deheaped table" in page["verdict"]


def test_the_spanish_census_is_judged_rough(visit):
    verdict = page_titled(visit, "Spain, males, 1920")["verdict"]
    assert verdict.startswith("Ages are heaped")
    assert "Whipple’s index is 132: “rough”" in verdict


def test_a_phone_needs_no_zooming_or_sideways_scrolling(visit):
    assert not [address for address, page in visit["pages"].items() if page["overflow"]]
    for title in ("Simulated 1, both sexes, 2004", "From Ulpian to Saura"):
        for figure in page_titled(visit, title)["figures"]:
            visit["tab"].goto(figure["src"])
            assert visit["tab"].evaluate(SMALLEST_LETTERING) * figure["width"] >= 9.5
            assert not visit["tab"].evaluate(CUT_OFF), figure["src"]
