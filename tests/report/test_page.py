"""The report, in a real browser."""

import pytest
from browser import CHROMIUM, chromium
from designs import AWKWARD, LINE, SWEEP, limit, run, shipped_result
from optional import require

from mwcircuit.report import pictures
from mwcircuit.report.page import page

SHIPPED = ["feed_12ghz", "catv_link"]
LONG = "W" * 120


@pytest.fixture(scope="module")
def tab(tmp_path_factory):
    require(CHROMIUM, "Chromium is not installed.")
    with chromium(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


@pytest.fixture(scope="module")
def pages(tab, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pages")
    text = f'name = "{AWKWARD}"\ndescription = "{AWKWARD}{LONG}"\n# </pre><b>\n{SWEEP}'
    text += f'{LINE}name = "{AWKWARD}"\n{LINE}name = "{LONG}"\n' + limit("vswr", "min = 2")
    results = {"awkward": run(folder, text)} | {name: shipped_result(name) for name in SHIPPED}
    for name, result in results.items():
        html = page(result, pictures.drawings(result), pictures.plots(result))
        (folder / f"{name}.html").write_text(html, encoding="utf-8")
    return {name: (folder / f"{name}.html", result) for name, result in results.items()}


def texts(tab, selector):
    return tab.value(f"[...document.querySelectorAll({selector!r})].map(x => x.textContent)")


@pytest.mark.parametrize("width", [390, 1280])
@pytest.mark.parametrize("name", [*SHIPPED, "awkward"])
def test_the_page_is_whole_alone_and_fits(tab, pages, name, width):
    path, result = pages[name]
    tab.open(path, width)
    asked = {event["request"]["url"] for event in tab.reported("Network.requestWillBeSent")}
    assert {url for url in asked if not url.startswith("data:")} == {path.as_uri()}
    assert tab.value("document.images.length") >= 3
    assert tab.value("[...document.images].every(x => x.naturalWidth > 0 && x.alt)")
    assert tab.value("document.documentElement.scrollWidth") <= width
    assert texts(tab, ".verdict") == [result.verdict]
    assert texts(tab, "pre") == [result.design.text]
    # The margins are seen without scrolling sideways.
    assert len(texts(tab, ".limits tbody tr")) == len(result.checks)
    assert tab.value("(x => x.scrollWidth <= x.clientWidth)(document.querySelector('.limits'))")


def test_the_order_of_a_feed_s_page(tab, pages):
    path, result = pages["feed_12ghz"]
    tab.open(path, 1280)
    sections = tab.value("[...document.querySelectorAll('main > section')].map(x => x.id)")
    assert sections == ["verdict", "chain", "metal", "plots", "tables", "inputs"]
    captions = set(texts(tab, "figcaption"))
    assert {"VSWR", "Insertion loss", "Axial ratio", "Where the power goes"} < captions
    [footer] = texts(tab, "footer")
    assert "Computed by mwcircuit" in footer
    errors = [(part.network.params or {}).get("estimated_error") for part in result.parts]
    assert f"{max(filter(None, errors)):.1e}" in footer


def test_names_stay_text(tab, pages):
    tab.open(pages["awkward"][0], 1280)
    assert tab.value("document.title") == AWKWARD
    assert texts(tab, "h1") == [AWKWARD]
    assert AWKWARD in texts(tab, "td")
    assert texts(tab, "b, script") == []
    assert texts(tab, ".limits .fail td:last-child") == ["FAIL"]


@pytest.mark.parametrize("name", SHIPPED)
def test_it_prints_on_a_few_pages_with_nothing_cut_off(tab, pages, name):
    tab.open(pages[name][0], 688, media="print")  # A4 less the margins
    assert tab.value("document.documentElement.scrollWidth") <= 688
    assert 2 <= tab.pdf().count(b"/Type /Page\n") <= 6
