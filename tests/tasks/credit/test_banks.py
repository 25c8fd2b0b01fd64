"""From loans to each bank's figures, on books small enough to work out by hand."""

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from prudens.engine.discovery import read_settings
from prudens.schemas.errors import PrudensError
from prudens.schemas.sql import key_sql
from prudens.tasks.credit.tables import TABLES
from tests.support import make_project, run_models

DAY = "2010-06-30"
HISTORY = [
    {"date": day, "rating": rating, "loans": 100, "defaults": defaults}
    for rating, counts in {"1": [0, 1, 2], "2": [2, 1, 9], "5": [90, 90, 90]}.items()
    for day, defaults in zip(["2009-06-30", "2009-09-30", "2009-12-31"], counts, strict=True)
]
ONE_FACTOR = """
[credit]
levels = [0.9, 0.95, 0.99, 0.999]
factors = { UBI = "up", DETTOT = "down" }
variances = { economy = 0.25 }
[credit.weights]
"1" = { economy = 1.0 }
"""


def loan(bank, borrower, rating, balance, **more):
    given = {"bank": bank, "borrower": borrower, "rating": rating, "balance": balance}
    return {"date": DAY, **given, **more}


def run(folder, loans, settings="", history=HISTORY, may_fail=False):
    datasets = {"loans": loans} | ({"default_history": history} if history else {})
    return run_models(make_project(folder, settings, **datasets), DAY, "credit", may_fail=may_fail)


def error_of(results):
    notes = results["notes"]
    return " ".join(notes.message[notes.severity == "error"])


MIXED = [
    loan("A", "secret-x", "1C", 100, mortgage_collateral=50, provisions=1, sector="industry"),
    loan("A", "secret-x", "2B", 40, other_collateral=90, provisions=2, sector="trade"),
    loan("A", "y", "1", 200, other_collateral=20, lgd=0.5, provisions=3, sector="trade"),
    loan("A", "y", "5", 70, provisions=70, sector="trade"),
    loan("A", "z", "other", 30, pd=1 - 0.9**4),
    loan("A", "w", "1A", 500, provisions=0, sector="industry"),
    loan("B", "secret-x", "1", 10, provisions=0.5, sector="industry"),
    loan("Secured", "v", "2", 80, other_collateral=80, provisions=4, sector="industry"),
    loan("Riskless", "u", "1A", 9),
]


@pytest.fixture(scope="module")
def mixed(tmp_path_factory):
    return run(tmp_path_factory.mktemp("mixed"), MIXED, ONE_FACTOR)


def test_exposure_provisions_and_capital(mixed):
    row = mixed["credit_loss"].query("bank == 'A'").iloc[0]
    # secret-x owes 60 unsecured at its worse rating; y, 90; z, 30 at a quarterly 10%.
    assert row.exposure == 180
    assert row.expected_loss == pytest.approx(60 * 0.04 + 90 * 0.01 + 30 * 0.1)
    assert (row.provisions, row.horizon_months) == (6, 3)
    assert row.required_capital == pytest.approx(0.1 * (370 - 6))
    assert row.surplus == pytest.approx(6 + 36.4 - row["var"])
    assert row.deviation**2 == pytest.approx(144 + 81 + 90 + 0.25 * 0.9**2)


def test_exposures_by_rating_and_sector_list_what_is_left_out(mixed):
    rows = mixed["credit_exposures"].query("bank == 'A'").fillna({"sector": ""})
    assert rows[["treatment", "rating", "sector", "balance", "exposure"]].values.tolist() == [
        ["counted", "1", "trade", 200, 90],
        ["counted", "2", "industry", 100, 60],
        ["counted", "2", "trade", 40, 0],
        ["counted", "other", "", 30, 30],
        ["excluded_rating", "1A", "industry", 500, 500],
        ["lost", "5", "trade", 70, 70],
    ]
    assert {"loans_left_out", "no_provisions", "no_weights"} <= mixed.reasons("credit")
    assert mixed.reasons("Riskless") == {"no_loans_counted"}
    assert mixed["rating_pds"].rating.tolist() == ["1", "2"]


def test_a_fully_collateralised_bank_loses_nothing(mixed):
    rows = mixed["credit_loss"].query("bank == 'Secured'")
    assert len(rows) == 8
    assert not rows[["exposure", "expected_loss", "var", "es"]].any(axis=None)
    assert rows.surplus.to_numpy() == pytest.approx(4 + 7.6)
    assert rows.var_share.isna().all()
    assert mixed["credit_adequacy"].query("bank == 'Secured'").level_covered.tolist() == [1, 1]


def test_the_system_is_the_weighted_mean_and_the_pool_joins_a_borrowers_debts(mixed):
    banks = mixed["credit_loss"].query("model == 'simple' and level == 0.99 and exposure > 0")
    system = mixed["credit_system"].query("model == 'simple' and level == 0.99").set_index("basis")
    for share in ("var_share", "surplus_share"):
        assert system[share]["mean"] == pytest.approx(
            np.average(banks[share], weights=banks.exposure)
        )
    assert system.expected_loss["pooled"] == pytest.approx(6.3 + 0.1)
    assert system.deviation["pooled"] ** 2 == pytest.approx(2.5 * 70 + 81 + 90)
    assert system.provisions.to_dict() == {"mean": 6.5, "pooled": 10.5}


