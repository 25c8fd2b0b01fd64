"""The backtest's one step: score every earlier forecast whose horizon has passed."""

from collections import defaultdict
from collections.abc import Iterator

from prudens.engine.context import Context, Steps
from prudens.schemas.errors import PrudensError
from prudens.schemas.settings.scenario import BASELINE
from prudens.system.cycle.products import CALIBRATION
from prudens.tasks.backtest import notes as reasons
from prudens.tasks.backtest.forecasts import earlier, matured, row_labels
from prudens.tasks.backtest.headlines import counts_as_failing
from prudens.tasks.backtest.losses import score_losses
from prudens.tasks.backtest.rankings import score_rankings
from prudens.tasks.backtest.rates import score_rates
from prudens.tasks.backtest.tables import BACKTEST_RECORD, BACKTESTS
from prudens.tasks.backtest.verdicts import Check, horizon_end, record
from prudens.tasks.solvency.tables import SOLVENCY_SYSTEM

_OUTCOMES = ("events", "loans", "default_history")
# A capital ratio that is off by more than this share of itself is a miss.
_CAPITAL_TOLERANCE = 0.1


def _start(context: Context) -> None:
    # Balance sheets alone give nothing to score until a run has projected their capital.
    if not any(map(context.data.has, _OUTCOMES)) and earlier(context, SOLVENCY_SYSTEM).empty:
        context.require(*([name] for name in _OUTCOMES))
    checks = [*_score_loans(context), *_score_capital(context)]
    if context.data.has("events"):
        checks += score_rankings(context)
    elif context.data.has("balance_sheets"):
        context.note(reasons.NO_EVENTS.note("events"))
    context.write(BACKTESTS, checks)
    series: dict[tuple[str, ...], list[Check]] = defaultdict(list)
    for check in checks:
        if "forecast" in check:
            series[check["model"], check["measure"], check["subject"]].append(check)
    context.write(BACKTEST_RECORD, [record(each) for each in series.values()])
    records = context.read(BACKTEST_RECORD).fillna({"subject": ""}).itertuples()
    failing = sorted({str(row.model) for row in records if counts_as_failing(row)})
    context.note(*map(reasons.FAILING.note, failing))


def _score_loans(context: Context) -> list[Check]:
    if not (context.data.has("loans") or context.data.has("default_history")):
        return []
    try:
        calibration = context.use(CALIBRATION)
    except PrudensError as error:
        # The rankings can still be scored.
        context.note(reasons.NO_COHORTS.note("loans", cause=str(error)))
        return []
    checks = list(score_losses(context, calibration))
    followed = {each["forecast_date"] for each in checks if each["measure"] == "default_rate"}
    return [*checks, *score_rates(context, calibration, followed)]


def _score_capital(context: Context) -> Iterator[Check]:
    """Score the baseline's capital ratio of the system, a year ahead, against a later run's.

    The naive rule is that the ratio does not change.
    """
    rows = earlier(context, SOLVENCY_SYSTEM)
    rows = rows[rows["scenario"] == BASELINE].assign(horizon_months=12)
    starts = rows[rows["quarter"] == 0].to_dict("records")
    found = {(row["as_of"].date(), row["basis"]): row["ratio"] for row in starts}
    for each in matured(context, rows[rows["quarter"] == 4]):
        day, basis = each["forecast_date"], each["basis"]
        if (outcome := found.get((horizon_end(day, 12), basis))) is not None:
            near = abs(each["ratio"] - outcome) <= _CAPITAL_TOLERANCE * abs(outcome)
            yield row_labels("solvency", "capital_ratio", None, each) | {
                "forecast": each["ratio"],
                "outcome": outcome,
                "naive": found[day, basis],
                "verdict": "green" if near else "yellow",
                "source": "later_run",
            }


STEPS = Steps(_start)
