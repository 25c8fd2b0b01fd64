"""Fitting a scorecard to the failures that are known on a day."""

from dataclasses import replace
from datetime import date
from itertools import islice

import numpy as np
import pandas as pd
from scipy.linalg import block_diag, solve_triangular
from scipy.optimize import lsq_linear
from scipy.special import expit, logit

from prudens.models._arrays import Floats
from prudens.models.warning.scorecard import Scorecard

# The prior's standard deviations: of all steps together and of each alone, as shares of the
# standard steps; of the intercept; and of the power of time, about 1.
_TOGETHER, _ALONE, _INTERCEPT, _POWER = 0.5, 1.0, 10.0, 0.25
# The intercept may shift at these ages of a sheet, as a random walk with this yearly deviation.
_ERAS, _DRIFT = np.array([1.0, 2.0, 3.0, 5.0, 8.0]), 0.4
# A leap year's, so that a sheet of exactly a year ago is always in the latest era.
_YEAR_DAYS = 366


def fit_scorecard(
    card: Scorecard, history: pd.DataFrame, failed: pd.Series, as_of: date, min_failures: int = 10
) -> Scorecard:
    """The scorecard refitted to past failures, or as it was if they are too few.

    `history` holds the `ratios` of past sheets, and `failed` the day of failure by entity. Nothing
    after `as_of` is used. A sheet that has been followed for u years, at most one, had

        logit P(failure within u) = intercept + score + power x ln u,

    so that the latest sheets count before their year is out. The intercept drifts over the years,
    and the card takes the latest. The steps are the posterior mode under a normal prior about
    those of `card`, and none may be negative.

    >>> from prudens.models.warning import ratios, standard_scorecard
    >>> banks = ratios(pd.DataFrame({"entity": range(1000), "date": "2009-12-31",
    ...     "total_assets": 100, "capital": [2] * 40 + [10] * 960}))
    >>> failed = pd.Series(pd.Timestamp("2010-06-30"), index=range(20))
    >>> card = fit_scorecard(standard_scorecard(banks), banks, failed, date(2010, 12, 31))
    >>> round(card.probabilities(banks).sum())
    20
    """
    sheets = followed_sheets(history, failed, as_of)
    failures = sheets["entity"][sheets["failed"]].nunique()
    if failures < max(1, min_failures) or sheets["failed"].all():
        return replace(card, failures=failures)
    steps = np.concatenate([each.steps for each in card.indicators])
    years, outcomes = sheets["years"].to_numpy(), sheets["failed"].to_numpy(float)
    # A past blank says nothing of how its ratio bears on failure, so it counts as the median.
    gone = [
        each.progress(sheets[each.name].fillna(median).to_numpy(float))
        - each.progress(np.array([median]))
        for each, median in zip(card.indicators, card.medians, strict=True)
    ]
    design = np.column_stack(
        [np.ones(len(sheets)), years[:, None] > _ERAS, np.log(years.clip(max=1)), *gone]
    )
    mean = np.r_[logit(outcomes.mean()), np.zeros(len(_ERAS)), 1, steps]
    covariance = block_diag(
        _INTERCEPT**2,
        np.diag(_DRIFT**2 * np.diff(_ERAS, prepend=0)),
        _POWER**2,
        _TOGETHER**2 * np.outer(steps, steps) + np.diag((_ALONE * steps) ** 2),
    )
    lowest = np.r_[np.full(1 + len(_ERAS), -np.inf), np.zeros(1 + len(steps))]
    # Several sheets come within a year of one failure, which is still one piece of evidence.
    precision = np.linalg.inv(covariance) * outcomes.sum() / failures
    found = _posterior_mode(design, outcomes, mean, precision, lowest)
    fitted = iter(found[-len(steps) :].tolist())
    indicators = (replace(i, steps=tuple(islice(fitted, len(i.steps)))) for i in card.indicators)
    card = Scorecard(tuple(indicators), card.medians, failures=failures)
    return replace(card, intercept=float(found[0] - card.median_points.sum()))


def followed_sheets(history: pd.DataFrame, failed: pd.Series, as_of: date) -> pd.DataFrame:
    """Return each living bank's last sheet of each past quarter, with what followed it.

    `years` is the sheet's age, and `failed` whether the bank is known to have failed in a year.
    """
    today = pd.Timestamp(as_of)
    ends = pd.to_datetime(failed).reindex(history["entity"]).set_axis(history.index)
    ends = ends.where(ends <= today)
    sheets = history.assign(
        years=(today - history["date"]).dt.days / _YEAR_DAYS,
        failed=ends <= history["date"] + pd.DateOffset(years=1),
        quarter=4 * history["date"].dt.year + history["date"].dt.quarter,
    )[(history["date"] < today) & ~(ends <= history["date"])]
    return sheets.sort_values(["date", "entity"]).drop_duplicates(
        ["entity", "quarter"], keep="last"
    )


def _posterior_mode(
    design: Floats, outcomes: Floats, mean: Floats, precision: Floats, lowest: Floats
) -> Floats:
    """Solve a logistic regression by Newton's method, under a normal prior and lower bounds."""

    def cost(values: Floats) -> float:
        odds, away = design @ values, values - mean
        misfit = (np.logaddexp(0, odds) - outcomes * odds).sum()
        return float(misfit + away @ precision @ away / 2)

    values, current = mean, cost(mean)
    for _ in range(100):
        chances = expit(design @ values)
        slope = design.T @ (chances - outcomes) + precision @ (values - mean)
        scaled = design * np.sqrt(chances * (1 - chances))[:, None]
        root = np.linalg.cholesky(scaled.T @ scaled + precision)
        target = root.T @ values - solve_triangular(root, slope, lower=True)
        move = lsq_linear(root.T, target, (lowest, np.inf), method="bvls").x - values
        while (tried := cost(values + move)) > current and np.abs(move).max() > 1e-7:
            move /= 2
        values, current = np.maximum(values + move, lowest), tried
        if np.abs(move).max() <= 1e-7:
            return np.asarray(values, float)
    raise ArithmeticError("The fit of the scorecard did not converge.")
