"""The register's current loans, each in its class, rating and sector."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.models._arrays import Flags, Ints
from prudens.system.loans.files import SplitRegister
from prudens.system.loans.settings import LoanSettings
from prudens.system.loans.treatments import COUNTED, treatments

# The mix of loans, and their moves, are read from a sample of at least this many.
_LEAST_SAMPLE = 250_000


@dataclass(frozen=True, kw_only=True)
class Register:
    """The banks' current loans, ready to be read one bank at a time. It can be kept."""

    # The banks that have performing loans, each with a PD, in order.
    banks: list[str]
    # Those that are stopped, because a performing loan has none.
    without_pd: list[str]
    files: SplitRegister
    ratings: list[str]
    # None stands for loans with no sector.
    sectors: list[str | None]
    # By cell of the files: places in `ratings`, `sectors` and `TREATMENTS`.
    rating: Ints
    sector: Ints
    treatment: Ints
    # Whether the cell's rating has a part in the distribution of losses.
    is_rated: Flags

    @classmethod
    def of(cls, files: SplitRegister, settings: LoanSettings) -> "Register":
        """Class the loans by the settings. No bank is stopped yet."""
        cells = files.cells
        treatment, is_rated = treatments(cells, settings), ~cells["rating"].isin(settings.left_out)
        mapped = cells["rating"].map(settings.mapped).where(is_rated, cells["rating"])
        rating, ratings = pd.factorize(mapped, sort=True)
        sector, sectors = pd.factorize(cells["sector"], sort=True)
        return cls(
            banks=list(cells["bank"][treatment == COUNTED].unique()),
            without_pd=[],
            files=files,
            ratings=list(ratings),
            sectors=[None, *sectors],
            rating=rating.astype(np.int64),
            sector=sector.astype(np.int64) + 1,
            treatment=treatment,
            is_rated=is_rated.to_numpy(),
        )

    @property
    def one_in(self) -> int:
        """A power of two, n, such that one borrower in n makes a large enough sample."""
        return 1 << max(0, int(self.files.cells["loans"].sum() // _LEAST_SAMPLE).bit_length() - 1)
