"""Fire sales, against the figures of three published models."""

import numpy as np
import pandas as pd
import pytest

from prudens.models.solvency import deleveraging, threshold_rounds, vulnerability
from tests.support import public


def read(name):
    return pd.read_csv(public("fire_sales") / f"{name}.csv")


def bonds(banks):
    return banks[[f"bonds_{market}" for market in read("markets")["market"]]].to_numpy()


@pytest.mark.parametrize("greatest", [False, True])
@pytest.mark.parametrize("case", ["as_published", "corrected_1y", "corrected_3y_cumulative"])
def test_the_equilibria_of_breuer_summer_and_urosevic(case, greatest):
    banks, markets = read("banks"), read("markets")
    expected = read("expected_equilibria").query("case == @case")
    years = ["loss_2016", "loss_2017", "loss_2018"] if "3y" in case else ["loss_2016"]
    loss = charged = banks[years].sum(axis=1)
    depth = (markets["daily_volume"] / (1.5 * markets["daily_volatility"]) ** 2).to_numpy()
    if case == "as_published":
        # Their package counts some losses twice, and swaps the last two markets.
        charged, depth = banks["loss_2016_all_rows"], depth[[0, 1, 2, 3, 4, 5, 7, 6]]
    sale = deleveraging(
        banks["cet1"] - charged, banks["non_marketable"] - loss, bonds(banks), depth, 33, greatest
    )
    column = "greatest_discount" if greatest else "least_discount"
    assert sale.discounts == pytest.approx(expected[column].to_numpy(), rel=1e-7)
    assert np.count_nonzero(sale.sold) == expected["sellers"].iloc[0]
    assert sale.losses.sum() == pytest.approx(expected["fire_sale_loss"].iloc[0], rel=1e-7)


def test_a_system_with_two_equilibria():
    equity, loans, held = [28, 80, 65], [1170, 1245, 1190], [[145], [435], [300]]
    found = [deleveraging(equity, loans, held, [1 / 0.000022], 44, top) for top in (False, True)]
    assert [each.discounts[0] for each in found] == pytest.approx([0.05648008, 0.13914022], 1e-7)


def test_the_vulnerabilities_of_greenwood_landier_and_thesmar():
    banks, expected = read("banks"), read("greenwood")
    falls = 0.1 * read("markets")["market"].isin(["ES", "IT"])
    found = vulnerability(banks["cet1"], banks["total_assets"], bonds(banks), falls, 1e-7)
    assert found.direct == pytest.approx(expected["direct_vulnerability"].to_numpy(), rel=1e-7)
    assert found.indirect == pytest.approx(expected["indirect_vulnerability"].to_numpy(), rel=1e-7)
    assert found.systemicness == pytest.approx(expected["systemicness"].to_numpy(), rel=1e-7)
    assert found.systemicness.sum() == pytest.approx(0.00190315, abs=5e-9)


def test_the_24_cases_of_oxfords_threshold_model():
    banks = read("oxford_banks_2018")
    held = np.column_stack(
        [banks["government_bonds"], banks["debt_securities"] - banks["government_bonds"]]
    )
    assets = 100 * banks["cet1"] / banks["leverage_ratio_pct"]
    for case in read("oxford_expected").itertuples():
        limits = (0.03, case.act_below_leverage, 0.05)
        found = threshold_rounds(
            banks["cet1"], assets, held, [case.initial_shock, 0], case.price_impact, limits
        )
        assert " ".join(map(str, found.failures)) == case.defaults_by_round, case
        assert found.prices[0] == pytest.approx(case.gov_price, rel=1e-8), case
        assert found.sold == pytest.approx(case.share_sold, rel=1e-8), case
