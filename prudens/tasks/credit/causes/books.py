"""A bank's loans as a few terms by rating, from which its figures follow."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy.special import gammainc, gammaincinv

from prudens.models._arrays import Floats
from prudens.report.results import Results
from prudens.report.rows import Row
from prudens.report.shared_causes import mean_rise
from prudens.tasks.credit.causes.tables import DEFAULT_SIZES
from prudens.tasks.credit.settings import CreditSettings

# The steps of the bisection that finds a quantile.
_HALVINGS = 22
# Within these the gamma functions are quick. Beyond the upper, a gamma is as good as normal.
_SHAPES = 1e-6, 1e4


@dataclass(frozen=True)
class Terms:
    """A book. Each term is an array whose last axis is of ratings, or has length 1.

    All but the balances are ratios, so that each can change while the others stay. One that a
    book leaves undefined, as of a rating that it does not hold, is NaN.
    """

    balance: Floats
    bad_balance: Floats
    # Provisions over the balance of the loans that count.
    provided: Floats
    # By rating: the share of the performing balance, and exposure over balance.
    mix: Floats
    unsecured: Floats
    pd: Floats
    # `default_sizes`, over what the rating's exposure would be if it held the whole balance.
    mean_size: Floats
    rms_size: Floats
    outlier: Floats
    # The outlier's PD over its rating's.
    outlier_pd: Floats
    # By rating, its part of the deviation that the factors give the loss, over its expected loss.
    loading: Floats
    # Of the non-performing loans: exposure over balance, loss over exposure, and gap over loss.
    bad_unsecured: Floats
    bad_lost: Floats
    bad_uncovered: Floats
    # The stored VaR less the approximate one, in standard deviations of the loss.
    error: Floats

    def completed(self, other: "Terms") -> "Terms":
        """Fill what this book leaves undefined from another."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Terms(*(np.nan_to_num(np.where(np.isnan(own), to, own)) for own, to in pairs))


@dataclass(frozen=True)
class Figures:
    """What the headlines are made of. `exposure` and `var` include the non-performing loans."""

    balance: Floats
    non_performing: Floats
    gap: Floats
    exposure: Floats
    var: Floats
    cover: Floats

    @property
    def shortfall(self) -> Floats:
        return np.maximum(self.var - self.cover, 0)


def figures_of(book: Terms, settings: CreditSettings) -> Figures:
    bad, performing = np.minimum(book.bad_balance, book.balance), _performing(book)
    bad_exposure = bad * book.bad_unsecured
    loss = bad_exposure * book.bad_lost
    gap = loss * book.bad_uncovered
    # A riskless loan needs no capital. It is the last of the ratings.
    counted = _total(performing[..., :-1])
    provisions = counted * book.provided
    net = np.maximum(counted - provisions, 0)
    cover = provisions + settings.capital_ratio * settings.risk_weight * net - gap
    var, deviation = _approximate_var(book, settings.adequacy_level)
    return Figures(
        book.balance,
        bad,
        gap,
        _total(performing * book.unsecured) + bad_exposure,
        var + book.error * deviation + loss,
        cover + loss,
    )


def ratings_held(results: Results, bank: str) -> set[str]:
    return {row.rating for row in results.rows("credit_exposures", bank=bank, treatment="counted")}


def read_terms(results: Results, bank: str, ratings: Sequence[str]) -> Terms:
    """Return a bank's terms over some ratings, and then the riskless loans."""
    (quality,) = results.rows("asset_quality", bank=bank)
    totals: dict[str, Counter[str]] = defaultdict(Counter)
    riskless = 0.0
    for row in results.rows("credit_exposures", bank=bank):
        riskless += row.balance if row.treatment == "excluded_rating" else 0
        for column in ("balance", "exposure", "provisions") if row.treatment == "counted" else ():
            totals[column][row.rating] += getattr(row, column)
    for row in results.rows("default_sizes", bank=bank):
        for column in DEFAULT_SIZES.names[2:]:
            totals[column][row.rating] = getattr(row, column)

    def by_rating(column: str, last: float = 0.0) -> Floats:
        return np.array([*(totals[column][rating] for rating in ratings), last], float)

    balance, exposure = by_rating("balance", riskless), by_rating("exposure")
    unsecured, expected = _ratio(exposure, balance), by_rating("expected_loss")
    pd = _ratio(expected, exposure)
    whole = np.where(expected > 0, unsecured * quality.balance, 0)
    book = Terms(
        np.array([quality.balance]),
        np.array([quality.non_performing]),
        _ratio(by_rating("provisions").sum(), balance[:-1].sum()),
        _ratio(balance, balance.sum()),
        unsecured,
        pd,
        _ratio(by_rating("mean_size"), whole),
        _ratio(by_rating("rms_size"), whole),
        np.nan_to_num(_ratio(by_rating("outlier"), whole)),
        np.nan_to_num(_ratio(by_rating("outlier_pd"), pd)),
        _ratio(by_rating("common_deviation"), expected),
        _ratio(quality.exposure, quality.non_performing),
        _ratio(quality.loss, quality.exposure),
        _ratio(quality.provision_gap, quality.loss),
        np.array([math.nan]),
    )
    if not (verdict := results.row("credit_adequacy", bank=bank, decisive=True)):
        return book
    var, deviation = _approximate_var(book.completed(book), verdict.level)
    return replace(book, error=_ratio(verdict.var - var, deviation))


