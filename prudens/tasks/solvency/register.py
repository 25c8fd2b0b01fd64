"""The register's loans, summed for the projection."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Ints
from prudens.models.outlook import Loans, Severity
from prudens.models.solvency.books import Books, Lending, sum_book
from prudens.schemas.currencies import currency_code
from prudens.system.cycle.portfolios import cohort_ratings
from prudens.system.loans.book import LoanBook, read_book
from prudens.system.loans.files import SplitRegister
from prudens.system.loans.register import Register
from prudens.system.loans.treatments import MEMORANDUM
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.solvency import notes as reasons
from prudens.tasks.solvency.settings import SolvencySettings, own_scenarios

# The fewest of each bank's borrowers that are drawn singly.
_LEAST_SINGLES = 10


@dataclass(frozen=True)
class Pricing:
    """What gives a loan its PD and its loss."""

    # Twelve-month PDs, in the order of the outlook's ratings.
    by_rating: dict[str, float]
    # Multiplies the hazard behind a loan's own PD.
    uplift: float
    # The yearly loss that implies a PD, where no loan or rating has one.
    loss_rate: float
    not_cured: float
    severity: Severity


@dataclass(frozen=True)
class RegisterLoans:
    """The loans of the banks that are in the register."""

    books: Books
    # A row for each segment: `rating`, `mapped` rating, `sector`, `currency`, and `foreign`.
    segments: pd.DataFrame
    # A row for each bank: `balance`, `foreign_share`, `unpriced` balance, the `provisions` on
    # performing loans and `all_provisions`, what is `taken` as lost, and the yearly loss that the
    # bad loans would have if they still performed, `usual_loss_on_bad`.
    totals: pd.DataFrame


def home_currency(context: Context) -> str:
    named = context.section(SolvencySettings).home_currency
    return currency_code(named) or context.data.currencies.base


def sum_register(
    context: Context, files: SplitRegister, banks: list[str], pricing: Pricing
) -> RegisterLoans:
    """Sum the loans of some banks. Every sector counts, whatever `credit.sectors` says."""
    credit, cells = context.section(CreditSettings), files.cells
    scenarios = own_scenarios(context.settings).values()
    singly = max([_LEAST_SINGLES, *(each.largest_borrowers for each in scenarios)])
    kinds = cells[["rating", "sector"]].fillna({"sector": ""})
    pairs = kinds.drop_duplicates().sort_values(["rating", "sector"], ignore_index=True)
    segments = pairs.merge(pd.DataFrame({"currency": files.currencies}), how="cross")
    segments["mapped"] = segments["rating"].map(credit.mapped)
    segments["foreign"] = segments["currency"] != (home := home_currency(context))
    if segments["foreign"].all() and context.section(SolvencySettings).home_currency:
        context.note(reasons.ALL_FOREIGN.note("solvency", currency=home))
    pair = pd.MultiIndex.from_frame(pairs).get_indexer(pd.MultiIndex.from_frame(kinds))
    register = Register.of(files, credit.model_copy(update={"sectors": []}))
    books, totals = [], []
    for bank in banks:
        book = read_book(
            context,
            register,
            bank,
            rating_pds=pricing.by_rating,
            uplift=pricing.uplift,
            loss_rate=pricing.loss_rate,
        )
        segment = pair[book.cell] * len(files.currencies) + book.currency
        rating = cohort_ratings(book, register, list(pricing.by_rating))
        lending, own = _lending(book, segment, rating, pricing.not_cured), _totals(book, pricing)
        books.append(sum_book(lending, len(pricing.by_rating), pricing.severity, singly))
        owed, abroad = lending.loans.balance, segments["foreign"].to_numpy()[segment]
        totals.append(own | {"foreign_share": owed[abroad].sum() / (owed.sum() or 1)})
    return RegisterLoans(Books.joined(books), segments, pd.DataFrame(totals, banks))


def _lending(book: LoanBook, segment: Ints, rating: Ints, not_cured: float) -> Lending:
    """Return the loans as the projection takes them, each at its borrower's PD at least."""
    owed = np.where(book.treatment == MEMORANDUM, 0, book.owed)
    pds, at_risk = book.filled_pd, book.performing | book.overdue
    worst = book.worst_loans(pds, book.performing)[book.borrower]
    raised = book.sets_borrower_pd[worst] & (pds[worst] >= pds)
    source = np.where(raised, worst, np.arange(len(pds)))
    whole = np.where(owed > 0, owed, np.inf)
    return Lending(
        book.key,
        segment,
        np.where(at_risk, rating[source], -1),
        np.where(at_risk, pds[source].clip(0), 0),
        Loans(book.borrower, owed, book.mortgages / whole, book.other / whole, book.lgd),
        np.select([book.lost, book.overdue], [1.0, not_cured], 0.0),
    )


def _totals(book: LoanBook, pricing: Pricing) -> dict[str, float]:
    on_balance, bad = book.treatment != MEMORANDUM, book.non_performing(pricing.not_cured)
    priced_bad = book.bad & (book.pd >= 0) & (book.pd < 1)
    return {
        "balance": (book.balance * on_balance).sum(),
        "unpriced": book.balance[book.lacks_pd & book.performing].sum(),
        "provisions": book.provisions[book.performing].sum(),
        "all_provisions": (book.provisions * on_balance).sum(),
        "usual_loss_on_bad": (book.pd * book.owed * book.lgd)[priced_bad].sum(),
        "taken": bad.gap + bad.provisions,
    }
