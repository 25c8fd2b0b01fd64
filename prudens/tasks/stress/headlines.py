"""The headline figures of the stress test."""

from collections.abc import Iterator

from prudens.report.headlines import Headline
from prudens.report.rows import Row, Tables


def headlines(results: Tables) -> Iterator[Headline]:
    if (row := stress_tail(results)) is None:
        return
    months, banks = f"{row.horizon_months} months", results.rows("stress_banks")
    names = [bank.bank for bank in banks]
    if any_bank := results.row("stress_failures", failures=1):
        figure = any_bank.probability, any_bank.probability_se
        yield Headline("any_failure", "fraction", *figure, "", months, names)
    yield Headline(
        "system_var", "amount", row.var, row.var_se, "", f"level {row.level}, {months}", names
    )
    for bank in banks:
        figure = bank.failure_probability, bank.failure_probability_se
        yield Headline("failure", "fraction", *figure, bank.bank, months)


def is_assessed(results: Tables) -> bool:
    """Tell whether any bank has a verdict. One with unknown loans has one only if it fails."""
    return bool(results.row("stress_waterfall") or results.row("stress_banks"))


def stress_tail(results: Tables) -> Row | None:
    """Return the system's loss at the level nearest 99%, or None if no draw loses or fails."""
    row = results.row("stress_system", level=results.nearest_level("stress_system", 0.99))
    fails = any(bank.failure_probability for bank in results.rows("stress_banks"))
    return row if row and (row.es > 0 or fails) and is_assessed(results) else None
