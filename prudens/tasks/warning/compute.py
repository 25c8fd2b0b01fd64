"""The warning model's one step: score the banks, fitting the points where failures allow."""

from typing import Any

import numpy as np
import pandas as pd

from prudens.engine.context import Context, Skipped, Steps
from prudens.models.warning import (
    Scorecard,
    fit_scorecard,
    ratios,
    standard_scorecard,
    usable_indicators,
)
from prudens.schemas.notes import listing
from prudens.schemas.periods import months_before
from prudens.system.banks.bad_loans import gap_on_sheets
from prudens.system.banks.inclusion import write_roster
from prudens.system.banks.products import BAD_LOANS, ROSTER, SHEETS
from prudens.system.banks.roster import failure_dates
from prudens.tasks.warning import notes as reasons
from prudens.tasks.warning.settings import WarningSettings
from prudens.tasks.warning.tables import BANK_RISK, BANK_RISK_REASONS, SCORECARD

_NOT_BANKS = ("not_supervised", "not_marked", "counterparty", "central_bank")


def _start(context: Context) -> None:
    settings, roster = context.section(WarningSettings), context.use(ROSTER)
    history = _ratios(context)
    latest = history[history["entity"].isin(roster.names)].drop_duplicates("entity", keep="last")
    if latest.empty:
        raise Skipped(reasons.NO_BANKS.note(context.model))
    usual = latest["date"].quantile(0.5, interpolation="higher").date()
    is_behind = latest["date"] < pd.Timestamp(months_before(usual, settings.max_lag_months))
    banks, behind = latest[~is_behind], latest[is_behind]

    first = pd.Timestamp(months_before(context.as_of, 12 * settings.history_years))
    card = fit_scorecard(
        standard_scorecard(banks),
        history[history["date"] >= first],
        failure_dates(context.data),
        context.as_of,
        settings.min_failures,
    )
    if card.intercept is None:
        least = settings.min_failures
        context.note(reasons.SCORE_ONLY.note("events", least=least, failures=card.failures))
    elif history["date"].min() > pd.Timestamp(months_before(context.as_of, 12)):
        context.note(reasons.SHORT_HISTORY.note("balance_sheets"))
    if len(behind):
        names, months = listing(_weakest_first(card, behind)), settings.max_lag_months
        context.note(reasons.BEHIND_PEERS.note("balance_sheets", names=names, months=months))
    _note_lost(context, card, history, banks)
    _write_ranking(context, card, banks)
    _write_reasons(context, card, banks, history)
    context.write(
        SCORECARD, card.summary().assign(intercept=card.intercept, failures=card.failures)
    )
    write_roster(
        context,
        list(banks["entity"]),
        roster.left_out,
        "behind_peers",
        rests_on=["loans"],
    )


def _ratios(context: Context) -> pd.DataFrame:
    """Return every sheet's ratios. As in solvency, capital is net of the provisioning gap."""
    sheets, bad = context.use(SHEETS), context.use(BAD_LOANS)
    rows = sheets.history.dropna(subset="capital")
    rows = rows[~rows["entity"].isin(_outsiders(context))]

    def by_row(values: "pd.Series[Any]") -> "pd.Series[Any]":
        return values.reindex(rows["entity"]).set_axis(rows.index)

    is_current = rows["date"] == by_row(sheets.stated["date"])
    gap = gap_on_sheets(rows).mask(is_current, by_row(bad.gap))
    rows["npl"] = rows["npl"].mask(is_current, by_row(bad.balance))
    for name in ("regulatory_capital", "tier1"):
        rows[name] -= gap
    # A bank with no book capital is in breach, whatever its Tier 1.
    core = rows["tier1_or_less"].clip(upper=rows["capital"].where(rows["capital"] <= 0))
    # Where no bank's differs from its book capital, the ratio keeps that plainer name.
    differs = (core - gap != rows["capital"]).any()
    return ratios(rows.assign(leverage_capital=core - gap) if differs else rows)


def _outsiders(context: Context) -> set[str]:
    """Return the entities whose past says nothing of the banks'.

    A bank that has ended is often no longer marked as supervised. Leaving it out for that would
    leave out the failures, so it must have been named as something else.
    """
    entities, roster = context.data.frame("entities"), context.use(ROSTER)
    ended = set(context.data.ended)
    marked, denied = (
        set(entities["entity"][entities["supervised"].isin([m])]) for m in (True, False)
    )
    others = (denied | set(context.data.frame("placements")["entity"])) - marked
    living = {name for name, why in roster.left_out.items() if why in _NOT_BANKS} - ended
    return (living | (others & ended)) - set(roster.names)


def _weakest_first(card: Scorecard, banks: pd.DataFrame) -> list[str]:
    return list(banks["entity"].iloc[np.argsort(-card.scores(banks), kind="stable")])


def _note_lost(
    context: Context, card: Scorecard, history: pd.DataFrame, banks: pd.DataFrame
) -> None:
    """Warn of a ratio that the banks' previous sheets gave, since scores fall without it."""
    older = history[history["entity"].isin(banks["entity"])].drop(banks.index)
    before = usable_indicators(older.drop_duplicates("entity", keep="last"))
    used = {each.name for each in card.indicators}
    lost = [each for each in before if used.isdisjoint({each.name, each.stands_in_for})]
    if columns := sorted({name for each in lost for name in each.needs}):
        context.note(reasons.RATIOS_LOST.note("balance_sheets", columns=listing(columns)))


def _write_ranking(context: Context, card: Scorecard, banks: pd.DataFrame) -> None:
    settings, scores = context.section(WarningSettings), pd.Series(card.scores(banks), banks.index)
    chances = None if card.intercept is None else card.probabilities(banks)
    reported = [each for each in card.indicators if not each.looks_back]
    blank = banks[[each.name for each in reported]].isna()
    if lacking := sorted({name for i in reported if blank[i.name].any() for name in i.needs}):
        names = listing(_weakest_first(card, banks[blank.any(axis=1)]))
        note = reasons.BLANK_RATIOS.note("balance_sheets", names=names, columns=listing(lacking))
        context.note(note)
    watched = (
        scores >= settings.watch_score if chances is None else chances >= settings.watch_probability
    )
    rows = {
        "bank": banks["entity"],
        "rank": scores.rank(method="min", ascending=False).astype(int),
        "failure_probability": chances,
        "score": scores,
        "on_watch": watched,
        "capital_ratio": banks["capital_ratio"],
        "blanks": blank.sum(axis=1),
        "balance_date": banks["date"],
        "leverage_ratio": banks["leverage_ratio"].fillna(banks["capital_ratio"]),
    }
    context.write(BANK_RISK, pd.DataFrame(rows))


def _write_reasons(
    context: Context, card: Scorecard, banks: pd.DataFrame, history: pd.DataFrame
) -> None:
    keys = pd.MultiIndex.from_frame(banks[["entity", "earlier"]])
    earlier = history.set_index(["entity", "date"]).reindex(keys).set_axis(banks.index)
    points, usual = card.points(banks), card.median_points
    for each, median in zip(card.indicators, card.medians, strict=True):
        values = banks[each.name]
        better = values.rank(method="min", ascending=each.knots[-1] > each.knots[0]) - 1
        rows = {
            "bank": banks["entity"],
            "indicator": each.name,
            "area": each.area,
            "value": values,
            "earlier_value": earlier[each.name],
            "median": median,
            "worse_than": better / values.count(),
            "points": points[each.name],
            "excess_points": points[each.name] - usual[each.name],
        }
        context.write(BANK_RISK_REASONS, pd.DataFrame(rows))


STEPS = Steps(_start)
