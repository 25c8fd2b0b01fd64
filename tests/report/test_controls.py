"""Sorting, filters, the search and values on hover, in a real browser and with hostile names."""

import re
from datetime import date, timedelta

import pytest

from prudens.report.blocks import Document, Figure, Section
from prudens.report.charts.plot import Series, plot
from prudens.report.charts.scales import Axis, exponents
from prudens.report.page import render
from prudens.schemas.language import ENGLISH
from tests.pages import HOSTILE, report
from tests.projects import QUARTERS
from tests.report.viewing import printed_pages, viewing
from tests.support import make_project, run_models

pytestmark = pytest.mark.slow

_, MARCH, JUNE = QUARTERS
# Capital on assets of 1,000. As text, in either language, the ratios would sort otherwise.
CAPITALS = {
    HOSTILE["North"]: -120,
    HOSTILE["West"]: -9,
    HOSTILE["Alfa"]: 8,
    "Caja de Crédito Ñandú": 95,
    HOSTILE["Gama"]: 100,
    "O'Neill (.*) \\ $& {total}": 950,
    **{f"Banco {n}": 1000 + n for n in range(1, 60)},
    "__proto__": 12_345,
}
NAMES = list(CAPITALS)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    sheets = [
        {"date": day, "entity": bank, "total_assets": 1000, "capital": capital}
        for day in (MARCH, JUNE)
        for bank, capital in (CAPITALS | {"Sin Capital": None}).items()
    ]
    folder = tmp_path_factory.mktemp("controls")
    make_project(folder, "report.max_pages = 2", balance_sheets=sheets)
    for day in (MARCH, JUNE):
        run_models(folder, day, "warning")
    return folder


@pytest.fixture(scope="module")
def opened(browser, folder):
    with viewing(browser, folder) as page:
        yield page
        assert page.locator("img, r, [onerror]").count() == 0


@pytest.fixture
def page(opened):
    opened.reload()
    return opened


def every_bank(page):
    return page.locator("#risk .table").first


def shown(box):
    return box.locator("tbody tr:visible td:first-child").all_text_contents()


def focused(page):
    return page.evaluate("document.activeElement.querySelector('h3, td').textContent")


@pytest.mark.parametrize("language", ["en", "es"])
def test_a_header_sorts_by_value_each_way_and_then_as_before(browser, folder, language):
    with viewing(browser, folder, "--language", language) as page:
        box = every_bank(page)
        before, header = shown(box), box.locator("th", has_text="Capital").last
        header.locator("button").focus()
        for way, order in (("descending", NAMES[::-1]), ("ascending", NAMES), (None, before)):
            page.keyboard.press("Enter")
            assert (header.get_attribute("aria-sort"), shown(box)) == (way, order)


def test_names_sort_naturally_and_empty_cells_come_last(page):
    box = every_bank(page)
    box.locator("th button").first.click()
    assert [n for n in shown(box) if n.startswith("Banco")] == [f"Banco {n}" for n in range(1, 60)]
    for _ in range(2):
        box.locator("th button").last.click()
        assert set(shown(box)[:3]) == set(NAMES[:3])


def test_a_filter_takes_what_is_typed_as_text(page):
    box = every_bank(page)
    for typed, left in (
        ("NANDU credito", ["Caja de Crédito Ñandú"]),
        ("(.*)", [NAMES[5]]),
        ("<img src=x", [HOSTILE["West"]]),
        ("<b>none</b>", []),
    ):
        box.locator("input").fill(typed)
        assert shown(box) == left
        assert box.locator("output").inner_text().startswith(f"{len(left)} of 66 rows.")
    box.locator("input").fill("")
    assert len(shown(box)) == 66


def test_paper_has_no_controls_and_every_row_in_the_report_s_order(page):
    box, others = every_bank(page), "section:not(#risk)"
    before, pages = shown(box), printed_pages(page, others)
    box.locator("th button").first.click()
    box.locator("input").fill("ñandú")
    filtered = shown(box)
    page.evaluate("""addEventListener("beforeprint", () => window.printed =
        [...document.querySelector("#risk tbody").rows].map(row => row.cells[0].textContent))""")
    assert printed_pages(page, others) == pages > 1
    assert page.evaluate("printed") == before
    assert shown(box) == filtered
    page.emulate_media(media="print")
    assert sorted(shown(box)) == sorted(before)
    assert page.locator("input:visible, output:visible, nav:visible").count() == 0
    page.emulate_media(media="null")


