"""Early warning, downgrades and withdrawn ratings."""

import pytest

from tests.support import copy_public, make_project, run_models


def alerts(results):
    return {(row.entity, row.kind): row for row in results["early_warnings"].itertuples()}


def test_a_cds_blowout_warns_although_the_shares_are_calm(case):
    found = run_models(case("cds_blowout_no_warning"), "2024Q2", "merton")
    level = alerts(found)["Zeta", "level"]
    assert (level.source, level.pd) == ("cds", pytest.approx(0.18 / 0.6))
    assert ("Zeta", "change") in alerts(found)
    assert "cds_spreads gives 30.00%" in found.message("worse_pd_unused")


def test_lehman_s_cds_warns_in_march_2008(tmp_path):
    found = run_models(
        copy_public("us_financials", tmp_path, "merton.paths = 1000"), "2008-03-14", "merton"
    )
    level = alerts(found)["LEH", "level"]
    assert (level.source, level.pd) == ("cds", pytest.approx(0.075, abs=0.001))


def test_a_downgrade_does_not_end_a_breach(case):
    folder = case("downgrade_ends_breach")
    for day in ("2024Q1", "2024Q2"):
        assert run_models(folder, day, "stability").breaches == {("Alfa", "group_limit"): 160}


@pytest.mark.parametrize("rating", ["NR", "N/A", ""])
def test_a_withdrawn_rating_does_not_end_a_breach(case, rating):
    entities = f"entity,rating,date\nZeta,A,2020-01-01\nZeta,{rating},2024-05-01"
    folder = make_project(
        case("downgrade_ends_breach"),
        entities=entities,
        entity_pds="date,entity,pd\n2024-06-30,Zeta,0.01",
    )
    found = run_models(folder, "2024Q2", "stability", "merton")
    assert ("Alfa", "group_limit") in found.breaches
    assert alerts(found)["Zeta", "rating"].message == "Zeta is no longer rated."


def test_a_withdrawn_rating_earns_no_pass(case):
    folder = case("withdrawn_rating_lives_on")
    assert run_models(folder, "2024Q2", "stability")["placement_limits"].status.tolist() == [
        "not_assessed"
    ]
    make_project(
        folder, entities="entity,rating,group,date\nZeta,AA,,2020-01-01\nZeta,,G,2024-05-01"
    )
    regrouped = run_models(folder, "2024Q2", "stability")
    assert regrouped["placement_limits"].status.tolist() == ["pass"]
    assert "earlier AA stands" in regrouped.message("rating_left_blank")


@pytest.mark.parametrize(("rating", "lgd"), [("AA", 0.2), ("BBB-", 0.8), ("BB", 0.8), ("NR", 0.8)])
def test_a_worse_rating_never_loses_less(case, rating, lgd):
    settings = "merton = { lgd_mean = 0.2, lgd = [{ rating = 'BBB', mean = 0.8, sd = 0 }] }"
    given = {
        "entities": f"entity,rating\nZeta,{rating}",
        "entity_pds": "date,entity,pd\n2024-06-30,Zeta,0.01",
    }
    found = run_models(
        make_project(case("downgrade_ends_breach"), settings, **given), "2024Q2", "merton"
    )
    assert found["counterparty_exposures"].lgd_mean.tolist() == [lgd]


def test_share_counts_stand_between_reports(case):
    [row] = run_models(case("quarterly_share_counts"), "2024Q2", "merton")["merton"].itertuples()
    assert row.equity == pytest.approx(54.7 * 200)
