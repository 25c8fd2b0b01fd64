"""What a view declares for the first page and the board, tried on a model that is declared here."""

import re
from dataclasses import replace

import pytest

from prudens import plugin, tasks
from prudens.report.blocks import Figure, Prose
from prudens.report.charts.bars import Bar, bars
from prudens.report.charts.canvas import BLUE, Key
from prudens.report.charts.scales import Axis
from prudens.report.view import CAPITAL, BankColumn, Caption, PageItem, Sign, View
from tests.pages import report, sections, words
from tests.projects import QUARTERS, loans
from tests.report.viewing import assert_it_fits_the_board, viewing
from tests.support import make_project, run_models

_, MARCH, JUNE = QUARTERS
BUFFERS = plugin.ResultTable(
    "buffers",
    "Each bank's buffer.",
    (plugin.text("bank", "The bank."), plugin.fraction("ratio", "Capital over assets.")),
    key=("bank",),
    model="buffers",
)
THIN = plugin.Rule("thin", "fraction", "a thin buffer", "{subject} holds {value:.1%}.")


def compute(context):
    banks = context.use(plugin.ROSTER)
    ratios = banks.capital / banks.total_assets
    context.write(BUFFERS, {"bank": banks.names, "ratio": ratios})
    for bank, ratio in zip(banks.names, ratios, strict=True):
        if ratio < 0.03:
            context.breach(THIN.breach(bank, ratio, 0.03))


def headlines(tables):
    rows = tables.rows("buffers")
    yield plugin.Headline("lowest", "fraction", min(row.ratio for row in rows))
    for row in rows:
        yield plugin.Headline("ratio", "fraction", row.ratio, subject=row.bank)


def column(results, header="Buffer", place=CAPITAL):
    ratios = {row.bank: row.ratio for row in results.rows("buffers")}
    thin = [bank for bank, ratio in ratios.items() if ratio < 0.03]
    return BankColumn(header, ratios, "fraction", place, "lowest", thin)


def chart(t, title, rows):
    drawn = [Bar(f"Row {n}", {Key("", BLUE): n + 1}) for n in range(rows)]
    return Figure(title, "", bars(t, drawn, Axis("count")))


STEPS = plugin.Steps(compute)
VIEW = View(
    measures=lambda *_: {
        "lowest": Caption("Lowest buffer", lower_is_worse=True),
        "ratio": Caption("Buffer", lower_is_worse=True),
    },
    leads={"lowest": CAPITAL},
    columns=lambda _, results: [column(results)],
    board=lambda _: [Prose("Decide this.")],
    section=lambda _: [Prose("Decide this."), Prose("Look this up.")],
    tested=lambda *_: ["buffers"],
)


@pytest.fixture
def declare(monkeypatch):
    """Add the model after all others, and return a way to change its view."""
    spec = plugin.ModelSpec(
        name="buffers",
        title="Buffers",
        tables=[BUFFERS],
        notes=[__name__],
        uses=[plugin.ROSTER],
        steps=f"{__name__}:STEPS",
        headlines=f"{__name__}:headlines",
        view=f"{__name__}:VIEW",
    )
    monkeypatch.setattr(tasks, "MODELS", (*tasks.MODELS, spec))
    return lambda **parts: monkeypatch.setitem(globals(), "VIEW", replace(VIEW, **parts))


def sheets(capitals, day=JUNE):
    return [
        {"date": day, "entity": bank, "total_assets": 10_000, "capital": capital}
        for bank, capital in capitals.items()
    ]


CAPITALS = {"North": 900, "South": 800, "East": 200, "West": 500}


def leading(page):
    cards = page.split('class="tiles cards"')[1].split('class="table')[0]
    return re.findall(r"<b><a[^>]*>([^<]*)", cards)


def test_a_model_leads_by_declaration_alone(tmp_path, declare):
    make_project(tmp_path, balance_sheets=sheets(CAPITALS), loans=loans([JUNE]))
    run_models(tmp_path, JUNE, "credit", "buffers")
    page = report(tmp_path)
    assert leading(page)[:3] == ["Lowest buffer", "Non-performing loans", "Provisioning gap"]
    assert sections(page)[:4] == ["summary", "buffers", "credit", "annex"]
    first = words(page, "summary")
    assert "Bank Buffer Non-performing loans" in first
    # East and South are in breach, and the buffer decides the rest.
    rows = re.findall(r"(North|South|East|West) ((?:▲ )?\d\.\d+%)", first)
    assert rows == [("East", "▲ 2.00%"), ("South", "8.00%"), ("West", "5.00%"), ("North", "9.00%")]
    board, annex = page.split('<section id="annex">')
    assert ("Decide this." in board, "Look this up." in board) == (True, False)
    assert ("Decide this." in annex, "Look this up." in annex) == (False, True)


