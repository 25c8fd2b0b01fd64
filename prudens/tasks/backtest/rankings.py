"""Rankings and alerts, against the failures of the year that followed each."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from prudens.engine.context import Context
from prudens.models.backtest import Auc, auc, auc_difference, average_precision
from prudens.system.banks.roster import failure_dates
from prudens.tasks.backtest import verdicts
from prudens.tasks.backtest.forecasts import earlier, row_labels
from prudens.tasks.backtest.settings import BacktestSettings
from prudens.tasks.backtest.tables import BACKTEST_FAILURES, BACKTEST_RECORD
from prudens.tasks.backtest.verdicts import Check, horizon_end
from prudens.tasks.market.tables import MARKET_RISK
from prudens.tasks.merton.tables import COUNTERPARTY_EXPOSURES, EARLY_WARNINGS, MERTON
from prudens.tasks.warning.tables import BANK_RISK

_KEYS = ["as_of", "run_id", "entity"]


@dataclass(frozen=True)
class _Ranking:
    model: str
    # The column of `rows` that it goes by. Higher is riskier.
    subject: str
    rows: pd.DataFrame
    # The market's measures are no forecasts of failure, so cannot fail as such.
    may_fail: bool = True


def score_rankings(context: Context) -> Iterator[Check]:
    """Yield each date's checks, and write each ranking's record and the places of the failed."""
    failed = failure_dates(context.data)
    banks = failed[failed.index.isin(context.data.frame("balance_sheets")["entity"].unique())]
    for ranking in _rankings(context):
        if (rows := _with_outcomes(ranking, failed)).empty:
            continue
        _write_failures(context, ranking, rows)
        dates = []
        for _, today in rows[rows["end"] <= pd.Timestamp(context.as_of)].groupby("as_of"):
            run = {"forecast_date": today["as_of"].iloc[0].date(), "horizon_months": 12}
            run["run_id"] = today["run_id"].iloc[0]
            dates.append(run | {"rows": today})
            for check in _scored(ranking, today):
                known = row_labels(ranking.model, check["measure"], ranking.subject, run)
                yield known | check | {"source": "events"}
            if ranking.model == "warning" and today["failure_probability"].notna().all():
                yield row_labels("warning", "failures", None, run) | _count(context, today, banks)
        if dates := verdicts.non_overlapping(dates):
            known = {"model": ranking.model, "subject": ranking.subject} | verdicts.span(dates)
            pooled = _scored(ranking, pd.concat(each["rows"] for each in dates))
            record = [{n: v for n, v in each.items() if n != "p_value"} | known for each in pooled]
            context.write(BACKTEST_RECORD, record)


def _rankings(context: Context) -> Iterator[_Ranking]:
    yield _Ranking(
        "warning", "score", earlier(context, BANK_RISK).rename(columns={"bank": "entity"})
    )
    listed, alerts = earlier(context, MERTON), earlier(context, EARLY_WARNINGS)[_KEYS]
    # The logarithm still orders the PDs that round to 0.
    yield _Ranking("merton", "pd", _with_capital(context, listed.assign(pd=listed["log10_pd"])))
    others = pd.concat([listed[_KEYS], earlier(context, COUNTERPARTY_EXPOSURES)[_KEYS]])
    watched = pd.concat([alerts.assign(alerts=1.0), others.assign(alerts=0.0)])
    yield _Ranking("merton", "alerts", _with_capital(context, watched.drop_duplicates(_KEYS)))
    market = _with_capital(context, earlier(context, MARKET_RISK))
    for subject in ("leverage", "lrmes", "srisk", "mes", "delta_covar"):
        yield _Ranking("market", subject, market, may_fail=False)


def _with_capital(context: Context, rows: pd.DataFrame) -> pd.DataFrame:
    """Add each entity's capital over assets, from its last sheet that was out at the forecast."""
    sheets = context.data.frame("balance_sheets")
    sheets = sheets[sheets["entity"].isin(rows["entity"].unique()) & (sheets["total_assets"] > 0)]
    if rows.empty or sheets.empty:
        return rows.assign(capital_ratio=np.nan)
    known = pd.DataFrame(
        {
            "as_of": sheets[["date", "available_from"]].max(axis=1).astype(rows["as_of"].dtype),
            "entity": sheets["entity"].astype(rows["entity"].dtype),
            "capital_ratio": sheets["capital"] / sheets["total_assets"],
        }
    ).dropna()
    rows, known = (each.sort_values("as_of", kind="stable") for each in (rows, known))
    return pd.merge_asof(rows, known, on="as_of", by="entity")


