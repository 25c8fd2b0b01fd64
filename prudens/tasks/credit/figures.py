"""The columns that every table of losses shares."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from prudens.models.creditrisk import Banding, LossDistribution, Portfolio, loss_distribution
from prudens.schemas.errors import PrudensError
from prudens.schemas.settings.credit import CreditSettings

# The amounts that add up over banks.
SUMMED = ["exposure", "expected_loss", "var", "es", "provisions", "required_capital", "error_bound"]


@dataclass(frozen=True)
class Cover:
    """What stands against a book's losses."""

    provisions: float
    required_capital: float

    @property
    def total(self) -> float:
        return self.provisions + self.required_capital


def distribution(
    book: Portfolio, levels: list[float], settings: CreditSettings
) -> LossDistribution:
    banding = Banding(
        settings.banding,
        settings.loss_unit,
        settings.coverage,
        settings.interpolate,
        settings.tolerance,
    )
    try:
        return loss_distribution(book, levels, banding)
    except ValueError as error:
        if settings.loss_unit is None and settings.banding != "up":
            raise
        raise PrudensError(f"credit.loss_unit is too fine for these loans. {error}") from None


def loss_rows(losses: LossDistribution, cover: Cover, **labels: object) -> list[dict[str, object]]:
    """A row for each level."""
    common = labels | vars(cover)
    common |= {"exposure": losses.book.exposure.sum(), "expected_loss": losses.expected_loss}
    return [
        common | {"level": level, "var": var, "es": es, "error_bound": error}
        for level, var, es, error in zip(
            losses.levels, losses.var, losses.es, losses.error_bound, strict=True
        )
    ]


def with_surplus(rows: pd.DataFrame, months: float) -> pd.DataFrame:
    surplus = rows["provisions"] + rows["required_capital"] - rows["var"]
    exposure = rows["exposure"].replace(0, np.nan)
    return rows.assign(
        surplus=surplus,
        var_share=rows["var"] / exposure,
        surplus_share=surplus / exposure,
        horizon_months=months,
    )


def summed(rows: pd.DataFrame, by: list[str], *more: str) -> pd.DataFrame:
    """The banks' sum, whose shares are the means of theirs weighted by exposure."""
    weighed = rows[rows["exposure"] > 0]
    return weighed.groupby(by, dropna=False)[[*SUMMED, *more]].sum().reset_index()
