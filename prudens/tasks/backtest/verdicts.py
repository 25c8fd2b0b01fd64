"""The traffic lights: of one forecast, and of a record of them."""

from collections.abc import Sequence
from datetime import date
from statistics import fmean
from typing import Any

from scipy.special import bdtrc

from prudens.models.backtest import (
    Auc,
    default_tail,
    independence,
    kupiec,
    tail_bound,
    traffic_light,
)
from prudens.schemas.periods import months_before
from prudens.tasks.backtest.tables import VERDICTS

# A row of `backtests` or `backtest_record`, by column.
Check = dict[str, Any]

# The p-values under which a light is yellow, and red.
YELLOW, RED = 0.05, 0.001
# With fewer defaults or failures, or fewer forecasts, a pass says nothing.
LEAST_EVENTS, _LEAST_FORECASTS = 5, 3
# An expected loss that is off by more than this factor is a miss.
_MISS_FACTOR = 2


def light(p_value: float) -> str:
    return "red" if p_value < RED else "yellow" if p_value < YELLOW else "green"


def worst(*verdicts: str) -> str:
    return max(verdicts, key=VERDICTS.index)


def horizon_end(day: date, months: float) -> date:
    return months_before(day, -round(months))


def judge_count(cases: float, events: float, chance: float, correlation: float) -> Check:
    """Judge a probability by the events that followed. One that was too high is at most yellow."""
    too_low = default_tail(cases, events, chance, correlation)
    too_high = default_tail(cases, cases - events, 1 - chance, correlation)
    verdict = worst(light(too_low), light(max(too_high, RED)))
    if verdict == "green" and max(events, cases * chance) < LEAST_EVENTS:
        verdict = "too_few"
    return {"cases": cases, "events": events, "p_value": too_low, "verdict": verdict}


def judge_auc(area: Auc, events: float) -> Check:
    """Judge a ranking against a guess: red if it is no better, yellow if it may not be."""
    if (ends := area.interval()) is None:
        return {"outcome": area.value, "verdict": "too_few"}
    low, high = max(0, ends[0]), min(1, ends[1])
    verdict = "red" if area.value <= 0.5 else "yellow" if low <= 0.5 else "green"
    found = {"outcome": area.value, "low": low, "high": high}
    return found | {"verdict": verdict if events >= LEAST_EVENTS else "too_few"}


def judge_var(loss: float, var: float, es: float, level: float) -> Check:
    """Judge a VaR. It is red if, given the forecast's ES, so large a loss is very unlikely."""
    # A loss that equals VaR must not pass it by the rounding of a sum.
    bound = tail_bound(loss * (1 - 1e-9), var, es, level)
    verdict = "green" if bound == 1 else "red" if bound < (1 - level) / 10 else "yellow"
    return {"p_value": None if bound == 1 else bound, "verdict": verdict, "level": level}


def judge_mean(loss: float, expected: float, defaults: float | None) -> str:
    """Judge an expected loss. A bad year is no fault of a mean, so it is at most yellow."""
    if defaults is not None and defaults < LEAST_EVENTS:
        return "too_few"
    return "green" if expected / _MISS_FACTOR <= loss <= expected * _MISS_FACTOR else "yellow"


def non_overlapping(checks: Sequence[Check]) -> list[Check]:
    """Return the latest forecast, and back from it those whose horizons do not overlap.

    One bad year would otherwise count against each of twelve monthly forecasts.
    """
    chosen: list[Check] = []
    for each in sorted(checks, key=lambda check: check["forecast_date"], reverse=True):
        end = horizon_end(each["forecast_date"], each["horizon_months"])
        if not chosen or end <= chosen[-1]["forecast_date"]:
            chosen.append(each)
    return chosen[::-1]


def span(checks: Sequence[Check]) -> Check:
    days = [each["forecast_date"] for each in checks]
    return {"forecasts": len(days), "first_date": days[0], "last_date": days[-1]}


def record(checks: Sequence[Check]) -> Check:
    """Sum up the forecasts of one figure that are like the latest in horizon and level."""
    last = max(checks, key=lambda check: check["forecast_date"])
    terms = ("horizon_months", "level")
    checks = non_overlapping(
        [c for c in checks if all(c.get(name) == last.get(name) for name in terms)]
    )
    with_naive = [each for each in checks if each["naive"] is not None]
    found = {name: last.get(name) for name in ("model", "measure", "subject", "level")}
    found |= span(checks)
    found |= {name: fmean(each[name] for each in checks) for name in ("forecast", "outcome")}
    found["naive"] = fmean(each["naive"] for each in with_naive) if with_naive else None
    if all(each.get("cases") is not None for each in checks):
        found |= {name: sum(each[name] for each in checks) for name in ("cases", "events")}
    return found | (_var_record if last["measure"] == "var" else _mean_record)(checks, with_naive)


def _var_record(checks: list[Check], with_naive: list[Check]) -> Check:
    level, exceeded = checks[0]["level"], [each["verdict"] != "green" for each in checks]
    verdict: str = traffic_light(exceeded, level)
    if any(each["verdict"] == "red" for each in checks):
        least = min(each["p_value"] for each in checks if each["verdict"] == "red")
        verdict = worst(verdict, "yellow", light(_least_of(least, len(checks))))
    # Until an exception is due, a VaR that was far too low might well have had none.
    if verdict == "green" and len(checks) * (1 - level) < 1:
        verdict = "too_few"
    return {
        "verdict": verdict,
        "misses": sum(exceeded),
        "naive_misses": sum(c["outcome"] > c["naive"] for c in with_naive) if with_naive else None,
        "kupiec_p": kupiec(exceeded, level).p_value,
        "independence_p": independence(exceeded).p_value,
    }


def _mean_record(checks: list[Check], with_naive: list[Check]) -> Check:
    count, found = len(checks), Check()
    judged = [each for each in checks if each["verdict"] != "too_few"]
    off = sum(each["verdict"] != "green" for each in judged)
    if checks[0]["measure"] in ("expected_loss", "capital_ratio"):
        lights = ["yellow" if 2 * off > len(judged) >= _LEAST_FORECASTS else "green"]
    else:
        chances = [each["p_value"] for each in checks]
        found["misses"] = low = sum(chance < YELLOW for chance in chances)
        lights = [
            light(_at_least(low, count, YELLOW)),
            light(_least_of(min(chances), count)),
            light(max(_at_least(off - low, count, YELLOW), RED)),
        ]
    if with_naive:
        ours, theirs = (
            [abs(c[n] - c["outcome"]) for c in with_naive] for n in ("forecast", "naive")
        )
        found |= {"error": fmean(ours), "naive_error": fmean(theirs)}
        # A sign test. Where nothing happens, a naive forecast of nothing wins without merit.
        pairs = [(a, b) for a, b, c in zip(ours, theirs, with_naive, strict=True) if c in judged]
        lights.append(light(max(_at_least(sum(b < a for a, b in pairs), len(pairs), 0.5), RED)))
    verdict = worst(*lights)
    few = verdict == "green" and len(judged) < _LEAST_FORECASTS
    return found | {"verdict": "too_few" if few else verdict}


def _at_least(events: int, trials: int, chance: float) -> float:
    return float(bdtrc(events - 1, trials, chance)) if events else 1.0


def _least_of(p_value: float, trials: int) -> float:
    """Return the chance that the least of several p-values is so small (Šidák)."""
    return 1 - (1 - p_value) ** trials
