"""Which entities make up the banking system, and why the others do not."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.engine.context import Context
from prudens.models._arrays import Flags, Floats
from prudens.schemas.datasets import REPORTED
from prudens.schemas.names import fold
from prudens.warehouse.endings import UNSUPERVISED
from prudens.warehouse.inputs import Inputs

NO_RATE = "no_exchange_rate"
# Matched against a name without its case, accents or spaces.
_CENTRAL_BANK = re.compile("bancocentral|centralbank|banquecentrale|reservebank|monetaryauthority")
# Banks that the models of the whole system cannot take.
UNUSABLE = ("no_balance_sheet", "no_capital_figure", "no_total_assets")


@dataclass(frozen=True, kw_only=True)
class Roster:
    """The banks of the system, in order of name, as is every array. An absent total is NaN."""

    names: list[str]
    total_assets: Floats
    # Book capital, as reported.
    capital: Floats
    interbank_assets: Floats
    interbank_liabilities: Floats
    # Whether no entity is marked as supervised, so that the banks were picked by rule.
    assumed: bool
    # Every other entity that reports or is named as a bank, with the code for why it is out.
    left_out: dict[str, str]
    # The capital of each bank that has none left, even if it gives no total assets.
    insolvent: dict[str, float]

    def named(self, flags: Flags) -> list[str]:
        return [self.names[bank] for bank in np.flatnonzero(flags)]


def find_roster(context: Context) -> Roster:
    """Return the supervised banks that have total assets and capital. There may be none."""
    data = context.data
    sheets = data.snapshot("balance_sheets").set_index("entity")
    marks = {str(n): bool(mark) for n, mark in data.entities()["supervised"].dropna().items()}
    left_out = _not_banks(data, marks)
    left_out |= _ended(data, marks)
    banks = sorted(_candidates(data, marks) - left_out.keys())
    own = sheets.reindex(banks)
    lacks = [own["date"].isna(), own["capital"].isna(), ~(own["total_assets"] > 0)]
    whys = np.select(lacks, UNUSABLE, "").tolist()
    left_out |= {bank: why for bank, why in zip(banks, whys, strict=True) if why}
    for dataset in REPORTED:
        left_out |= dict.fromkeys(data.reporters(dataset).unconverted.keys() & banks, NO_RATE)
    names = [bank for bank in banks if bank not in left_out]
    columns = ["total_assets", "capital", "interbank_assets", "interbank_liabilities"]
    assets, capital, lent, owed = own.loc[names, columns].to_numpy(float, na_value=np.nan).T
    # A sheet of zeros is what vendors and registers keep for a firm that is gone.
    nil = (own["total_assets"] == 0) & (own["capital"] == 0)
    insolvent = {str(n): value for n, value in own["capital"][~nil].items() if value <= 0}
    return Roster(
        names=names,
        total_assets=assets,
        capital=capital,
        interbank_assets=lent,
        interbank_liabilities=owed,
        assumed=not any(marks.values()),
        left_out=dict(sorted(left_out.items())),
        insolvent=insolvent,
    )


def _ended(data: Inputs, marks: Mapping[str, bool]) -> dict[str, str]:
    """Return the event of each former reporter, or bank still named, that has had one."""
    named = _candidates(data, marks).union(*(data.reporters(name).last for name in REPORTED))
    found = {name: data.ended[name].event for name in named & data.ended.keys()}
    return {n: "not_supervised" if why == UNSUPERVISED else why for n, why in found.items()}


def _candidates(data: Inputs, marks: Mapping[str, bool]) -> set[str]:
    reporters = map(data.latest_dates, REPORTED)
    borrowers = data.snapshot("interbank_exposures")["borrower"]
    return {name for name, mark in marks.items() if mark}.union(borrowers, *reporters)


def _not_banks(data: Inputs, marks: Mapping[str, bool]) -> dict[str, str]:
    """Say why each candidate is no bank of the system. With no marks, the data must tell."""
    candidates = _candidates(data, marks)
    placements = data.snapshot("placements")
    lenders = set(data.latest_dates("loans"))
    counterparties = set(placements["entity"][placements["amount"] > 0]) - lenders
    reserves = {name for name in placements["holder"] if _CENTRAL_BANK.search(fold(name))}
    found = dict.fromkeys(candidates, "not_marked") if any(marks.values()) else {}
    found |= dict.fromkeys(counterparties & candidates, "counterparty")
    found |= dict.fromkeys(reserves - lenders, "central_bank")
    found |= {name: "not_supervised" for name in candidates if marks.get(name) is False}
    return {name: why for name, why in found.items() if not marks.get(name)}


def failure_dates(data: Inputs) -> pd.Series:
    """Return the first day of failure that `events` gives for each entity, indexed by entity."""
    events = data.frame("events")
    return events[events["event"] == "failure"].groupby("entity")["date"].min()


def failed_entities(data: Inputs) -> set[str]:
    """Return the entities that ended by failing."""
    return {name for name, ending in data.ended.items() if ending.event == "failure"}
