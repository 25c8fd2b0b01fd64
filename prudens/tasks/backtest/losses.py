"""Expected losses and VaRs, against what the loans went on to lose."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import pandas as pd

from prudens.engine.context import Context
from prudens.schemas.notes import listing
from prudens.system.cycle.calibration import Calibration
from prudens.tasks.backtest import notes as reasons
from prudens.tasks.backtest import verdicts
from prudens.tasks.backtest.forecasts import by_date, earlier, matured, row_labels
from prudens.tasks.backtest.register import Register
from prudens.tasks.backtest.settings import BacktestSettings
from prudens.tasks.backtest.verdicts import Check, horizon_end
from prudens.tasks.credit.tables import CREDIT_EXPOSURES, CREDIT_LOSS, CREDIT_SYSTEM
from prudens.tasks.outlook.tables import OUTLOOK, OUTLOOK_SYSTEM

# The system is scored if the banks that can be followed hold this share of its balance.
_LEAST_FOLLOWED = 0.8


@dataclass(frozen=True)
class _Outcome:
    loss: float
    source: str
    borrowers: float | None = None
    defaults: float | None = None
    provisional: bool = False

    @property
    def default_rate(self) -> float | None:
        return (self.defaults or 0) / self.borrowers if self.borrowers else None


class _Outcomes:
    """What some banks' performing loans lost in a horizon."""

    def __init__(self, context: Context, calibration: Calibration) -> None:
        self._register = Register(context, calibration)
        resolved = context.data.frame("loan_losses").fillna({"bank": ""})
        self._resolved = (
            resolved.groupby(["date", "bank"])[["defaulted", "loss"]].sum().reset_index()
        )
        self._totals: dict[tuple[date, date], dict[str | None, tuple[float, float]]] = {}

    def of(
        self, balances: dict[str, float], bank: str | None, day: date, months: int, known: date
    ) -> _Outcome | None:
        """Return the outcome for one bank or the system, from the resolutions up to `known`.

        The register gives a rate of loss, which is applied to the `balances` that were forecast.
        """
        end, fates = horizon_end(day, months), self._register.fates(day, months)
        wanted = balances if bank is None else {bank: balances.get(bank, 0.0)}
        held = {n: owed for n, owed in wanted.items() if n in fates and owed * fates[n].balance > 0}
        total, covered = math.fsum(wanted.values()), math.fsum(held.values())
        if not held or covered < _LEAST_FOLLOWED * total:
            resolved = self._between(day, end).get(bank)
            return _Outcome(max(0.0, resolved[1]), "loan_losses") if resolved else None
        # Defaults take time to resolve, so the year after the horizon prices them too.
        prices, losses = self._between(day, min(known, horizon_end(end, 12))), []
        for name, balance in held.items():
            fate, price = fates[name], prices.get(name) or prices.get(None)
            lost = fate.defaulted * max(0.0, price[1] / price[0]) if price else fate.exposure
            losses.append(lost * (balance / fate.balance))
        return _Outcome(
            math.fsum(losses) * (total / covered),
            "priced_register" if prices else "register",
            math.fsum(fates[name].borrowers for name in held),
            math.fsum(fates[name].defaults for name in held),
            any(fates[name].provisional for name in held),
        )

    def _between(self, after: date, until: date) -> dict[str | None, tuple[float, float]]:
        """Return the defaulted balance and the loss that were resolved, by bank and in all."""
        if (after, until) not in self._totals:
            days = self._resolved["date"]
            rows = self._resolved[(days > pd.Timestamp(after)) & (days <= pd.Timestamp(until))]
            groups = [(None, rows), *((str(name), own) for name, own in rows.groupby("bank"))]
            sums = {n: (math.fsum(own["defaulted"]), math.fsum(own["loss"])) for n, own in groups}
            self._totals[after, until] = {name: pair for name, pair in sums.items() if pair[0] > 0}
        return self._totals[after, until]


