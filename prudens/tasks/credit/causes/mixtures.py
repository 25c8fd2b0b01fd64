"""A bank's figures under every mixture of two runs, as arrays with an axis for each cause."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from prudens.models._arrays import Flags
from prudens.report.causes import APPROXIMATION, MEMBERS, differ
from prudens.report.results import Results
from prudens.report.shared_causes import (
    CORRELATIONS,
    EXCHANGE_RATES,
    PDS,
    VOLUME,
    Revaluation,
    revaluation,
)
from prudens.schemas.translations import translatable
from prudens.tasks.credit.causes.books import (
    Figures,
    Terms,
    figures_of,
    ratings_held,
    read_terms,
    revalued,
    with_rating_pds,
)
from prudens.tasks.credit.settings import CreditSettings

RATING_MIX = translatable("rating mix")
BAD_LOANS = translatable("loans going bad")
COLLATERAL = translatable("collateral")
PROVISIONS = translatable("provisions")
CONCENTRATION = translatable("concentration")

# In the order of the axes.
CAUSES = (
    *(VOLUME, EXCHANGE_RATES, RATING_MIX, BAD_LOANS, COLLATERAL, PROVISIONS, PDS, CORRELATIONS),
    *(CONCENTRATION, MEMBERS, APPROXIMATION),
)
# A term is a mean over loans, so it also moves when other inputs move loans in or out of it. It
# is due to the first of its causes whose input changed.
_WEIGHTS = (RATING_MIX, BAD_LOANS, VOLUME, EXCHANGE_RATES, COLLATERAL, PDS)
_OF_BAD_LOANS = (BAD_LOANS, COLLATERAL, VOLUME, EXCHANGE_RATES)
_DUE_TO = {
    "balance": (VOLUME, EXCHANGE_RATES, BAD_LOANS),
    "bad_balance": (BAD_LOANS, VOLUME, EXCHANGE_RATES),
    "mix": _WEIGHTS,
    "unsecured": (COLLATERAL, *_WEIGHTS),
    "provided": (PROVISIONS, *_WEIGHTS),
    "pd": (PDS, *_WEIGHTS),
    "loading": (CORRELATIONS, *_WEIGHTS),
    "bad_unsecured": (COLLATERAL, *_OF_BAD_LOANS),
    "bad_lost": _OF_BAD_LOANS,
    "bad_uncovered": (PROVISIONS, *_OF_BAD_LOANS),
}
# These have no input of their own. Where only one input changed, they are due to that one.
_SHAPE = {
    **dict.fromkeys(["mean_size", "rms_size", "outlier", "outlier_pd"], CONCENTRATION),
    "error": APPROXIMATION,
}


def later(cause: str) -> Flags:
    """Return False and True along a cause's axis. One more axis follows, for the ratings."""
    return np.array([False, True]).reshape([2 if name == cause else 1 for name in (*CAUSES, "")])


def own_figures(results: Results, bank: str) -> Figures:
    book = read_terms(results, bank, sorted(ratings_held(results, bank)))
    return figures_of(book.completed(book), results.section(CreditSettings))


def mixed_figures(before: Results, after: Results, bank: str) -> Figures:
    ratings = sorted(ratings_held(before, bank) | ratings_held(after, bank))
    old, new = (
        with_rating_pds(read_terms(results, bank, ratings), _rating_pds(results), ratings)
        for results in (before, after)
    )
    old, new = old.completed(new), new.completed(old)
    rates = revaluation(before, after, "loans", bank)
    changed = _changed_inputs(before, after, bank, ratings, rates)
    if rates.moved:
        was, now = (results.rows("loan_currencies", bank=bank) for results in (before, after))
        old = _mixed(old, revalued(old, was, ratings, rates.rises, 1), lambda _: EXCHANGE_RATES)
        new = _mixed(revalued(new, now, ratings, rates.rises, -1), new, lambda _: EXCHANGE_RATES)
    book = _mixed(old, new, lambda term: _cause_of(term, changed))
    return figures_of(book, after.section(CreditSettings))


def _mixed(old: Terms, new: Terms, cause_of: Callable[[str], str]) -> Terms:
    """Set each term's two values along the axis of its cause, unless they are the same."""
    pairs = zip(vars(old).items(), vars(new).values(), strict=True)
    return Terms(
        *(
            np.where(later(cause_of(term)), now, was) if differ(was, now) else now
            for (term, was), now in pairs
        )
    )


def _cause_of(term: str, changed: Collection[str]) -> str:
    if term not in _SHAPE:
        return next((cause for cause in _DUE_TO[term] if cause in changed), _DUE_TO[term][0])
    # Provisions have no bearing on the loss.
    of_loss = [cause for cause in changed if cause != PROVISIONS]
    return of_loss[0] if len(of_loss) == 1 else _SHAPE[term]


def _changed_inputs(
    before: Results, after: Results, bank: str, ratings: Sequence[str], rates: Revaluation
) -> list[str]:
    old, new = (
        {row.content: row.checksum for row in results.rows("loan_checksums", bank=bank)}
        for results in (before, after)
    )
    sums = {content for content in old if old[content] != new[content]}
    (was,), (now,) = (results.rows("asset_quality", bank=bank) for results in (before, after))
    pds = [[_rating_pds(results).get(name, 0) for name in ratings] for results in (before, after)]
    flags = {
        VOLUME: bool(sums & {"balance", "undrawn"}) and not rates.alone,
        EXCHANGE_RATES: rates.moved,
        RATING_MIX: bool(sums & {"rating", "sector"}),
        BAD_LOANS: "treatment" in sums or (was.not_cured != now.not_cured and now.exposure > 0),
        # These have changed only if both their amount and their share of the loan have.
        COLLATERAL: sums >= {"collateral", "collateral_cover"} or "lgd" in sums,
        PROVISIONS: sums >= {"provisions", "provisions_cover"},
        PDS: "pd" in sums or differ(*pds),
        CORRELATIONS: _factors(before) != _factors(after),
    }
    return [cause for cause, flag in flags.items() if flag]


def _rating_pds(results: Results) -> dict[str, float]:
    return {row.rating: row.pd for row in results.rows("rating_pds")}


def _factors(results: Results) -> list[object]:
    weights = [results.table(name)["weight"] for name in ("factor_weights", "sector_weights")]
    variances = [row.variance for row in results.rows("credit_factors", used=True)]
    return [*(each.to_pylist() for each in weights), variances]
