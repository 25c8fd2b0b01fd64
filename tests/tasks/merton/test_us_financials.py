import pandas as pd
import pytest

from tests.support import copy_public, run_models


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("us")
    return copy_public("us_financials", folder, "[merton]\nhistory_years = 7\n")


@pytest.fixture(scope="module")
def eve(project):
    return run_models(project, "2008-09-12", "merton")


def test_independent_values(eve):
    rows = eve["merton"].set_index("entity")
    lehman = rows.loc["LEH", ["equity_vol", "distance_to_default", "pd"]].tolist()
    assert lehman == pytest.approx([1.282958, -0.047512, 0.518948], abs=5e-7)
    assert rows.pd[["JPM", "FNMA"]].tolist() == pytest.approx([0.024998, 0.970596], abs=5e-7)
    assert not eve.reasons() & {"possible_split", "split_adjusted", "units_may_differ"}


def test_the_alerts_that_the_manual_reports(project, eve):
    """The spells are found again here, by pandas, from the stored PDs and the spreads' file."""
    merton = eve["merton_history"].pivot(index="date", columns="entity", values="pd")
    spreads = pd.read_csv(project / "data" / "cds_spreads.csv", index_col="date", parse_dates=True)

    def alerts(pds):
        earlier = pds.asfreq("D").ffill().shift(30).loc[pds.index]
        flags = {"level": pds >= 0.05, "change": (pds >= 2 * earlier) & (pds - earlier >= 0.005)}
        return pd.concat(flags, axis=1)

    both = pd.concat([alerts(merton), alerts(spreads[:"2008-09-12"] / 1e4 / 0.6)])
    alerted = both.groupby(level=0).any()["2004":]
    spells = eve["early_warning_history"].query("first_day >= '2004'")
    first = spells.groupby(["kind", "entity"]).first_day.min()
    assert first.to_dict() == alerted.idxmax()[alerted.any()].to_dict()
    assert not alerted[:"2006"].any(axis=None)
    assert [len(first[kind]) for kind in ("change", "level")] == [20, 7]
    assert first.unstack()[["FNMA", "LEH", "AIG"]].T.astype(str).values.tolist() == [
        ["2007-08-06", "2008-01-23"],
        ["2007-07-26", "2008-03-07"],
        ["2007-07-31", "2008-08-15"],
    ]


def test_lehman_after_it_stops_trading(project):
    found = run_models(project, "2008-09-30", "merton")
    assert "stale_price" in found.reasons("LEH")
    assert "LEH" not in set(found["merton"].entity)
    assert "exposure_without_pd" in found.reasons("reserves")
    rows = found["counterparty_var"]
    assert rows.exposure_without_pd.tolist() == [100] * 4
    assert (rows.var_with_default > rows["var"]).all()
