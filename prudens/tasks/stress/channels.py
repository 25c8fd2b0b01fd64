"""The banking system and its three channels, from the other models' inputs."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.engine.context import Context, Skipped
from prudens.models._arrays import Floats
from prudens.models.contagion import Network
from prudens.models.creditrisk import convert_pd
from prudens.models.creditrisk.borrowers import Borrowers
from prudens.models.stress import CHANNELS, Loans, Placements, System, build_placements, pool_loans
from prudens.schemas.notes import listing
from prudens.system.banks.inclusion import too_old
from prudens.system.banks.products import BAD_LOANS, ROSTER
from prudens.system.banks.roster import Roster
from prudens.system.claims.counterparties import counterparty_book
from prudens.system.claims.interbank import has_interbank_data
from prudens.system.claims.network import network_of
from prudens.system.claims.products import CLAIMS, NETWORK
from prudens.system.claims.table import Claims
from prudens.system.cycle.calibration import Calibration
from prudens.system.cycle.lenders import open_register
from prudens.system.cycle.portfolios import WeightedBook
from prudens.system.cycle.products import CALIBRATION
from prudens.system.loans.book import read_book
from prudens.tasks.stress import notes as reasons
from prudens.tasks.stress.settings import StressSettings

_NO_BORROWERS = Borrowers(np.zeros(0, np.uint64), np.zeros(0), np.zeros(0), np.zeros(0, np.int64))


@dataclass(frozen=True)
class Counterparties:
    """The counterparties of every holder, in the order of the placements' PDs."""

    names: list[str]
    yearly_pds: Floats


@dataclass(frozen=True, kw_only=True)
class Stressed:
    """The system under stress, and what its scenarios are built from."""

    system: System
    banks: Roster
    # Those that are on, in order.
    channels: list[str]
    calibration: Calibration | None
    counterparties: Counterparties
    # The roster's reason for each bank whose loans are not all known. It is shown only if it fails.
    unassessed: dict[str, str]

    @property
    def channels_with_losses(self) -> list[str]:
        """Those that are on, and any other in which something is lost already."""
        lost = map(np.any, self.system.prior_by_channel)
        return [n for n, some in zip(CHANNELS, lost, strict=True) if some or n in self.channels]

    @property
    def provision_gap(self) -> Floats | None:
        return self.system.prior_by_channel[0] if "loans" in self.channels_with_losses else None


def load_system(context: Context) -> Stressed:
    """Every channel that is wanted and has data. With none, the model is skipped."""
    nothing = Skipped(reasons.NOTHING_TO_STRESS.note("stress", day=context.as_of))
    if not _anything_held(context):
        raise nothing
    wanted, banks = context.section(StressSettings).channels, context.use(ROSTER)
    claims, bad = context.use(CLAIMS), context.use(BAD_LOANS)
    at_home = "loans" in wanted and _loans(context, banks)
    loans, calibration, unpriced = at_home or (None, None, [])
    network = _interbank(context, claims) if "interbank" in wanted else None
    # Placements with the system's own banks are links of the network, where there is one.
    elsewhere = {*claims.gone, *(banks.names if network else ())}
    abroad = "placements" in wanted and _placements(context, banks, claims, elsewhere)
    placements, counterparties = abroad or (None, Counterparties([], np.zeros(0)))
    placed = claims.rows["debtor"][claims.rows["dataset"] == "placements"]
    if network and (domestic := sorted(set(placed).intersection(banks.names))):
        context.note(reasons.DOMESTIC_COUNTERPARTY.note("placements", names=listing(domestic)))
    channels = [name for name, on in zip(CHANNELS, (loans, placements, network), strict=True) if on]
    datasets = claim_datasets(context)
    if not (channels or claims.losses_on(claims.outsiders, datasets).any()):
        raise nothing
    for name in CHANNELS:
        if name not in channels:
            reason = reasons.CHANNEL_MISSING if name in wanted else reasons.CHANNEL_OFF
            context.note(reason.note(name, day=context.as_of))
    system = System(
        network=network or network_of(context, banks),
        loans=loans,
        placements=placements,
        prior_losses=bad.gap[banks.names] if "loans" in wanted else None,
        prior_counterparty_losses=claims.losses_on(claims.gone, datasets),
        without_capital=bad.no_capital[banks.names].to_numpy(),
    )
    old = too_old(context.data, "loans") if "loans" in wanted else {}
    return Stressed(
        system=system,
        banks=banks,
        channels=channels,
        calibration=calibration,
        counterparties=counterparties,
        unassessed=old | dict.fromkeys(unpriced, "loans_without_pd"),
    )


def claim_datasets(context: Context) -> list[str]:
    """Return the datasets of claims whose channel is wanted."""
    wanted = context.section(StressSettings).channels
    datasets = {"placements": "placements", "interbank": "interbank_exposures"}
    return [dataset for channel, dataset in datasets.items() if channel in wanted]


