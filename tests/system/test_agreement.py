"""On random systems, the models have equal facts and equal losses, and none gains by bad news."""

import numpy as np
import pandas as pd
import pytest

from tests.support import make_project, run_models
from tests.system.figures import FEW_PATHS, losses_on_claims

DAY, BANKS, ABROAD = "2024-06-30", ["A", "B", "C", "D"], ["X", "Y"]
MODELS = ("solvency", "credit", "contagion", "stress", "warning")
# A weaker bank would withhold its dividends, and so end with a slightly higher capital ratio.
_NO_PAYOUT = "[solvency]\npayout = 0"
SETTINGS = f"""
scenarios = {{ X.fail = ["X"], A.fail = ["A"] }}
credit = {{ levels = [0.99], distribution_points = 10, top_borrowers = 0 }}
contagion = {{ sensitivity = [], lgd = 0.7 }}
merton = {{ lgd = [{{ seniority = "subordinated", mean = 0.9, sd = 0.1 }}] }}
{FEW_PATHS.replace("[solvency]", _NO_PAYOUT)}
"""
SEEDS = [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2))]


def random_system(random):
    """D is not in the register, and C only in part. Claims are too small to fell anyone."""
    count = 60
    balance = random.lognormal(2, 0.5, count).round(1)
    loans = pd.DataFrame(
        {
            "date": DAY,
            "bank": np.resize(BANKS[:3], count),
            "borrower": random.integers(40, size=count),
            "rating": "2A",
            "balance": balance,
            "status": random.choice(
                ["current", "overdue", "written_off"], count, p=[0.9, 0.06, 0.04]
            ),
            "provisions": (balance * random.choice([0, 0.05, 0.3], count)).round(1),
            "pd": random.uniform(0.002, 0.03, count),
        }
    )
    capital = random.uniform(200, 300, 4).round()
    totals = loans.groupby("bank")[["balance", "provisions"]].sum().reindex(BANKS, fill_value=0)
    lent, provided = totals.to_numpy().T
    sheets = {"date": DAY, "entity": BANKS, "total_assets": 3000, "capital": capital} | {
        "regulatory_capital": capital + random.uniform(-20, 20, 4).round(),
        "tier1": np.where(random.random(4) < 0.5, capital - 30, np.nan),
        "rwa": random.uniform(1800, 2600, 4).round(),
        "loans_total": lent + np.array([0, 0, 200, 400]),
        "npl": random.uniform(90, 140, 4).round(),
        "allowance": provided + random.uniform(10, 20, 4).round(),
        "pre_provision_income": random.uniform(-5, 30, 4).round(),
    }

    def claims(holder, debtor, count):
        ends = {holder: random.choice(BANKS, count), debtor: random.choice(BANKS + ABROAD, count)}
        rows = pd.DataFrame({"date": DAY, **ends, "amount": random.uniform(1, 8, count).round(1)})
        return rows[rows[holder] != rows[debtor]]

    placements = claims("holder", "entity", 30)
    return {
        "loans": loans,
        "balance_sheets": pd.DataFrame(sheets),
        "placements": placements.assign(
            seniority=random.choice(["senior", "subordinated"], len(placements))
        ),
        "interbank_exposures": claims("lender", "borrower", 18),
        # No other counterparty has a PD, so one failure costs nothing but itself.
        "entity_pds": pd.DataFrame({"date": [DAY], "entity": "X", "pd": 1e-12}),
        "entities": pd.DataFrame(
            {"entity": BANKS + ABROAD, "supervised": [True] * 4 + [False] * 2}
        ),
    }


def run(folder, datasets):
    return run_models(make_project(folder, SETTINGS, **datasets), DAY, *MODELS)


def by_bank(results, table, where="bank == bank"):
    return results[table].query(where).set_index("bank").sort_index()


def owed_and_lost(datasets, holder, debtor):
    placed = datasets["placements"].query("holder == @holder and entity == @debtor")
    lent = datasets["interbank_exposures"].query("lender == @holder and borrower == @debtor")
    lgds = np.where(placed.seniority == "senior", 0.7, 0.9)
    owed = placed.amount.sum() + lent.amount.sum()
    return owed, (placed.amount * lgds).sum() + 0.7 * lent.amount.sum()


