"""The register's loans, summed for the projection."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Flags, Floats, Ints
from prudens.models.creditrisk import convert_pd
from prudens.models.creditrisk.adequacy import non_performing
from prudens.models.creditrisk.borrowers import leading, owners
from prudens.models.outlook import Loans, Severity
from prudens.models.solvency.books import Books, Lending, sum_book
from prudens.schemas.currencies import currency_code
from prudens.system.loans.files import Columns, SplitRegister
from prudens.system.loans.treatments import COUNTED, LOST, MEMORANDUM, OVERDUE, treatments
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.solvency import notes as reasons
from prudens.tasks.solvency.settings import SolvencySettings

_COLUMNS = (
    "cell",
    "balance",
    "undrawn",
    "mortgages",
    "other",
    "lgd",
    "pd",
    "provisions",
    "currency",
)
# The fewest of each bank's borrowers that are drawn singly.
_LEAST_SINGLES = 10


@dataclass(frozen=True)
class Pricing:
    """What gives a loan its PD and its loss."""

    # Twelve-month PDs, in the order of the outlook's ratings.
    by_rating: dict[str, float]
    # Multiplies the hazard behind a loan's own PD.
    uplift: float
    # The PD of a loan that has none, where no other loan or rating has one.
    last_resort: float
    not_cured: float
    severity: Severity


@dataclass(frozen=True)
class Listed:
    """The loans of the banks that are in the register."""

    books: Books
    # A row for each segment: `rating`, `mapped` rating, `sector`, `currency`, and `foreign`.
    segments: pd.DataFrame
    # A row for each bank: `balance`, `foreign_share`, `unpriced` balance, the `provisions` on
    # performing loans and `all_provisions`, the `gap`, and what is `taken` as lost.
    totals: pd.DataFrame


def home_currency(context: Context) -> str:
    named = context.section(SolvencySettings).home_currency
    return currency_code(named) or context.data.currencies.base


def sum_register(
    context: Context, files: SplitRegister, banks: list[str], pricing: Pricing
) -> Listed:
    """Sum the loans of some banks. Every sector counts, whatever `credit.sectors` says."""
    credit, cells = context.section(CreditSettings), files.cells
    scenarios = context.section(SolvencySettings).scenarios.values()
    singly = max([_LEAST_SINGLES, *(each.largest_borrowers for each in scenarios)])
    kinds = cells[["rating", "sector"]].fillna({"sector": ""})
    pairs = kinds.drop_duplicates().sort_values(["rating", "sector"], ignore_index=True)
    segments = pairs.merge(pd.DataFrame({"currency": files.currencies}), how="cross")
    segments["mapped"] = segments["rating"].map(credit.mapped)
    segments["foreign"] = segments["currency"] != (home := home_currency(context))
    if segments["foreign"].all() and context.section(SolvencySettings).home_currency:
        context.note(reasons.ALL_FOREIGN.note("solvency", currency=home))
    pair = pd.MultiIndex.from_frame(pairs).get_indexer(pd.MultiIndex.from_frame(kinds))
    is_rated = ~cells["rating"].isin(credit.left_out).to_numpy()
    rating = pd.Index(list(pricing.by_rating)).get_indexer(
        pd.Index(cells["rating"].map(credit.mapped))
    )
    by_cell = _Cells(
        treatments(cells, credit.model_copy(update={"sectors": []})),
        np.where(is_rated, rating, -1),
        is_rated,
    )
    books, totals = [], []
    for bank in banks:
        loans = files.read(context.data, [bank], {name: name for name in _COLUMNS})
        segment = pair[loans["cell"]] * len(files.currencies) + loans["currency"]
        lending, own = _lending(loans, segment, by_cell, pricing, credit.loan_pd_months)
        books.append(sum_book(lending, len(pricing.by_rating), pricing.severity, singly))
        owed, abroad = lending.loans.balance, segments["foreign"].to_numpy()[segment]
        totals.append(own | {"foreign_share": owed[abroad].sum() / (owed.sum() or 1)})
    return Listed(Books.joined(books), segments, pd.DataFrame(totals, banks))


@dataclass(frozen=True)
class _Cells:
    treatment: Ints
    # The place among the outlook's ratings, or -1; and whether it has a say in a borrower's PD.
    rating: Ints
    is_rated: Flags


def _lending(
    loans: Columns, segment: Ints, cells: _Cells, pricing: Pricing, pd_months: int
) -> tuple[Lending, dict[str, float]]:
    """Give each borrower the highest PD of its loans, as `credit` does. Return totals too."""
    treatment, own = cells.treatment[loans["cell"]], loans["pd"]
    counts, overdue, lost = (treatment == each for each in (COUNTED, OVERDUE, LOST))
    balance = np.where(treatment == MEMORANDUM, 0, loans["balance"])
    owed = np.where(treatment == MEMORANDUM, 0, balance + loans["undrawn"])
    rating: Ints = np.where(own >= 0, -1, cells.rating[loans["cell"]])
    pds: Floats = np.array([*pricing.by_rating.values(), -1.0])[rating]
    pds[own >= 0] = convert_pd(own[own >= 0], pricing.uplift * 12 / pd_months)
    highest = max([pds[counts].max(initial=-1), *pricing.by_rating.values()])
    unpriced = (pds < 0) & (counts | overdue) & (owed > 0)
    pds[unpriced] = highest if highest >= 0 else pricing.last_resort
    # A loan that goes bad must not improve its borrower's others, so its PD keeps its say.
    has_say = counts | ((overdue | lost) & cells.is_rated[loans["cell"]])
    owner = owners(loans["key"])
    say = np.where(has_say, pds, -1)
    worst = leading(owner, say, rating)[owner]
    source = np.where(say[worst] >= pds, worst, np.arange(len(owner)))
    at_risk = counts | overdue

    covers = (loans[kind] / np.where(owed > 0, owed, np.inf) for kind in ("mortgages", "other"))
    lending = Lending(
        loans["key"],
        segment,
        np.where(at_risk, rating[source], -1),
        np.where(at_risk, pds[source].clip(0), 0),
        Loans(owner, owed, next(covers), next(covers), loans["lgd"]),
        np.select([lost, overdue], [1.0, pricing.not_cured], 0.0),
    )
    exposure = (balance - loans["mortgages"] - loans["other"]).clip(0) * loans["lgd"]
    provisions = np.where(treatment == MEMORANDUM, 0, loans["provisions"])
    bad = non_performing(balance, exposure, provisions, overdue, lost, pricing.not_cured)
    return lending, {
        "balance": balance.sum(),
        "unpriced": balance[unpriced & counts].sum(),
        "provisions": provisions[counts].sum(),
        "all_provisions": provisions.sum(),
        "gap": bad.gap,
        "taken": bad.gap + bad.provisions,
    }