def over_horizon(context: Context, yearly_pds: Floats) -> Floats:
    return convert_pd(yearly_pds, context.section(StressSettings).horizon_months / 12)


def _anything_held(context: Context) -> bool:
    """Whether any entity with a balance sheet has a channel, before any note on the banks."""
    names = list(context.data.latest_dates("balance_sheets"))
    held = _reports(context, names, "loans") or _reports(context, names, "placements")
    return held or has_interbank_data(context.data)


def _reports(context: Context, names: list[str], dataset: str) -> bool:
    """Whether any of the banks has a usable snapshot: a cheap test before the costly work."""
    latest = context.data.latest_dates(dataset)
    return any(latest[bank] >= context.data.oldest_usable for bank in names if bank in latest)


def _covers(context: Context, banks: Roster, dataset: str, reporters: Iterable[str]) -> bool:
    """Whether any reporter is one of the banks. If so, who is on one list only is noted."""
    system, reported = set(banks.names), set(reporters)
    if not system & reported:
        return False
    if outside := sorted(reported - system):
        context.note(reasons.OUTSIDE_SYSTEM.note(dataset, names=listing(outside)))
    if without := sorted(system - reported):
        context.note(reasons.BANKS_WITHOUT_ROWS.note(dataset, names=listing(without)))
    return True


def _loans(context: Context, banks: Roster) -> tuple[Loans, Calibration, list[str]] | None:
    """Return the loan channel, its calibration, and the banks that have loans with no PD."""
    if not _reports(context, banks.names, "loans"):
        return None
    settings, calibration = context.section(StressSettings), context.use(CALIBRATION)
    register = open_register(context, calibration)
    if register is None or not _covers(context, banks, "loans", register.files.banks):
        return None
    held, provisions = dict.fromkeys(banks.names, _NO_BORROWERS), np.zeros(len(banks.names))
    months = settings.horizon_months
    pds = calibration.rating_pds(months)
    for place, bank in enumerate(banks.names):
        if bank in register.files.banks:
            book = read_book(context, register, bank, rating_pds=pds, months=months)
            held[bank] = WeightedBook(book, register, calibration).at_risk(book.filled_pd)
            provisions[place] = book.provisions[book.performing].sum()
    loans = pool_loans(
        [calibration.portfolio(borrowers) for borrowers in held.values()],
        provisions,
        [borrowers.key for borrowers in held.values()],
        single_borrowers=settings.single_borrowers,
    )
    return loans, calibration, [bank for bank in register.without_pd if bank in held]


def _placements(
    context: Context, banks: Roster, every: Claims, elsewhere: set[str]
) -> tuple[Placements, Counterparties] | None:
    """Return the channel of placements, but for those with the debtors that count `elsewhere`."""
    rows = every.rows[every.rows["dataset"] == "placements"].rename(columns={"debtor": "entity"})
    if not _covers(context, banks, "placements", rows["holder"]):
        return None
    drawn = rows["holder"].isin(banks.names) & ~rows["entity"].isin(elsewhere)
    if not drawn.any():
        return None
    settings = context.section(StressSettings)
    book = counterparty_book(context, rows, prefer_cds=settings.prefer_cds)
    claims = book.claims[drawn]
    _note_unpriced(context, claims)

    # Those with no PD come last, and are correlated with nobody.
    unpriced, priced = sorted(set(book.without_pd["entity"])), len(book.counterparties)
    names = book.counterparties + unpriced
    yearly = np.append(book.pds, np.full(len(unpriced), float(settings.without_pd == "default")))
    correlation = np.eye(len(names))
    correlation[:priced, :priced] = book.correlation
    held = claims.pivot(
        index=["entity", "seniority", "lgd_mean", "lgd_sd"], columns="holder", values="exposure"
    )
    terms = held.index.to_frame()
    placements = build_placements(
        held.reindex(columns=banks.names).fillna(0).to_numpy(float).T,
        over_horizon(context, yearly),
        correlation,
        terms["lgd_mean"],
        terms["lgd_sd"],
        counterparty=pd.Index(names).get_indexer(pd.Index(terms["entity"])),
        degrees_of_freedom=book.degrees_of_freedom,
    )
    return placements, Counterparties(names, yearly)


def _note_unpriced(context: Context, claims: pd.DataFrame) -> None:
    if len(unpriced := claims[claims["counterparty"] < 0]):
        survive = context.section(StressSettings).without_pd == "survive"
        reason = reasons.UNPRICED_SURVIVE if survive else reasons.UNPRICED_DEFAULT
        names = listing(sorted(set(unpriced["entity"])))
        context.note(reason.note("placements", names=names, amount=unpriced["exposure"].sum()))


def _interbank(context: Context, claims: Claims) -> Network | None:
    try:
        return claims.at_own_lgds(context.use(NETWORK).network)
    except Skipped as skipped:
        # The channel's own note says that there is nothing; this one, what would mend it.
        if skipped.note.severity != "info":
            context.note(skipped.note)
        return None