def _with_outcomes(ranking: _Ranking, failed: pd.Series) -> pd.DataFrame:
    """Return the ranked entities, with their fate and their places among those of their date.

    A merger or a closure is no failure. `score` and `naive` are shares of a date's entities, so
    that dates can be pooled. For alerts they are flags, and the naive rule alerts as many.
    """
    rows = ranking.rows.dropna(subset=ranking.subject)
    rows = rows.assign(date=failed.reindex(rows["entity"]).to_numpy())
    rows = rows[~(rows["date"] <= rows["as_of"])].reset_index(drop=True)
    if rows.empty:
        return rows
    ends = {day: pd.Timestamp(horizon_end(day.date(), 12)) for day in rows["as_of"].unique()}
    days = rows.groupby("as_of")
    rows = rows.assign(
        end=rows["as_of"].map(ends),
        rank=days[ranking.subject].rank(method="max", ascending=False),
        ranked=days["entity"].transform("size"),
        naive_rank=days["capital_ratio"].rank(method="max"),
        naive=days["capital_ratio"].rank(pct=True, ascending=False),
        score=days[ranking.subject].rank(pct=True),
    )
    if ranking.subject == "alerts":
        flagged = (rows["naive_rank"] <= days["alerts"].transform("sum")).astype(float)
        rows = rows.assign(score=rows["alerts"], naive=flagged.where(rows["naive"].notna()))
    return rows.assign(failed=rows["date"] <= rows["end"])


def _scored(ranking: _Ranking, rows: pd.DataFrame) -> list[Check]:
    """Score a ranking beside the naive one, which puts an entity with no sheet in the middle."""
    failed, score = rows["failed"].to_numpy(), rows["score"].to_numpy()
    if failed.all() or not failed.any():
        return []
    is_alert, has_naive = ranking.subject == "alerts", rows["naive"].notna().any()
    naive = rows["naive"].fillna(0 if is_alert else 0.5).to_numpy()
    area = verdicts.judge_auc(auc(score, failed), failed.sum())
    behind = _chance_behind(auc_difference(score, naive, failed)) if has_naive else None
    if (verdict := area["verdict"]) != "too_few" and behind is not None:
        verdict = verdicts.worst(verdict, verdicts.light(behind))
    figures = {"auc": (area["outcome"], auc(naive, failed).value)}
    if is_alert:
        figures["hit_rate"] = score[failed].mean(), naive[failed].mean()
        figures["false_alarm_rate"] = score[~failed].mean(), naive[~failed].mean()
    else:
        ours, theirs = (average_precision(each, failed) for each in (score, naive))
        figures["average_precision"] = ours, theirs
    shared = {"cases": len(rows), "events": int(failed.sum())}
    return [
        (area | {"p_value": behind} if measure == "auc" else {})
        | {"measure": measure, "outcome": ours, "naive": theirs if has_naive else None, **shared}
        | {"verdict": "yellow" if verdict == "red" and not ranking.may_fail else verdict}
        for measure, (ours, theirs) in figures.items()
    ]


def _chance_behind(difference: Auc) -> float | None:
    if difference.error is None:
        return None
    return float(
        ndtr(difference.value / difference.error) if difference.error else difference.value >= 0
    )


def _count(context: Context, rows: pd.DataFrame, banks: pd.Series) -> Check:
    """Judge the expected number of failures. `banks` holds the day on which each bank failed."""
    expected, actual = float(rows["failure_probability"].sum()), int(rows["failed"].sum())
    day = rows["as_of"].iloc[0]
    before = pd.Timestamp(horizon_end(day.date(), -12))
    correlation = context.section(BacktestSettings).correlation
    return verdicts.judge_count(len(rows), actual, expected / len(rows), correlation) | {
        "forecast": expected,
        "outcome": actual,
        "naive": int(((banks > before) & (banks <= day)).sum()),
        "source": "events",
    }


def _write_failures(context: Context, ranking: _Ranking, rows: pd.DataFrame) -> None:
    last = rows[rows["failed"]].sort_values("as_of").drop_duplicates("entity", keep="last")
    context.write(
        BACKTEST_FAILURES,
        last[["entity", "date", "rank", "ranked", "naive_rank"]].assign(
            model=ranking.model,
            subject=ranking.subject,
            forecast_date=last["as_of"],
            alerted=last["score"] > 0 if ranking.subject == "alerts" else None,
        ),
    )