@pytest.fixture(scope="module", params=SEEDS)
def system(request, tmp_path_factory):
    random, folder = np.random.default_rng(request.param), tmp_path_factory.mktemp("system")
    datasets = random_system(random)
    return folder, datasets, run(folder, datasets)


def test_the_models_have_equal_facts(system):
    _, datasets, results = system
    today = by_bank(results, "capital_paths", "scenario == 'baseline' and quarter == 0")
    gap = by_bank(results, "solvency", "scenario == 'baseline'").provision_gap
    stressed, quality = by_bank(results, "stress_banks"), by_bank(results, "asset_quality")
    sheets = datasets["balance_sheets"].set_index("entity")
    assert gap.tolist() == stressed.provision_gap.tolist()
    assert gap["D"] == pytest.approx(max(0, 0.45 * sheets.npl["D"] - sheets.allowance["D"]))
    assert list(quality.capital - quality.capital_after_gap) == pytest.approx(list(gap[:3]))
    for table in (stressed, by_bank(results, "contagion_banks")):
        assert table.capital.tolist() == sheets.capital.tolist()
    tier1 = sheets.tier1.fillna(sheets[["capital", "regulatory_capital"]].min(axis=1))
    assert by_bank(results, "loan_concentration").capital.tolist() == tier1[:3].tolist()
    for table in (today, by_bank(results, "bank_risk")):
        assert list(table.leverage_ratio) == pytest.approx(list((tier1 - gap) / 3000))
    ranked = by_bank(results, "bank_risk_reasons", "indicator == 'regulatory_ratio'")
    assert list(ranked.value) == pytest.approx(list(today.capital_ratio))


@pytest.mark.parametrize("failed", ["X", "A"])
def test_one_named_failure_has_one_loss(system, failed):
    folder, datasets, results = system
    expected = []
    for bank in BANKS[1:]:
        owed, lost = owed_and_lost(datasets, bank, failed)
        # What the bank owes a failed bank of the system is set off.
        set_off = owed_and_lost(datasets, failed, bank)[0]
        expected.append(lost * max(0, 1 - set_off / owed) if owed else 0)
        found = losses_on_claims(folder, results, failed, failed, bank)
        assert found == pytest.approx([expected[-1]] * 3, abs=1e-9)
    assert any(expected)


# A dataset, a column, and what the cell of bank C, or of the largest loan, becomes.
WORSENINGS = [
    ("loans", "status", lambda old: "written_off"),
    ("loans", "pd", lambda old: 10 * old),
    ("balance_sheets", "npl", lambda old: 10 * old),
    ("balance_sheets", "tier1", lambda old: 60),
    ("balance_sheets", "regulatory_capital", lambda old: -1),
    ("balance_sheets", "allowance", lambda old: None),
    ("balance_sheets", "pre_provision_income", lambda old: old - 100),
]


def risks(results):
    """Each bank's risk by every model, so that higher is worse."""
    return pd.DataFrame(
        {
            "solvency": -by_bank(results, "solvency", "scenario == 'adverse'").lowest_ratio,
            "stress": by_bank(results, "stress_waterfall", "scenario == 'X'").total_loss,
            "credit": -by_bank(results, "asset_quality").capital_after_gap,
            "contagion": by_bank(results, "contagion_banks").failures_caused,
            "warning": by_bank(results, "bank_risk").score,
        }
    )


@pytest.mark.slow
@pytest.mark.parametrize(("dataset", "column", "change"), WORSENINGS)
def test_one_worse_fact_makes_no_bank_safer_in_any_model(system, tmp_path, dataset, column, change):
    _, datasets, before = system
    rows = datasets[dataset].astype({column: object})
    place = 2 if dataset == "balance_sheets" else rows.query("status == 'current'").balance.idxmax()
    rows.loc[place, column] = change(rows.loc[place, column])
    after = run(tmp_path, datasets | {dataset: rows})
    assert before.breaches.keys() <= after.breaches.keys()
    worsening = (risks(after) - risks(before)).fillna(0)
    assert worsening.min(axis=None) >= -1e-9, worsening
    assert worsening.max(axis=None) > 0