def test_without_such_a_model_the_median_bank_s_capital_leads(tmp_path):
    run_models(make_project(tmp_path, balance_sheets=sheets(CAPITALS)), JUNE, "warning")
    page = report(tmp_path)
    assert leading(page)[0] == "Capital to assets"
    assert "Capital to assets 6.50% median of 4 banks" in words(page, "summary")


def test_a_view_with_no_declarations_has_its_figures_for_the_board(tmp_path, declare):
    declare(leads={}, board=None, columns=View().columns)
    run_models(make_project(tmp_path, balance_sheets=sheets({"North": 900})), JUNE, "buffers")
    board, annex = report(tmp_path).split('<section id="annex">')
    assert words(board, "buffers").endswith("Buffers Lowest buffer 9.00%")
    assert words(annex, "buffers") == "Buffers Decide this. Look this up."
    assert "No breach: every limit that was tested is met. Tested: buffers." in words(
        board, "summary"
    )


def test_the_series_knows_that_lower_is_worse(tmp_path, declare):
    both = sheets(CAPITALS, MARCH) + sheets(CAPITALS | {"East": 700})
    make_project(tmp_path, balance_sheets=both)
    for day in (MARCH, JUNE):
        run_models(tmp_path, day, "buffers")
    page = report(tmp_path, "--from", MARCH)
    assert "5.00% on 30 June 2010; lowest on 31 March 2010, at 2.00%" in words(page, "summary")
    assert f"East Buffer 7.00% {JUNE} 2.00% {MARCH}" in words(page, "entities")


def test_the_series_names_a_bank_that_no_model_follows(tmp_path):
    many = {f"B{n}": 100 + n for n in range(201)}
    run_models(make_project(tmp_path, balance_sheets=sheets(many)), JUNE, "warning")
    listed = words(report(tmp_path, "--from", JUNE), "entities")
    assert "B199 Risk score" in listed
    assert "B200 None is followed" in listed


@pytest.mark.slow
def test_however_much_is_declared_the_board_gets_ten_pages(browser, tmp_path, declare):
    names = [f"Cooperativa de Ahorro y Crédito de la Región Noroeste {n}" for n in range(30)]
    titles = [f"Chart {n} of many" for n in range(25)]
    declare(
        columns=lambda _, r: [column(r, f"Buffer in year {n}", CAPITAL + n) for n in range(9)],
        cautions=lambda *_: ["These figures should be read with very great care. " * 6] * 8,
        concerns=lambda *_: [Sign(name, 1, "a reason of some length, " * 4) for name in names],
        board=lambda report: [chart(report.t, title, 18) for title in titles],
    )
    make_project(tmp_path, balance_sheets=sheets(dict.fromkeys(names, 200)))
    run_models(tmp_path, JUNE, "buffers", "warning")
    with viewing(browser, tmp_path) as page:
        assert_it_fits_the_board(page)
        board, annex = (
            page.locator(f"#{part} figcaption b").all_inner_texts()
            for part in ("buffers", "buffers-annex")
        )
        assert board + annex == titles
        assert len(board) > 10


@pytest.mark.slow
def test_thousands_of_banks_are_all_listed_in_under_ten_megabytes(tmp_path, declare):
    count = 5000

    def page_items(report, _):
        # As heavy as the page of a bank that every model covers.
        yield PageItem(chart(report.t, "Heavy", 130))

    declare(
        columns=lambda _, r: [column(r, f"Buffer {n}", CAPITAL + n) for n in range(9)],
        banks=lambda results: [row.bank for row in results.rows("buffers")],
        page=page_items,
    )
    make_project(tmp_path, balance_sheets=sheets({f"B{n}": 1 + n for n in range(count)}))
    run_models(tmp_path, JUNE, "buffers")
    page = report(tmp_path)
    assert len(page.encode()) < 10e6
    # With so many columns, the reasons for attention follow in a table of their own.
    listed = re.findall(r"\bB(\d+)", words(page, "risk"))
    assert listed == list(map(str, [*range(count), *range(299)]))
    assert "The screen has all 5,000 rows, and paper the first 100." in words(page, "risk")
    assert "Needing attention: 299 of 5,000 banks." in words(page, "summary")
    paged = re.findall(r"<h3>B(\d+)</h3>", page)
    assert 40 <= len(paged) < 299
    assert paged == list(map(str, range(len(paged))))
