"""The causes of each headline of loan losses."""

from collections.abc import Callable
from functools import cache, partial

import numpy as np

from prudens.models._arrays import Floats
from prudens.report.causes import (
    APPROXIMATION,
    MEMBERS,
    UNEXPLAINED,
    Split,
    Splitters,
    lacking,
    ratio_split,
    shapley_of_corners,
    unsplit,
)
from prudens.report.results import Results
from prudens.report.shared_causes import CAPITAL
from prudens.schemas.translations import translatable
from prudens.tasks.credit.causes.books import Figures
from prudens.tasks.credit.causes.mixtures import CAUSES, later, mixed_figures, own_figures
from prudens.tasks.credit.headlines import adequacy

_EXPOSURE = translatable("exposure")


def splitters(before: Results, after: Results) -> Splitters:
    mixed = cache(partial(mixed_figures, before, after))

    def total(figure: str, banks: Callable[[Results], list[str]]) -> Floats:
        def summed(books: list[Figures]) -> Floats:
            return sum((getattr(book, figure) for book in books), np.zeros(1))

        old, new = banks(before), banks(after)
        left = summed([own_figures(before, bank) for bank in old if bank not in new])
        joined = summed([own_figures(after, bank) for bank in new if bank not in old])
        staying = summed([mixed(bank) for bank in old if bank in new])
        return staying + np.where(later(MEMBERS), joined, left)

    def split(figure: Callable[[str], Floats], subject: str) -> Split:
        for results in (before, after):
            if not len(results.table("loan_checksums")):
                raise lacking(results.run.run_id, "the summary of its loans that a split needs")
        with np.errstate(all="ignore"):
            corners = figure(subject) + np.zeros([1] * (len(CAUSES) + 1))
            parts = shapley_of_corners(corners[..., 0], CAUSES)
        return Split(parts, APPROXIMATION if parts.pop(APPROXIMATION, 0) else UNEXPLAINED)

    figures: dict[str, Callable[[str], Floats]] = {
        "loan_var_share": lambda _: total("var", _judged) / total("exposure", _judged),
        "loan_shortfall": lambda _: total("shortfall", _judged),
        "cover_used": lambda bank: mixed(bank).var / mixed(bank).cover,
        "npl_ratio": lambda _: total("non_performing", _lenders) / total("balance", _lenders),
        "provision_gap": lambda _: total("gap", _lenders),
        "bank_npl_ratio": lambda bank: mixed(bank).non_performing / mixed(bank).balance,
    }
    return {measure: partial(split, figure) for measure, figure in figures.items()} | {
        "rating_pd": unsplit("It follows from the cohorts' default rates alone."),
        "largest_exposure": lambda bank: ratio_split(
            _largest(before, bank), _largest(after, bank), _EXPOSURE, CAPITAL
        ),
    }


def _judged(results: Results) -> list[str]:
    return [row.bank for row in adequacy(results)]


def _lenders(results: Results) -> list[str]:
    return [row.bank for row in results.rows("asset_quality")]


def _largest(results: Results, bank: str) -> tuple[float, float]:
    """Return the largest exposure that counts towards the limit, and the capital."""
    rows = [row for row in results.rows("large_exposures", bank=bank) if row.share_of_capital]
    largest = max(rows, key=lambda row: row.exposure - row.exempt)
    return largest.exposure - largest.exempt, largest.exposure / largest.share_of_capital
