"""A synthetic country at any size, written as the files that a supervisor would hold."""

from pathlib import Path

import duckdb
import numpy as np
import pandas as pd

from prudens.demo.example import write_example
from prudens.schemas.sql import literal

AS_OF = "2010-06-30"
_PESO = 0.05
_SETTINGS = """
name = "A generated country (synthetic)"
[credit]
factors = { DETTOT = "down", IMSREAL = "down", TASA = "up", UBI = "up" }
"""


def bank_name(number: int) -> str:
    return f"Bank {number:02d}"


def write_loans(
    path: Path, loans: int, banks: int = 50, day: str = AS_OF, structured: bool = False
) -> None:
    """One snapshot of a credit register as CSV, the same on every call.

    Banks differ in size, balances are log-normal with a mean near 45, a borrower has two loans on
    average, and one loan in five is with a bank other than the borrower's main one. If
    `structured`, two loans in five are in pesos, a tenth of the borrowers are in groups of four,
    and a fifth of the loans have an undrawn line.
    """
    pesos = "u(i, 8) < 0.4" if structured else "false"
    more = f""",
        if({pesos}, 'UYU', 'USD') AS currency,
        if(who % 40 < 4, printf('G%08d', who // 40), NULL) AS "group",
        if(u(i, 9) < 0.2, round(size / 2, 2), NULL) AS undrawn"""
    with duckdb.connect() as database:
        database.execute("SET enable_progress_bar = false")
        database.execute(
            "CREATE MACRO u(n, salt) AS (hash(hash(n) + salt::HUGEINT) + 0.5) / 2 ** 64"
        )
        database.execute(f"""
            COPY (
                SELECT
                    DATE {literal(day)} AS date,
                    printf('Bank %02d', floor({banks} * pick ** 1.6)::INT) AS bank,
                    printf('D%09d', who) AS borrower,
                    CASE WHEN grade < 0.03 THEN '1A' WHEN grade < 0.62 THEN '1C'
                         WHEN grade < 0.76 THEN '2A' WHEN grade < 0.84 THEN '2B'
                         WHEN grade < 0.93 THEN '3' WHEN grade < 0.98 THEN '4'
                         ELSE '5' END AS rating,
                    round(size, 2) AS balance,
                    printf('L%09d', i) AS loan_id,
                    ['industry', 'trade', 'farming', 'services', 'households'][1 + who % 5]
                        AS sector,
                    CASE WHEN grade < 0.98 THEN 'current' ELSE 'overdue' END AS status,
                    round(size * greatest(0, 3 * u(i, 7) - 2), 2) AS mortgage_collateral,
                    round(size * (0.005 + 0.2 * grade ** 12), 2) AS provisions
                    {more if structured else ""}
                FROM (
                    SELECT i, who, u(who, 2) AS grade,
                        CASE WHEN u(i, 3) < 0.8 THEN u(who, 4) ELSE u(i, 4) END AS pick,
                        exp(2.2 + 1.8 * sqrt(-2 * ln(u(i, 5))) * cos(2 * pi() * u(i, 6)))
                            * if({pesos}, {1 / _PESO}, 1) AS size
                    FROM (SELECT i, floor(u(i, 1) * {max(1, loans // 2)})::BIGINT AS who
                          FROM range({loans}) AS numbers(i))
                )
            ) TO {literal(path)} (FORMAT csv, HEADER)
        """)


def write_country(
    folder: Path, loans: int, banks: int = 80, counterparties: int = 60, structured: bool = True
) -> None:
    """A project with every dataset: one register snapshot, and ten years of daily prices.

    Unless it is `structured`, release 0.1.0 reads the same of it as this one does.
    """
    write_example(folder)
    for path in (folder / "data").iterdir():
        if path.stem not in ("default_history", "macro_factors"):
            path.unlink()
    write_loans(folder / "data" / "loans.csv", loans, banks, AS_OF, structured)
    if structured:
        (folder / "data" / "exchange_rates.csv").write_text(f"date,UYU\n{AS_OF},{_PESO}\n", "utf-8")
    random = np.random.default_rng(0)
    foreign = [f"Foreign {number:02d}" for number in range(counterparties)]
    abroad, at_home = _markets(random, foreign), _banks(random, loans, banks, foreign)
    for name in {*abroad, *at_home}:
        rows = pd.concat([each[name] for each in (abroad, at_home) if name in each])
        rows.to_csv(folder / "data" / f"{name}.csv", index=False, float_format="%.4f")
    currency = 'base_currency = "USD"' if structured else ""
    (folder / "prudens.toml").write_text(f"{currency}{_SETTINGS}", encoding="utf-8")


def _markets(random: np.random.Generator, names: list[str]) -> dict[str, pd.DataFrame]:
    days = pd.bdate_range(end=AS_OF, periods=2610, name="date")
    shocks = 0.012 * (
        random.normal(size=(len(days), 1)) + random.normal(size=(len(days), len(names)))
    )
    fading = pd.DataFrame(shocks, days, names).ewm(alpha=0.005).sum() * 1.6
    quarters = pd.date_range(end=AS_OF, periods=41, freq="QE")
    sheets = pd.MultiIndex.from_product([quarters, names], names=["date", "entity"]).to_frame(False)
    return {
        "equity_prices": (6e4 * np.exp(fading)).reset_index(),
        "cds_spreads": (110 * np.exp(-fading + shocks[::-1])).reset_index(),
        "rates": pd.DataFrame({"date": days, "rate": 0.02}),
        "balance_sheets": sheets.assign(total_assets=8e5, capital=5e4),
        "entities": pd.DataFrame({"entity": names, "rating": "AA", "supervised": False}),
    }


def _banks(
    random: np.random.Generator, loans: int, count: int, foreign: list[str]
) -> dict[str, pd.DataFrame]:
    names = [bank_name(number) for number in range(count)]
    # Twice each bank's expected loan book, given how `write_loans` spreads the loans.
    assets = 2 * 45 * loans * np.diff(np.linspace(0, 1, count + 1) ** (1 / 1.6))
    sheets = {"date": AS_OF, "entity": names, "total_assets": assets, "capital": 0.1 * assets}
    shares = {"rwa": 0.7, "pre_provision_income": 0.04, "deposits": 0.7, "securities": 0.15}
    sheets |= {name: share * assets for name, share in shares.items()}
    links = [
        {
            "date": AS_OF,
            "lender": lender,
            "borrower": borrower,
            "amount": size * random.uniform(0, 0.045),
        }
        for lender, size in zip(names, assets, strict=True)
        for borrower in random.choice(names, 5, replace=False)
        if borrower != lender
    ]
    placements = [
        {
            "date": AS_OF,
            "holder": holder,
            "entity": entity,
            "amount": size * random.uniform(0.01, 0.04),
        }
        for holder, size in zip(names, assets, strict=True)
        for entity in random.choice(foreign, 6, replace=False)
    ]
    return {
        "balance_sheets": pd.DataFrame(sheets).astype({"date": "datetime64[s]"}),
        "interbank_exposures": pd.DataFrame(links),
        "placements": pd.DataFrame(placements),
        "entities": pd.DataFrame({"entity": names, "supervised": True}),
    }
