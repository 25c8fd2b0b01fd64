"""A synthetic country at any size, written as the files that a supervisor would hold."""

from pathlib import Path

import duckdb

from prudens.schemas.sql import literal


def bank_name(number: int) -> str:
    return f"Bank {number:02d}"


def write_loans(path: Path, loans: int, banks: int = 50, day: str = "2010-06-30") -> None:
    """One snapshot of a credit register as CSV, the same on every call.

    Banks differ in size, balances are log-normal with a mean near 45, a borrower has two loans on
    average, and one loan in five is with a bank other than the borrower's main one.
    """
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
                FROM (
                    SELECT i, who, u(who, 2) AS grade,
                        CASE WHEN u(i, 3) < 0.8 THEN u(who, 4) ELSE u(i, 4) END AS pick,
                        exp(2.2 + 1.8 * sqrt(-2 * ln(u(i, 5))) * cos(2 * pi() * u(i, 6))) AS size
                    FROM (SELECT i, floor(u(i, 1) * {max(1, loans // 2)})::BIGINT AS who
                          FROM range({loans}) AS numbers(i))
                )
            ) TO {literal(path)} (FORMAT csv, HEADER)
        """)
