"""The headline figures of the outlook."""

from collections.abc import Iterator

from prudens.report.headlines import Headline
from prudens.report.rows import Row, Tables
from prudens.tasks.credit.settings import CreditSettings


def headlines(results: Tables) -> Iterator[Headline]:
    if system := system_row(results):
        banks, level = bank_rows(results), f"level {system.level}"
        names, balance = [row.bank for row in banks], system.balance
        yield Headline("outlook_loss", "fraction", system.expected_loss / balance, members=names)
        yield Headline("outlook_var", "fraction", system.var / balance, basis=level, members=names)
        yield Headline("outlook_default_rate", "fraction", system.default_rate, members=names)
        for row in banks if len(banks) > 1 else []:
            share = row.expected_loss / row.balance
            yield Headline("bank_outlook_loss", "fraction", share, subject=row.bank)
    for row in results.rows("outlook_pds"):
        yield Headline("outlook_pd", "fraction", row.pd, subject=row.rating)


def shown_level(results: Tables) -> float:
    return results.nearest_level("outlook_system", results.section(CreditSettings).adequacy_level)


def system_row(results: Tables) -> Row | None:
    return results.row("outlook_system", level=shown_level(results))


def bank_rows(results: Tables) -> list[Row]:
    """Return each bank's outlook, the highest expected loss for its balance first."""
    rows = results.rows("outlook", level=shown_level(results))
    return sorted(rows, key=lambda row: -row.expected_loss / row.balance)
