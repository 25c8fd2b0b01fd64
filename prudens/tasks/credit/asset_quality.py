"""Each bank's non-performing loans against its provisions and its actual capital."""

import math

from prudens.engine.context import Context
from prudens.schemas.notes import listing
from prudens.system.banks.notes import NO_CAPITAL
from prudens.system.banks.products import ROSTER
from prudens.system.cycle.calibration import Calibration
from prudens.tasks.credit import notes as reasons
from prudens.tasks.credit import tables
from prudens.tasks.credit.books import Book
from prudens.tasks.credit.settings import CreditSettings

# From this share of the balance, loans that collateral hides are a warning.
_MUCH_SECURED = 0.1
# No register has this much of its balance lost: more likely, the scale is another.
_TOO_MUCH_LOST = 0.25


def write_asset_quality(
    context: Context,
    calibration: Calibration,
    bank: str,
    book: Book,
    capital: float | None,
    gap: float,
) -> None:
    """Write a bank's row. `gap` is its whole provisioning gap, of which the book has a part."""
    bad, totals = book.non_performing, book.totals
    balance = math.fsum(
        totals["balance"][~totals["treatment"].isin(["memorandum", "other_sector"])]
    )
    left = None if capital is None else capital - gap
    row = {
        "bank": bank,
        "balance": balance,
        "non_performing": bad.balance,
        "npl_ratio": min(bad.balance / balance, 1.0) if balance else None,
        "provisions": bad.provisions,
        "provision_gap": bad.gap,
        "exposure": bad.exposure,
        "loss": bad.loss,
        "not_cured": calibration.not_cured,
        "capital": capital,
        "capital_after_gap": left,
        "fully_secured": book.fully_secured,
        "gap_elsewhere": max(0.0, gap - bad.gap),
    }
    context.write(tables.ASSET_QUALITY, [row])
    if bad.gap > 0:
        context.breach(reasons.PROVISION_GAP.breach(bank, bad.gap, 0, balance=bad.balance))
    # Every run finds the system's banks that report no capital.
    if left is not None and left <= 0 and bank not in context.use(ROSTER).insolvent:
        rule = reasons.NO_CAPITAL_AFTER_GAP if gap else NO_CAPITAL
        context.breach(rule.breach(bank, left, 0, capital=capital, gap=gap))


def note_classes(context: Context, calibration: Calibration) -> None:
    """Say how much of the register is outside the distribution of losses, and why."""
    settings, loans = context.section(CreditSettings), context.read(tables.CREDIT_EXPOSURES)
    excluded = loans["rating"].isin(settings.left_out) & loans["treatment"].isin(
        ["excluded_rating", "overdue", "lost"]
    )
    for reason, rows, names in (
        (reasons.LOANS_LEFT_OUT, loans[excluded], sorted(set(loans["rating"][excluded]))),
        (reasons.SECTORS_ONLY, loans[loans["treatment"] == "other_sector"], settings.sectors),
        (reasons.MEMORANDA, loans[loans["treatment"] == "memorandum"], []),
    ):
        if len(rows):
            totals = {"loans": rows["loans"].sum(), "balance": math.fsum(rows["balance"])}
            context.note(reason.note("credit", names=listing(names), **totals))
    banks = context.read(tables.ASSET_QUALITY)
    balance, secured = math.fsum(banks["balance"]), math.fsum(banks["fully_secured"])
    if secured:
        reason = reasons.MUCH_SECURED if secured >= _MUCH_SECURED * balance else reasons.SECURED
        context.note(reason.note("credit", balance=secured, share=secured / balance))
    lost = loans[(loans["treatment"] == "lost") & loans["rating"].isin(settings.lost)]
    if (
        settings.scale is None
        and settings.lost_ratings is None
        and (amount := math.fsum(lost["balance"])) > _TOO_MUCH_LOST * balance
    ):
        ratings = listing(sorted(set(lost["rating"])))
        context.note(reasons.MUCH_LOST.note("loans", names=ratings, share=amount / balance))
    if (loans["treatment"] == "overdue").any():
        context.note(calibration.cures.note())
