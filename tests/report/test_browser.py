"""The report in a real browser."""

import re
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.commands import prudens
from tests.pages import HOSTILE
from tests.support import copy_public, run_models

# What is wrong with the charts as laid out: nothing drawn, or a label cut off or on another.
_FAULTS = """() => [...document.querySelectorAll("svg.chart")].flatMap(chart => {
    const name = chart.parentElement.ariaLabel, frame = chart.getBoundingClientRect(), faults = [];
    const marks = [...chart.querySelectorAll("rect, circle, path")].filter(mark => {
        const box = mark.getBoundingClientRect(), paint = mark.getAttribute("stroke");
        return box.width + box.height > 0 && !["#e9edf0", "#d3d9df", "#8793a0"].includes(paint);
    });
    if (frame.width < 200 || frame.height < 30 || !marks.length) faults.push(`${name}: empty`);
    const labels = [...chart.querySelectorAll("text")].filter(label => label.textContent)
        .map(label => [label, label.getBoundingClientRect()]);
    labels.forEach(([label, a], n) => {
        if (a.left < frame.left - 2 || a.right > frame.right + 2 || a.top < frame.top - 2
            || a.bottom > frame.bottom + 2) faults.push(`${name}: ${label.textContent} is outside`);
        // The upright box around a slanted label says nothing of its neighbours.
        if (label.hasAttribute("transform")) return;
        for (const [other, b] of labels.slice(0, n))
            if (Math.min(a.right, b.right) - Math.max(a.left, b.left) > 0
                && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2)
                faults.push(`${name}: ${label.textContent} is on ${other.textContent}`);
    });
    return faults;
}).concat([...document.querySelectorAll(".table, .tile, section")]
    .filter(box => box.scrollWidth > box.clientWidth + 1)
    .map(box => `too wide: ${box.innerText.slice(0, 40)}`))"""
_PICTURES = [
    "Probability of default (PD)",
    "JPoD:",
    "BSI:",
    "PAO:",
    "Dependence:",
    "Loss distribution:",
    "VaR against provisions plus required capital",
    "Historical simulation:",
    "Observed default rates against fitted",
    "The interbank network",
    "λ(n)",
    "P(n)",
    "Assets against the default point",
    "Merton against CDS",
    "Counterparty VaR against its limit",
    "The system's capital:",
    "Loss by bank and channel:",
]


@contextmanager
def viewing(browser, folder, *arguments):
    """The page, which must draw every chart cleanly, say nothing and fetch nothing."""
    address = Path(prudens(folder, "report", *arguments).ok().out.strip()).as_uri()
    page = browser.new_page(viewport={"width": 1280, "height": 900}, offline=True)
    page.set_default_timeout(300_000)
    events, requests = [], []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda happened: events.append(happened))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    yield page
    assert page.evaluate(_FAULTS) == []
    assert page.locator("figure:not(:has(svg.chart))").count() == 0
    assert not re.findall(r"\b(?:nan|inf|None|null)\b(?! of| is)", page.inner_text("main"))
    assert (events, requests) == ([], [address])
    page.close()


def headline(page, name):
    shown = page.locator(f'#summary [data-figure="{name}"] strong').inner_text()
    return float(shown.removesuffix("%")) / 100


def test_the_example_has_every_picture_and_the_warehouse_s_figures(browser, example):
    folder, results = example
    with viewing(browser, folder) as page:
        titles = page.locator("section > figure figcaption b").all_inner_texts()
        assert [name for name in _PICTURES if not any(name in title for title in titles)] == []
        loans = results["credit_system"].query("basis == 'mean' and model == 'factor'")
        loans, bad = loans.set_index("level").loc[0.99], results["asset_quality"]
        lost, at_stake = loans["var"] + bad.loss.sum(), loans.exposure + bad.exposure.sum()
        stored = {
            "steady_jpod": results["stability"].set_index("portfolio").steady_jpod["system"],
            "loan_var_share": lost / at_stake,
            "instability": results["contagion"].instability.item(),
            "median_pd": results["merton"].pd.median(),
            "any_failure": results["stress_failures"].set_index("failures").probability[1],
        }
        # The page gives three significant digits.
        assert {name: headline(page, name) for name in stored} == pytest.approx(stored, rel=0.005)
        assert f"{len(results['breaches'])} limits are breached" in page.inner_text("#summary")
        findings = page.inner_text("#findings").replace("\N{NO-BREAK SPACE}", " ")
        assert all(message in findings for message in results["breaches"].message)
        paged = page.locator("#banks article:has(svg.chart) > h3").all_inner_texts()
        assert set(results["contagion_banks"].bank) <= set(paged)
    assert (folder / "reports" / f"{results.run.run_id}.html").stat().st_size < 8e6


def test_in_spanish_it_fits_too_and_its_summary_prints_on_one_page(browser, example):
    with viewing(browser, example[0], "--language", "es") as page:
        style = page.add_style_tag(content="section + section { display: none; }")
        for paper in ("A4", "Letter"):
            assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper))) == 1
        style.evaluate("style => style.remove()")


@pytest.mark.parametrize("arguments", [(), ("--from", "2010Q1")], ids=["run", "series"])
def test_names_stay_text(browser, hostile, arguments):
    with viewing(browser, hostile[0], *arguments) as page:
        assert page.locator("script, img, r, i, iframe, [onerror]").count() == 0
        assert page.inner_text("h1") == f"</title></style>{HOSTILE['North']}"
        in_charts = "".join(page.locator("svg.chart").all_text_contents())
        assert [name for name in HOSTILE.values() if name not in in_charts] == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "days", "figure", "independent"),
    [
        ("us_financials", ["2008-06-30", "2008-09-12"], None, None),
        ("argentina_1998", ["1998-09-30"], "instability", 4.25e-4),
    ],
)
def test_public_data_is_drawn_cleanly(browser, tmp_path, name, days, figure, independent):
    copy_public(name, tmp_path)
    for day in days:
        run_models(tmp_path, day)
    for arguments in ((), ("--language", "es"), ("--to", days[-1])):
        with viewing(browser, tmp_path, *arguments) as page:
            assert page.locator("svg.chart").count() > 1
            if figure and not arguments:
                # Both are sampled, with errors near half a percent.
                assert headline(page, figure) == pytest.approx(independent, rel=0.03)
