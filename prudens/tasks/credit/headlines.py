"""The headline figures of loan losses."""

from collections.abc import Iterator

from prudens.report.headlines import Headline
from prudens.report.rows import Row, Tables


def headlines(results: Tables) -> Iterator[Headline]:
    """Yield the figures. The VaRs include bad loans, or else going bad would lower them."""
    quality = {row.bank: row for row in results.rows("asset_quality")}
    if banks := adequacy(results):
        first, names = banks[0], [row.bank for row in banks]
        basis = f"level {first.level}, {first.horizon_months:g} months, {first.model}"
        basis += ", with non-performing loans" if quality else ""
        loss = {name: row.loss for name, row in quality.items()}
        var = sum(row.var + loss.get(row.bank, 0) for row in banks)
        if exposure := sum(
            row.exposure for row in [*banks, *(quality[n] for n in names if n in quality)]
        ):
            yield Headline("loan_var_share", "fraction", var / exposure, None, "", basis, names)
        lacking = sum(max(0.0, -row.surplus) for row in banks)
        yield Headline("loan_shortfall", "amount", lacking, None, "", basis, names)
        for row in banks:
            if (cover := row.cover + loss.get(row.bank, 0)) > 0:
                used = (row.var + loss.get(row.bank, 0)) / cover
                yield Headline("cover_used", "fraction", used, None, row.bank, basis)
    if balance := sum(row.balance for row in quality.values()):
        bad, gap = (
            sum(getattr(row, c) for row in quality.values())
            for c in ("non_performing", "provision_gap")
        )
        yield Headline("npl_ratio", "fraction", bad / balance, members=list(quality))
        yield Headline("provision_gap", "amount", gap, members=list(quality))
        for row in quality.values() if len(quality) > 1 else []:
            if row.npl_ratio is not None:
                yield Headline("bank_npl_ratio", "fraction", row.npl_ratio, subject=row.bank)
    largest: dict[str, float] = {}
    for row in results.rows("large_exposures"):
        share = (row.share_of_capital or 0) * (1 - row.exempt / row.exposure)
        largest[row.bank] = max(share, largest.get(row.bank, 0))
    for bank, share in largest.items():
        if share:
            yield Headline("largest_exposure", "fraction", share, subject=bank)
    for row in results.rows("rating_pds"):
        basis = f"{row.horizon_months:g} months"
        yield Headline("rating_pd", "fraction", row.pd, subject=row.rating, basis=basis)


def adequacy(results: Tables) -> list[Row]:
    """Return each bank's verdict on its loans, the worst covered first."""
    rows = [row for row in results.rows("credit_adequacy", decisive=True) if row.bank is not None]
    return sorted(rows, key=lambda row: row.surplus / (row.exposure or 1e-300))