def test_banks_that_number_their_own_borrowers_are_not_joined(tmp_path):
    results = run(tmp_path, MIXED, "[credit]\nshared_borrowers = false")
    pooled = results["credit_system"].query("basis == 'pooled'").iloc[0]
    assert pooled.deviation**2 == pytest.approx(144 + 1 + 81 + 90)


def test_contributions_add_up_in_every_dimension(mixed):
    measures, key = ["expected_loss", "deviation", "var", "es"], ["bank", "model"]
    pooled = mixed["credit_system"].query("basis == 'pooled'").assign(bank="")
    totals = pd.concat([mixed["credit_loss"], pooled]).query("level == 0.99").set_index(key)
    parts = [mixed["credit_contributions"], mixed["borrower_contributions"].assign(dimension="")]
    sums = pd.concat(parts).fillna({"bank": ""}).groupby([*key, "dimension"])[measures].sum()
    assert len(sums) == 2 * (3 * 4 + 5)
    for (bank, model, _), found in sums.iterrows():
        assert found.tolist() == pytest.approx(totals.loc[(bank, model), measures].tolist())
    by_sector = parts[0].query("bank == 'A' and model == 'simple' and dimension == 'sector'")
    assert by_sector.expected_loss.tolist() == pytest.approx([2.4, 0.9, 3])


def test_only_the_confidential_column_names_a_borrower(mixed):
    for name in ["notes", "breaches", *(table.name for table in TABLES)]:
        assert ("secret-x" in mixed[name].to_csv()) == (name == "borrower_contributions")


def test_results_do_not_depend_on_row_order_or_later_rows(tmp_path):
    random = np.random.default_rng(1)
    loans = [
        loan("AB"[i % 2], f"d{i % 61}", "12"[i % 3 % 2], random.lognormal(3, 2), provisions=i / 7)
        for i in range(300)
    ]
    later = [row | {"date": "2010-09-30", "balance": 1} for row in loans]
    first = run(tmp_path / "first", loans, ONE_FACTOR)
    history = [*HISTORY[::-1], HISTORY[0] | {"date": "2010-09-30"}]
    second = run(tmp_path / "second", later + loans[::-1], ONE_FACTOR, history)
    for table in TABLES:
        assert first[table.name][table.names].equals(second[table.name][table.names])


def test_equal_loans_follow_the_poisson_and_negative_binomial(tmp_path):
    loans = [loan("Thin", f"d{i}", "1", 50, provisions=0) for i in range(30)]
    loans += [loan("Wide", f"d{i}", "1", 50, provisions=0) for i in range(500)]
    results = run(tmp_path, loans, ONE_FACTOR.replace("0.25 }", "2 }\ntop_borrowers = 3"))
    wide = results["credit_loss"].query("bank == 'Wide'").groupby("model")["var"].agg(list)
    levels, covered = [0.9, 0.95, 0.99, 0.999], stats.nbinom(0.5, 1 / 1.6).cdf(3)
    assert wide["simple"] == list(50 * stats.poisson(5).ppf(levels))
    assert wide["factor"] == list(50 * stats.nbinom(0.5, 1 / 11).ppf(levels))
    thin = results["credit_adequacy"].query("bank == 'Thin' and decisive").iloc[0]
    assert (thin.model, thin.level_covered) == ("factor", pytest.approx(covered))
    top = results["borrower_contributions"].query("bank == 'Wide' and model == 'factor'")
    assert top.borrowers.tolist() == [1, 1, 1, 497]
    stored = results["credit_distribution"].query("bank == 'Wide' and model == 'simple'")
    assert stored.cumulative.tolist() == pytest.approx(stats.poisson(5).cdf(stored.loss / 50))
    assert results["factor_weights"][["rating", "factor", "weight"]].values.tolist() == [
        ["1", "economy", 1]
    ]


def test_a_bank_short_at_the_adequacy_level_is_in_breach(tmp_path):
    loans = [
        loan("Short", "a", "X", 100, pd=0.9, provisions=10),
        loan("Provided", "b", "X", 100, pd=0.05, provisions=100),
    ]
    settings = "[credit]\nlevels = [0.9]\nadequacy_level = 0.98"
    results = run(tmp_path, loans, settings, history=None)
    breaches = results["breaches"][["subject", "rule", "value", "limit"]].values.tolist()
    assert breaches == [["Short", "credit_shortfall", 300, pytest.approx(19)]]
    figures = results["credit_loss"][["model", "level", "expected_loss", "horizon_months"]]
    assert figures.values.tolist() == [["simple", 0.9, 5, 12], ["simple", 0.9, 90, 12]]
    assert results.reasons("Short") == {"var_above_exposure"}
    assert "no_factors" in results.reasons()


