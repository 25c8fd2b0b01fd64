"""Each bank's performing loans with their collateral, which the shared register nets away."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from prudens.engine.context import Context
from prudens.models._arrays import Floats, Ints
from prudens.models.creditrisk import convert_pd
from prudens.models.creditrisk.borrowers import leading, owners
from prudens.models.outlook import Debtors, Loans, Mix
from prudens.models.outlook.severity import cover_shares
from prudens.schemas.sql import key_sql, literal, parquet
from prudens.tasks.credit.register import Register
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.credit.treatments import COUNTED, LOST, OVERDUE
from prudens.tasks.outlook.settings import HORIZON_MONTHS
from prudens.tasks.shared.register import Columns, status_sql

_COLUMNS = "key, cell, balance, mortgages, other, lgd, pd, provisions"
# The mix of loans, and their moves, are read from a sample of at least this many.
_SAMPLE = 250_000


def one_in(register: Register) -> int:
    """Return n, a power of two, such that one borrower in n makes a large enough sample."""
    return 1 << max(0, int(register.files.cells["loans"].sum() // _SAMPLE).bit_length() - 1)


@dataclass(frozen=True)
class Book:
    debtors: Debtors
    loans: Loans
    provisions: float


@dataclass(frozen=True)
class Books:
    """The loans of the register's banks, in files of each bank's own."""

    context: Context
    register: Register
    folder: Path

    def mix(self) -> tuple[Mix, float]:
        """Return the mix of performing loans, and their mean balance."""
        loans = self._read(self.register.banks, f"key % {one_in(self.register)} = 0")
        balance = loans["balance"] * (self.register.treatment[loans["cell"]] == COUNTED)
        if not (total := balance.sum()):
            return Mix(), np.inf
        owing, shares = balance > 0, balance / total
        held = loans["mortgages"] + loans["other"]
        covers = cover_shares(held[owing] / balance[owing], shares[owing])
        mortgages = loans["mortgages"][owing].sum() / (held[owing].sum() or 1)
        return Mix(float(shares @ loans["lgd"]), tuple(covers), mortgages), total / owing.sum()

    def load(self, bank: str, rating_pds: dict[str, float], uplift: float) -> Book:
        """Load a bank's borrowers, each at the highest PD of its loans, as `credit` does.

        The hazard behind a loan's own PD is multiplied by `uplift`.
        """
        register, loans = self.register, self._read([bank])
        names, cell, own = list(rating_pds), loans["cell"], loans["pd"]
        places = np.array([names.index(n) if n in names else -1 for n in register.ratings])
        rating: Ints = np.where(own >= 0, -1, places[register.rating][cell])
        pd: Floats = np.array([*rating_pds.values(), 0.0])[rating]
        months = self.context.section(CreditSettings).loan_pd_months
        pd[own >= 0] = convert_pd(own[own >= 0], uplift * HORIZON_MONTHS / months)
        counts = register.treatment[cell] == COUNTED
        owing, borrower = counts & (loans["balance"] > 0), owners(loans["key"])
        worst = leading(borrower, pd, rating)
        worst = worst[np.bincount(borrower, owing, len(worst)) > 0]
        balance = loans["balance"][owing]
        return Book(
            Debtors(loans["key"][worst], rating[worst], pd[worst]),
            Loans(
                owners(loans["key"][owing]),
                balance,
                loans["mortgages"][owing] / balance,
                loans["other"][owing] / balance,
                loans["lgd"][owing],
            ),
            float(loans["provisions"][counts].sum()),
        )

    def _read(self, banks: list[str], where: str = "true") -> Columns:
        """Read loans by borrower, in an order that does not depend on the files'."""
        folders = [self.folder / f"part={self.register.banks.index(bank)}" for bank in banks]
        files = parquet(*(file for folder in folders for file in sorted(folder.iterdir())))
        sql = f"SELECT {_COLUMNS}, hash({_COLUMNS}) AS tie FROM {files} WHERE {where}"
        rows = self.context.data.cursor().sql(sql).to_arrow_table()
        key, tie = rows["key"].to_numpy(), rows["tie"].to_numpy()
        # Two sorts of whole numbers are quicker than one sort of the rows.
        order = np.argsort(key)
        order = order[np.argsort(owners(key[order]).astype(np.uint64) << 36 | tie[order] >> 28)]
        return {name: rows[name].to_numpy()[order] for name in rows.column_names[:-1]}


def split_books(context: Context, register: Register) -> Books:
    """Write each bank's loans apart, in one pass over the register."""
    data, settings, cells = context.data, context.section(CreditSettings), register.files.cells
    # A loan that goes bad must not improve its borrower's others, so its PD keeps its say.
    troubled = np.isin(register.treatment, (OVERDUE, LOST)) & register.is_rated
    wanted = ((register.treatment == COUNTED) | troubled) & cells["bank"].isin(register.banks)
    parts = cells["bank"].map({bank: part for part, bank in enumerate(register.banks)})
    folder, cursor = context.scratch / "books", data.cursor()
    cursor.execute("SET SESSION partitioned_write_flush_threshold = 65536")
    cursor.register("cells", cells.assign(part=parts, cell=range(len(cells)))[wanted])
    who = "borrower" if settings.shared_borrowers else "loans.bank || chr(31) || borrower"
    cursor.execute(
        f"""
        COPY (
            SELECT part::INTEGER AS part, cell::INTEGER AS cell, {key_sql(who)} AS key, balance,
                $share * coalesce(mortgage_collateral, 0) AS mortgages,
                coalesce(other_collateral, 0) AS other, coalesce(lgd, 1) AS lgd,
                coalesce(pd, -1) AS pd, coalesce(provisions, 0) AS provisions
            FROM {data.snapshot_view("loans")} AS loans JOIN cells
                ON loans.bank = cells.bank AND loans.rating = cells.rating
                AND loans.sector IS NOT DISTINCT FROM cells.sector::VARCHAR
                AND ({status_sql(settings.past_due_days)})
                    IS NOT DISTINCT FROM cells.standing::VARCHAR
        ) TO {literal(folder)}
        (FORMAT parquet, PARTITION_BY (part), OVERWRITE, ROW_GROUP_SIZE 16384,
            COMPRESSION uncompressed, DICTIONARY_SIZE_LIMIT 0)
        """,
        {"share": settings.mortgage_share},
    )
    return Books(context, register, folder)
