"""Holding datasets against each other, and settings against their usual size. It only warns."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from prudens.engine.reporter_notes import currency_notes
from prudens.schemas.notes import Note, Reason, listing
from prudens.schemas.periods import months_before, months_between
from prudens.schemas.settings import Settings
from prudens.system.banks.roster import failed_entities
from prudens.system.claims.placements import claims_in
from prudens.system.claims.settings import CLAIM_DATASETS
from prudens.system.markets.ratings import agency_ratings
from prudens.tasks.data import notes as reasons
from prudens.warehouse.inputs import Inputs
from prudens.warehouse.summaries import institutions, reporting_days

# A dataset's column of amounts, the least share of total assets that is credible for a reporter,
# and its own total in the balance sheet. A slip of 1,000 times takes any book below that share.
_BOOKS = {
    "loans": ("bank", "balance", 0.01, "loans_total"),
    "placements": ("holder", "amount", 0.0005, None),
    "interbank_exposures": ("lender", "amount", 0.0002, "interbank_assets"),
}
# Snapshots and balance sheets may be some months apart, and be gross or net of provisions.
_MOST_MISMATCH = 1.25
_LEAST_CAPITAL = 0.001
# Fractions, with the value from which each was more likely meant as a percentage.
_USUALLY_BELOW = {
    "stability.limits": 10,
    "credit.capital_ratio": 0.5,
    "credit.fit_tolerance": 1,
    "credit.large_exposure": 1,
    "credit.large_exposure_limit": 5,
    "contagion.large_exposure_limit": 5,
    "contagion.pd_normal": 0.5,
    "merton.rate": 0.3,
    "merton.alert_pd": 0.5,
    "merton.alert_change_rise": 0.25,
    "stress.target_probability": 0.5,
    "report.min_change": 2,
}
# A yearly cohort is known a year after its end, and a yearly series some months after.
_OLD_HISTORY_MONTHS, _OLD_FACTOR_MONTHS = 24, 18
_FROZEN_DAYS = 30


def reconcile(data: Inputs, settings: Settings) -> Iterator[Note]:
    yield from currency_notes(data)
    sheets = data.snapshot("balance_sheets").set_index("entity")
    yield from _claims_on_the_failed(data)
    assets = sheets["total_assets"].where(sheets["total_assets"] > 0)
    for dataset in _BOOKS:
        if data.has(dataset):
            yield from _against_sheets(data, dataset, sheets, assets)
    share = sheets["capital"] / assets
    yield from _note(reasons.CAPITAL_ABOVE_ASSETS, "balance_sheets", share[share > 1 + 1e-9])
    thin = share[(share > 0) & (share < _LEAST_CAPITAL)]
    yield from _note(reasons.CAPITAL_FAR_BELOW_ASSETS, "balance_sheets", thin)
    yield from _percentages(settings)
    yield from _old_histories(data)
    yield from _frozen_quotes(data)
    ratings = agency_ratings(data)
    for entity in sorted(ratings.left_blank.keys() & institutions(data)):
        day = ratings.left_blank[entity]
        yield reasons.RATING_BLANK.note(entity, day=day, rating=ratings.current[entity])


def _against_sheets(
    data: Inputs, dataset: str, sheets: pd.DataFrame, assets: "pd.Series[float]"
) -> Iterator[Note]:
    reporter, column, least, stated = _BOOKS[dataset]
    sums = {"total": column}
    if dataset == "loans":
        # Loans that are written off may be off the balance sheet too.
        sums = {
            "total": "if(status = 'written_off', 0, balance)",
            "gross": column,
            "provided": "provisions",
        }
    # Rounded, since DuckDB adds doubles in no fixed order.
    added = ", ".join(f"sum({sql})::FLOAT::DOUBLE AS {name}" for name, sql in sums.items())
    found = data.query(f"SELECT {reporter}, {added} FROM {data.snapshot_view(dataset)} GROUP BY 1")
    totals = found.df().set_index(reporter).sort_index()
    held = totals["total"][totals["total"] > 0]
    share = held / assets
    yield from _note(reasons.ABOVE_ASSETS, dataset, share[share > _MOST_MISMATCH])
    # One bank may well place or lend very little abroad or to other banks, but not most of them.
    if dataset == "loans" or (share.notna().any() and share.dropna().median() < least):
        yield from _note(reasons.FAR_BELOW_ASSETS, dataset, share[share < least])
    if stated:
        ratio = held / sheets[stated].where(sheets[stated] > 0)
        # Observed claims need only be a part of the interbank total.
        off = (ratio > _MOST_MISMATCH) | (
            ratio < (1 / _MOST_MISMATCH if dataset == "loans" else 0.005)
        )
        yield from _note(reasons.OFF_BALANCE_SHEET, dataset, ratio[off], column=stated)
    if dataset == "loans":
        cover = totals["provided"] / totals["gross"].where(totals["gross"] > 0)
        yield from _note(reasons.PROVISIONS_ABOVE_BALANCE, dataset, cover[cover > 1.001])


def _claims_on_the_failed(data: Inputs) -> Iterator[Note]:
    for dataset in CLAIM_DATASETS if (failed := failed_entities(data)) else ():
        every = claims_in(data, dataset)
        for holder, claims in every[every["debtor"].isin(failed)].groupby("holder"):
            names, amount = listing(sorted(set(claims["debtor"]))), claims["amount"].sum()
            yield reasons.CLAIMS_ON_FAILED.note(
                str(holder), dataset=dataset, names=names, amount=amount
            )


def _note(
    reason: Reason, subject: str, ratios: "pd.Series[float]", **values: str
) -> Iterator[Note]:
    """Yield one note on all these entities, with the ratio that is furthest from 1."""
    if len(ratios):
        furthest = ratios.iloc[int(np.abs(np.log(ratios.to_numpy())).argmax())]
        yield reason.note(subject, names=listing(sorted(ratios.index)), ratio=furthest, **values)


def _percentages(settings: Settings) -> Iterator[Note]:
    for key, bound in _USUALLY_BELOW.items():
        table, _, name = key.partition(".")
        given = getattr(getattr(settings, table), name)
        value = max(given.values(), default=None) if isinstance(given, dict) else given
        if value is not None and value >= bound:
            yield reasons.LOOKS_LIKE_PERCENT.note(key, value=value, meant=value / 100)


def _old_histories(data: Inputs) -> Iterator[Note]:
    # Where the register has cohorts of its own, they carry the history on.
    counted = any(len(days) > 2 for days in reporting_days(data, "loans").values()) and any(
        "status" in layer.file.batch.reading.columns for layer in data.layers["loans"]
    )
    if data.has("default_history") and not counted:
        day = data.frame("default_history")["date"].max().date()
        if day < months_before(data.as_of, _OLD_HISTORY_MONTHS):
            yield reasons.OLD_HISTORY.note(
                "default_history", day=day, months=months_between(day, data.as_of)
            )
    ends = data.frame("macro_factors").groupby("factor")["date"].max()
    if len(old := ends[ends < pd.Timestamp(months_before(data.as_of, _OLD_FACTOR_MONTHS))]):
        day, names = old.max().date(), listing(list(old.index))
        yield reasons.OLD_FACTORS.note(
            "macro_factors", names=names, day=day, months=months_between(day, data.as_of)
        )


def _frozen_quotes(data: Inputs) -> Iterator[Note]:
    """Note the spreads that are still quoted, but have not moved for a month."""
    frozen = data.query(
        f"""
        SELECT entity, max(date) FILTER (moved) AS moved_on FROM (
            SELECT entity, date, spread_bp IS DISTINCT FROM lag(spread_bp)
                OVER (PARTITION BY entity, tenor_years ORDER BY date) AS moved
            FROM {data.view("cds_spreads")} WHERE spread_bp > 0
        ) GROUP BY entity
        HAVING max(date) - moved_on > $days AND $as_of - max(date) <= $days ORDER BY entity
        """,
        {"days": _FROZEN_DAYS, "as_of": data.as_of},
    )
    for entity, day in frozen.fetchall():
        yield reasons.FROZEN_QUOTE.note(entity, day=day)
