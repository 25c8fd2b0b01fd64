"""The headline figures of loan losses."""

from collections.abc import Iterator

from prudens.report.headlines import Headline
from prudens.report.rows import Row, Tables


def headlines(results: Tables) -> Iterator[Headline]:
    if banks := adequacy(results):
        first = banks[0]
        basis = f"level {first.level}, {first.horizon_months:g} months, {first.model}"
        var, exposure = sum(row.var for row in banks), sum(row.exposure for row in banks)
        if exposure:
            yield Headline("loan_var_share", "fraction", var / exposure, basis=basis)
        lacking = sum(max(0.0, -row.surplus) for row in banks)
        yield Headline("loan_shortfall", "amount", lacking, basis=basis)
        for row in banks:
            if row.cover > 0:
                yield Headline("cover_used", "fraction", row.var / row.cover, None, row.bank, basis)
    for row in results.rows("rating_pds"):
        basis = f"{row.horizon_months:g} months"
        yield Headline("rating_pd", "fraction", row.pd, subject=row.rating, basis=basis)


def adequacy(results: Tables) -> list[Row]:
    """Return each bank's verdict on its loans, the worst covered first."""
    rows = [row for row in results.rows("credit_adequacy", decisive=True) if row.bank is not None]
    return sorted(rows, key=lambda row: row.surplus / (row.exposure or 1e-300))