def score_losses(context: Context, calibration: Calibration) -> Iterator[Check]:
    outcomes = _Outcomes(context, calibration)
    for model, rows in (("credit", _credit(context)), ("outlook", _outlook(context))):
        # By bank, the day on which each earlier horizon ended, and its loss over its balance.
        past: dict[tuple[str | None, int], list[tuple[date, float]]] = defaultdict(list)
        unscored = []
        for day, forecasts in by_date(matured(context, _at_level(context, rows))).items():
            balances = {each["bank"]: each["balance"] for each in forecasts if each["bank"]}
            checks = [
                check
                for each in forecasts
                for check in _checks(context, model, each, balances, outcomes, past)
            ]
            yield from checks
            if not checks:
                unscored.append(str(day))
        if unscored:
            context.note(reasons.NOT_FOLLOWED.note(model, days=listing(unscored, 3)))


def _checks(
    context: Context,
    model: str,
    forecast: Check,
    balances: dict[str, float],
    outcomes: _Outcomes,
    past: dict[tuple[str | None, int], list[tuple[date, float]]],
) -> Iterator[Check]:
    """Yield one forecast's checks.

    The naive expected loss is the previous horizon's loss, and the naive VaR the worst so far.
    """
    bank, day = forecast["bank"] or None, forecast["forecast_date"]
    months = round(forecast["horizon_months"])
    balance = balances[bank] if bank else math.fsum(balances.values())
    now = outcomes.of(balances, bank, day, months, context.as_of)
    if now is None or not balance > 0:
        return
    before = outcomes.of(balances, bank, horizon_end(day, -months), months, day)
    seen = past[bank, months]
    if before:
        seen.append((day, before.loss / balance))
    highest = max((rate * balance for end, rate in seen if end <= day), default=None)
    seen.append((horizon_end(day, months), now.loss / balance))

    def row(measure: str, outcome: float, naive: float | None, judged: Check) -> Check:
        figures = {"forecast": forecast[measure], "outcome": outcome, "naive": naive}
        figures |= {"cases": now.borrowers, "events": now.defaults}
        basis = {"source": now.source, "provisional": now.provisional}
        return row_labels(model, measure, bank, forecast) | figures | basis | judged

    judged = verdicts.judge_var(now.loss, forecast["var"], forecast["es"], forecast["level"])
    yield row("var", now.loss, highest, judged)
    verdict = verdicts.judge_mean(now.loss, forecast["expected_loss"], now.defaults)
    yield row("expected_loss", now.loss, before.loss if before else None, {"verdict": verdict})
    if model == "outlook" and bank is None and now.borrowers and now.defaults is not None:
        rate, correlation = forecast["default_rate"], context.section(BacktestSettings).correlation
        judged = verdicts.judge_count(now.borrowers, now.defaults, rate, correlation)
        naive = before.default_rate if before else None
        yield row("default_rate", now.defaults / now.borrowers, naive, judged)


def _credit(context: Context) -> pd.DataFrame:
    """Return the thesis's figures: with factors where a run has them, and the system's pooled."""
    system, loans = earlier(context, CREDIT_SYSTEM), earlier(context, CREDIT_EXPOSURES)
    rows = pd.concat(
        [earlier(context, CREDIT_LOSS), system[system["basis"] == "pooled"].assign(bank="")]
    )
    rows = rows.sort_values(["as_of", "bank", "model"]).drop_duplicates(["as_of", "bank", "level"])
    counted = loans[loans["treatment"] == "counted"].groupby(["as_of", "bank"])["balance"].sum()
    return rows.join(counted, on=["as_of", "bank"]).fillna({"balance": 0})


def _outlook(context: Context) -> pd.DataFrame:
    return pd.concat([earlier(context, OUTLOOK), earlier(context, OUTLOOK_SYSTEM).assign(bank="")])


def _at_level(context: Context, rows: pd.DataFrame) -> pd.DataFrame:
    away = (rows["level"] - context.section(BacktestSettings).level).abs()
    rows = rows.assign(away=away).sort_values(["as_of", "bank", "away", "level"])
    return rows.drop_duplicates(["as_of", "bank"])
