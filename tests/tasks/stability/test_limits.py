import pytest

from prudens.tasks.stability.settings import StabilitySettings
from tests.tasks.stability.markets import DAY, of, placements, run

ENTITIES = """entity,group,rating
A,Alpha,AAA
B,alpha,Aa2
C,,AA+
D,,A
E,,A-
F,,
G,Gamma,AAA
H,Gamma,junk
I,Iota,AAA
J,Iota,BBB
"""
BANDS = """
[stability.bands]
bsi = [{name = "low", start = 0}, {name = "high", start = 1.01, add_on = 0.02, breach = true}]
exposure_indicator = [{name = "low", start = 0, add_on = 0}, {name = "high", start = 0.95}]
jpod = [{name = "high", start = 0.5}]
"""


def test_limits_by_economic_group(tmp_path):
    held = placements(
        sound={"A": 100, "B": 51, "C": 200, "D": 150, "E": 160, "F": 1, "G": 5, "H": 5, "I": 1},
        bold={"C": 201, "G": 150, "H": 51},
        broke={"C": 1},
        unknown={"C": 1},
    )
    capital = [
        {"date": DAY, "entity": name, "capital": amount}
        for name, amount in {"sound": 100, "bold": 100, "broke": -5}.items()
    ]
    results = run(
        tmp_path, cds_spreads=None, placements=held, entities=ENTITIES, balance_sheets=capital
    )
    rows = results["placement_limits"].set_index(["holder", "economic_group"])
    assert rows.status.to_dict() == {
        ("sound", "Alpha"): "breach",
        ("sound", "C"): "pass",
        ("sound", "D"): "pass",
        ("sound", "E"): "breach",
        ("sound", "F"): "not_assessed",
        ("sound", "Gamma"): "not_assessed",
        ("sound", "Iota"): "not_assessed",
        ("bold", "C"): "breach",
        ("bold", "Gamma"): "breach",
        ("broke", "C"): "breach",
        ("unknown", "C"): "not_assessed",
    }
    alpha = rows.loc["sound", "Alpha"]
    assert (alpha.rating, alpha.share_of_capital, alpha.limit_share) == ("AA", 1.51, 1.5)
    breaches = results["breaches"][["subject", "value", "limit"]].to_numpy().tolist()
    assert breaches == [
        ["broke", -5, 0],
        ["bold", 201, 200],
        ["bold", 201, 200],
        ["broke", 1, 0],
        ["sound", 151, 150],
        ["sound", 160, 150],
    ]
    unassessed = {"limits_without_rating", "large_unassessed_placement"}
    assert results.reasons("sound", "stability") == unassessed
    assert results.reasons("unknown", "stability") == {"limits_without_capital"}
    assert results.reasons("H") == {"unknown_agency_rating"}
    assert "no_quotes" in results.reasons()


def test_the_table_of_limits_is_a_setting(tmp_path):
    results = run(
        tmp_path,
        'limits = {"BBB-" = 0.25}\nhistory_weeks = 0',
        placements=placements(bank={"C": 20, "E": 30}),
        entities=ENTITIES,
        balance_sheets=[{"date": DAY, "entity": "bank", "capital": 100}],
    )
    assert list(results["placement_limits"].status) == ["pass", "breach"]


def test_risk_bands_and_add_ons(tmp_path):
    held = placements(wide={"A": 100, "B": 300, "C": 100}, single={"A": 50})
    results = run(tmp_path, "history_weeks = 0" + BANDS, placements=held)
    wide = of(results, "risk_bands", "wide").set_index("measure")
    assert (wide.band["bsi"], wide.add_on["bsi"]) == ("high", 10)
    assert (wide.entity["exposure_indicator"], wide.add_on["exposure_indicator"]) == ("B", 0)
    assert wide.band.isna()["jpod"]
    assert list(of(results, "risk_bands", "single").band[:2]) == ["low", "high"]
    assert of(results, "risk_bands", "system").add_on.isna().all()
    assert results["breaches"][["subject", "rule"]].to_numpy().tolist() == [["wide", "risk_band"]]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"limits": {"AAAA": 1}}, "not a rating"),
        ({"limits": {"A": 1, "A2": 2}}, "same rating"),
        ({"bands": {"pao": [{"name": "high", "start": 50}]}}, "Write 5% as 0.05"),
        ({"bands": {"bsi": [{"name": "b", "start": 2}, {"name": "a", "start": 1}]}}, "rising"),
        ({"fixed_period": ["2010-01-01"]}, "a first day and a last"),
        ({"fixed_period": ["2010-01-01", "2009-01-01"]}, "a first day and a last"),
        ({"window": 4, "subgroup_size": 4}, "Lower subgroup_size"),
    ],
)
def test_settings_that_make_no_sense(settings, message):
    with pytest.raises(ValueError, match=message):
        StabilitySettings.model_validate(settings)
