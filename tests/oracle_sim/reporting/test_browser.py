"""The HTML report, opened from its file in a real browser."""

import re

import pytest
from playwright.sync_api import sync_playwright

from oracle_sim import write_report
from oracle_sim.base.printing import printable
from tests.oracle_sim.analysis.records import HOSTILE, record
from tests.oracle_sim.reporting.runs import CHEAT, HONEST, program, sweep

MARKUP = '</td></script><img src=x onerror="alert(1)">' + "W" * 60
PHONE, DESKTOP = 360, 1280


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The page, and whatever it requested, logged or popped up."""
    browser_path = program("chromium", "chromium-browser", "google-chrome")
    records = (
        HONEST + CHEAT + sweep(HOSTILE, lambda k: 10**4) + sweep(MARKUP, lambda k: 9, far_wrong=6)
    )
    records.append(record(algorithm="slow", status="exception", message=MARKUP, replay=MARKUP))
    path, *_ = write_report(records, tmp_path_factory.mktemp("report"))
    # The browser resolves no name, so that not even its own services leave the machine.
    flags = ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND"]
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=browser_path, args=flags)
        page, events = browser.new_page(), []
        page.on("request", lambda request: events.append(request.url))
        for kind in ("console", "pageerror", "dialog"):
            page.on(kind, lambda event: events.append(str(event)))
        page.goto(path.as_uri())
        yield page, events
        browser.close()


def column(page, title):
    titles = page.locator(".sortable th").all_text_contents()
    return page.locator(
        f".sortable td:nth-child({titles.index(title) + 1}):visible"
    ).all_text_contents()


def test_the_conclusions_come_first_and_the_long_table_last(report):
    page, _ = report
    assert page.locator("h2").all_text_contents() == [
        *("Failed claims", "Findings", "Costs", "The worst case", "The worst case against k"),
        *("Queries against k", "Error rates", "Evidence", "Results"),
    ]
    assert "cheat, far error" in page.locator(".alarm").inner_text()


def test_nothing_is_fetched_and_names_are_inert(report):
    page, events = report
    assert {printable(HOSTILE), MARKUP + "!"} <= set(column(page, "algorithm"))
    assert page.locator("script").count() == 1
    assert page.locator("img").count() == page.locator("figure").count()
    assert [event for event in events if not event.startswith("data:")] == [page.url]


def test_the_policy_lets_no_other_script_run(report):
    page, _ = report
    other = page.context.browser.new_page()
    other.goto(page.url)
    add = "document.body.append(Object.assign(document.createElement('script'), {text: 'ran = 1'}))"
    other.evaluate(add)
    assert other.evaluate("typeof ran") == "undefined"


@pytest.mark.parametrize("width", [PHONE, DESKTOP])
def test_nothing_overflows_and_figures_are_legible(report, width):
    page, _ = report
    page.set_viewport_size({"width": width, "height": 800})
    page.reload()
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    scales = "all => all.map(each => each.getBoundingClientRect().width / each.naturalWidth)"
    assert all(0.9 < scale < 1.3 for scale in page.locator("img").evaluate_all(scales))


@pytest.mark.parametrize(
    ("title", "value"),
    [("median", float), ("n", lambda text: 2 ** int(text[2:])), ("side", str)],
)
def test_a_column_sorts_by_value_in_both_directions(report, title, value):
    page, _ = report
    page.reload()
    for reverse in (False, True):
        page.get_by_role("button", name=re.compile(f"^{title} ")).click()
        entries = column(page, title)
        known = sorted((each for each in entries if each != "-"), key=value, reverse=reverse)
        assert entries == known + ["-"] * (len(entries) - len(known))


def test_rows_are_filtered_by_words(report):
    page, _ = report
    page.reload()
    page.get_by_role("searchbox").fill("Linear -close")
    assert (column(page, "algorithm"), set(column(page, "side"))) == (["linear"] * 3, {"far"})
    assert page.locator("output").inner_text() == "3 of 31 rows"
    page.get_by_role("searchbox").fill("")
    assert len(column(page, "side")) == 31