def test_the_search_finds_pages_rows_and_those_left_out(page):
    every_bank(page).locator("input").fill("no such bank")
    page.locator("h1").click()
    for typed, name, tag in (
        ("<SCRIPT>", HOSTILE["North"], "ARTICLE"),
        ("caja nandu", "Caja de Crédito Ñandú", "TR"),
        ("banco 5", "Banco 5", "TR"),
        ("__proto", "__proto__", "TR"),
        ("sín cap", "Sin Capital", "TR"),
    ):
        page.keyboard.type(f"/{typed}\n")
        assert (focused(page), page.evaluate("document.activeElement.tagName")) == (name, tag)
        assert 0 <= page.locator(".found").bounding_box()["y"] < 900


def test_the_search_lists_its_matches_for_the_arrow_keys(page):
    page.keyboard.type("/nandu")
    hits = page.locator(".hits button").all_text_contents()
    assert set(hits) == {HOSTILE["Gama"], "Caja de Crédito Ñandú"}
    for key in ("ArrowDown", "ArrowDown", "Enter"):
        page.keyboard.press(key)
    assert focused(page) == hits[1]
    for typed, said in (("banco", "47 more"), ("<i>", "No name matches.")):
        page.locator(".find").fill(typed)
        assert page.locator(".hits p").inner_text() == said


def test_a_bar_gives_its_value_to_the_pointer_and_the_keyboard(page):
    chart = page.locator("#warning svg.chart")
    bar = chart.locator("rect").first
    value = bar.text_content()
    assert value.startswith(HOSTILE["North"])
    bar.hover()
    assert page.locator(".tip").inner_text() == value
    page.mouse.move(0, 0)
    assert page.locator(".tip").is_hidden()
    chart.press("ArrowRight")
    assert page.locator(".tip").inner_text() == value


def test_a_long_line_gives_points_of_its_data_with_its_peak(browser):
    days = [date(2000, 1, 1) + timedelta(n) for n in range(2000)]
    pds = [0.5 if n == 1234 else 1e-9 if n == 0 else 0.01 for n in range(2000)]
    name = f"it's {HOSTILE['West']}"
    chart = plot(ENGLISH, [Series(name, days, exponents(pds))], Axis("exponent"))
    page = browser.new_page()
    section = Section("summary", "", [Figure("", "", chart)])
    page.set_content(render(Document("", "", [], "", [section]), ENGLISH))
    svg, tip = page.locator("svg.chart"), page.locator(".tip")
    # The line is all of the first path in its colour, and the peak is its highest point.
    peak = svg.evaluate("""svg => {
        const n = svg.querySelector('[stroke="#0072b2"]').getAttribute("d").slice(1).split(" ");
        const ys = n.filter((_, i) => i % 2).map(Number), at = ys.indexOf(Math.min(...ys));
        const {x, y} = new DOMPoint(n[2 * at], ys[at]).matrixTransform(svg.getScreenCTM());
        return [x, y + 30]; }""")
    page.mouse.move(*peak)
    assert tip.inner_text() == f"{days[1234]}\n{name}: 50.0%"
    svg.press("ArrowRight")
    # It is drawn on the floor of the chart, which is not its value.
    assert tip.inner_text() == f"2000-01-01\n{name}: ≤ 0.0001%"
    svg.press("ArrowLeft")
    assert tip.inner_text() == f"{days[-1]}\n{name}: 1.00%"
    page.close()


def test_the_series_report_has_the_same_controls(browser, folder):
    with viewing(browser, folder, "--from", MARCH) as page:
        page.keyboard.type("/onerror\n")
        assert focused(page) == HOSTILE["West"]
        page.locator("#entities input").fill("</svg>")
        assert shown(page.locator("#entities")) == [HOSTILE["Alfa"]]
        for _ in range(2):
            page.locator("#periods th button").first.click()
        assert shown(page.locator("#periods")) == [f"{JUNE}-v1", f"{MARCH}-v1"]
        page.locator("#warning svg.chart").first.press("ArrowRight")
        assert page.locator(".tip").inner_text().startswith(MARCH)


def test_without_scripts_it_reads_the_same_and_no_other_script_runs(browser, folder, page):
    plain = browser.new_page(java_script_enabled=False)
    plain.goto(page.url)
    assert plain.locator("input, button").count() == 0
    assert plain.inner_text("main").split() == page.inner_text("main").split()
    plain.close()
    tampered = browser.new_page()
    tampered.set_content(re.sub("<script>", "<script>window.ran = 1;", report(folder)))
    assert tampered.evaluate("window.ran") is None
    tampered.close()
