"""The report in a real browser."""

import pytest

from tests.pages import HOSTILE
from tests.report.viewing import assert_it_fits_the_board, viewing
from tests.support import copy_public, run_models

pytestmark = pytest.mark.slow

_PICTURES = [
    "Capital ratio by quarter",
    "From the start to the lowest ratio:",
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


def headline(page, name):
    shown = page.locator(f'[data-figure="{name}"] strong').first.inner_text()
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
        assert_it_fits_the_board(page)
        leading = page.locator("#summary .cards .tile").evaluate_all(
            "tiles => tiles.map(tile => tile.dataset.figure)"
        )
        assert (leading[0], leading[3]) == ("capital_ratio", "npl_ratio")
        assert f"{len(results['breaches'])} limits are breached" in page.inner_text("#summary")
        findings = page.inner_text("#findings").replace("\N{NO-BREAK SPACE}", " ")
        assert all(message in findings for message in results["breaches"].message)
        assert "The outlook's LGD is calibrated on" in page.inner_text("#assumptions")
        paged = page.locator("#banks article:has(svg.chart) > h3").all_inner_texts()
        assert set(results["contagion_banks"].bank) <= set(paged)
    assert (folder / "reports" / f"{results.run.run_id}.html").stat().st_size < 8e6


def test_in_spanish_it_fits_too(browser, example):
    with viewing(browser, example[0], "--language", "es") as page:
        assert_it_fits_the_board(page)


@pytest.mark.parametrize("arguments", [(), ("--from", "2010Q1")], ids=["run", "series"])
def test_names_stay_text(browser, hostile, arguments):
    with viewing(browser, hostile[0], *arguments) as page:
        assert page.locator("img, r, i, iframe, [onerror]").count() == 0
        assert page.locator("script").count() == 1
        assert page.inner_text("h1") == f"</title></style>{HOSTILE['North']}"
        in_charts = "".join(page.locator("svg.chart").all_text_contents())
        assert [name for name in HOSTILE.values() if name not in in_charts] == []


@pytest.mark.parametrize(
    ("name", "days", "figure", "independent"),
    [
        ("us_financials", ["2008-06-30", "2008-09-12"], None, None),
        ("brazil_banks", ["2012-06-30", "2012-09-30"], None, None),
        ("argentina_1998", ["1998-09-30"], "instability", 4.25e-4),
    ],
)
def test_public_data_is_drawn_cleanly(browser, tmp_path, name, days, figure, independent):
    copy_public(name, tmp_path)
    for day in days:
        run_models(tmp_path, day)
    for arguments in ((), ("--language", "es"), ("--to", days[-1])):
        with viewing(browser, tmp_path, *arguments) as page:
            assert page.locator("svg.chart").count() > 0
            if "--to" not in arguments:
                assert_it_fits_the_board(page)
            if figure and not arguments:
                # Both are sampled, with errors near half a percent.
                assert headline(page, figure) == pytest.approx(independent, rel=0.03)