def test_a_yearly_horizon_for_one_sector(tmp_path):
    settings = '[credit]\nhorizon_months = 12\nsectors = ["industry", "mining"]'
    results = run(tmp_path, MIXED, settings)
    row = results["credit_loss"].query("bank == 'A'").iloc[0]
    assert (row.exposure, row.provisions) == (60, 1)
    assert row.expected_loss == pytest.approx(60 * (1 - 0.99**4))
    assert results["rating_pds"].pd.tolist() == pytest.approx([1 - 0.99**4, 1 - 0.96**4])
    assert results["rating_pds"].quarterly_pd.tolist() == [0.01, 0.04]
    assert {"sectors_only", "sector_absent"} <= results.reasons()


def test_weights_by_sector_follow_the_borrowers_largest_loan(tmp_path):
    settings = """[credit]
    weights_by = "sector"
    variances = { exports = 2.0 }
    weights = { industry = { exports = 0.5 } }"""
    results = run(tmp_path, MIXED, settings)
    row = results["credit_loss"].query("bank == 'A' and model == 'factor'").iloc[0]
    assert row.deviation**2 == pytest.approx(144 + 81 + 90 + 2 * (0.5 * 2.4) ** 2)
    assert results["sector_weights"].weight.tolist() == [0.5]
    assert results["factor_weights"].empty


def test_a_coarse_unit_is_used_as_given_and_noted(tmp_path):
    settings = '[credit]\nbanding = "nearest"\nloss_unit = 25\ntop_borrowers = 0'
    results = run(tmp_path, [loan("A", "a", "2", 60)], settings)
    row = results["credit_loss"].query("level == 0.99").iloc[0]
    assert row["var"] == 50
    assert row.error_bound >= 10
    assert "coarse_bands" in results.reasons("A")
    assert results["borrower_contributions"].borrower.isna().all()


def test_loans_with_no_pd_stop_their_banks_and_the_model_if_no_bank_is_left(tmp_path):
    settings = "[credit]\nexcluded_ratings = []"
    roster = run(tmp_path / "some", MIXED, settings)["roster"]
    assert roster.bank[roster.reason == "loans_without_pd"].tolist() == ["A", "Riskless"]
    alone = run(tmp_path / "all", [loan("A", "a", "1A", 60)], settings, may_fail=True)
    assert "rated 1A (at A) have no PD" in error_of(alone)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ('sectors = ["industri"]', "Did you mean 'industry'?"),
        ('weights = { "1" = { gdp = 1 } }', "'gdp', which has no variance"),
        ("loss_unit = 1e-9", "credit.loss_unit is too fine"),
        ("scenarios = { bad = { gdp = 1 } }", "'gdp', which is no factor"),
    ],
)
def test_faults_name_their_cause(tmp_path, settings, message):
    assert message in error_of(run(tmp_path, MIXED, f"[credit]\n{settings}", may_fail=True))


@pytest.mark.parametrize(
    ("credit", "message"),
    [
        ({"weights": {"1": {"a": 0.7, "b": 0.6}}}, "add up to 1.3"),
        ({"weights": {"1": {"idiosyncratic": 0.7}}}, "is not a factor"),
        ({"scenarios": {"2002-09-30": {}}}, "named like a past period"),
        ({"levels": [99]}, "levels"),
    ],
)
def test_impossible_settings_are_refused(credit, message):
    with pytest.raises(PrudensError, match=message):
        read_settings({"credit": credit}, "prudens.toml")


@pytest.mark.parametrize("digits", [1, 4])
@pytest.mark.parametrize("gap", [0, 4, 7, 15])
def test_identifiers_that_differ_in_two_short_fields_keep_distinct_keys(digits, gap):
    pattern = f"%0{7 + digits}d{'-' * gap}%0{digits + 4}d"
    fields = f"range({10 ** min(digits, 2)}) AS a(i), range(300) AS b(j), range(8) AS c(shift)"
    names = f"SELECT repeat('x', shift) || printf('{pattern}', i, j) AS name FROM {fields}"
    counts = f"SELECT count(DISTINCT name) - count(DISTINCT {key_sql('name')}) FROM ({names})"
    assert duckdb.sql(counts).fetchall() == [(0,)]


def test_weights_that_name_no_factor_leave_defaults_independent(tmp_path):
    settings = '[credit]\nweights = { "1" = {} }\nscenarios = { as_usual = {} }'
    results = run(tmp_path, [loan("A", "a", "1", 60), loan("A", "b", "2", 45)], settings)
    es = results["credit_loss"].groupby("model").es.agg(list)
    assert (
        es["factor"]
        == es["simple"]
        == results["credit_scenarios"].dropna(subset="bank").es.tolist()
    )


def test_a_register_with_nothing_that_counts_is_only_totalled(tmp_path):
    results = run(tmp_path, [loan("A", "a", "5", 60)])
    assert results["credit_loss"].empty
    assert results["credit_exposures"].balance.tolist() == [60]


def test_a_wholly_secured_system_has_no_weighted_mean(tmp_path):
    settings = ONE_FACTOR + "[credit.scenarios]\nbad = { economy = 3 }"
    results = run(tmp_path, [loan("A", "a", "1", 60, other_collateral=60)], settings)
    assert set(results["credit_system"].basis) == {"pooled"}
    assert results["credit_scenarios"]["var"].tolist() == [0] * 4