def with_rating_pds(book: Terms, pds: Mapping[str, float], ratings: Sequence[str]) -> Terms:
    """Give the ratings that a bank does not hold the PDs that its loans would have had there."""
    known = np.array([*(pds.get(rating, math.nan) for rating in ratings), 0])
    return replace(book, pd=np.where(np.isnan(book.pd), known, book.pd))


def revalued(
    book: Terms,
    loans: Sequence[Row],
    ratings: Sequence[str],
    rises: Mapping[str, float],
    power: int,
) -> Terms:
    """Return a book at other exchange rates, given its rows of `loan_currencies`."""

    def rise(*treatments: str, rating: str | None = None) -> float:
        rows = [r for r in loans if r.treatment in treatments and rating in (None, r.rating)]
        return mean_rise(((row.currency, row.balance) for row in rows), rises, power)

    by_rating = [*(rise("counted", rating=name) for name in ratings), rise("excluded_rating")]
    performing, bad = _performing(book) * by_rating, book.bad_balance * rise("overdue", "lost")
    mix = performing / total if (total := performing.sum()) else book.mix
    return replace(book, balance=total + bad, bad_balance=bad, mix=mix)


def _approximate_var(book: Terms, level: float) -> tuple[Floats, Floats]:
    """Return an approximate VaR, and the standard deviation of the loss."""
    losses, whole = _performing(book) * book.unsecured * book.pd, book.balance * book.unsecured
    outlier, chance = _total(whole * book.outlier), _total(book.pd * book.outlier_pd).clip(0, 1)
    mean = np.maximum(_total(losses) - chance * outlier, 0)
    # The variance that the factors give the loss, over the square of its mean.
    common = np.nan_to_num(_ratio(_total(losses * book.loading), _total(losses))) ** 2
    own = _total(losses * whole * book.mean_size)
    # The third moment takes the factors as one.
    third = _total(losses * (whole * book.rms_size) ** 2)
    rest = _Moments(
        mean, own + common * mean**2, third + 3 * common * mean * own + 2 * common**2 * mean**3
    )
    # The outlier defaults in worse years than the average, when the others lose more too.
    jump = outlier + common * mean
    return _quantile(rest, jump, chance, level), np.sqrt(rest.variance + chance * outlier**2)


class _Moments(NamedTuple):
    mean: Floats
    variance: Floats
    # About the mean.
    third: Floats


def _quantile(loss: _Moments, jump: Floats, chance: Floats, level: float) -> Floats:
    """Return the quantile of a shifted gamma with these moments, plus a jump with some chance."""
    # The shape is 4 over the square of the skewness.
    shape = (4 * loss.variance**3 / np.maximum(loss.third**2, 1e-300)).clip(*_SHAPES)
    scale = np.maximum(np.sqrt(loss.variance / shape), 1e-100)
    start = loss.mean - shape * scale

    def below(amount: Floats) -> Floats:
        return np.asarray(gammainc(shape, np.maximum(amount - start, 0) / scale))

    # The quantile lies between those with no jump and with a certain one.
    low, step = start + scale * gammaincinv(shape, level), jump
    for _ in range(_HALVINGS):
        step = step / 2
        reached = (1 - chance) * below(low + step) + chance * below(low + step - jump)
        low = low + np.where(reached < level, step, 0)
    return np.asarray(low)


def _performing(book: Terms) -> Floats:
    return np.maximum(book.balance - book.bad_balance, 0) * book.mix


def _total(by_rating: Floats) -> Floats:
    return np.asarray(by_rating.sum(axis=-1, keepdims=True))


def _ratio(top: Any, under: Any) -> Floats:
    return np.atleast_1d(top / np.where(np.asarray(under) > 0, under, math.nan))
