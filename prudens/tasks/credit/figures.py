"""The columns that every table of losses shares."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from prudens.models.creditrisk import Banding, LossDistribution, Portfolio, loss_distribution
from prudens.schemas.errors import PrudensError
from prudens.tasks.credit.settings import CreditSettings

Row = dict[str, Any]

# The amounts that add up over banks.
_SUMMED = [
    "exposure",
    "expected_loss",
    "var",
    "es",
    "provisions",
    "required_capital",
    "provision_gap",
    "error_bound",
]


@dataclass(frozen=True)
class Cover:
    """What stands against a book's losses."""

    provisions: float
    required_capital: float
    provision_gap: float

    @property
    def total(self) -> float:
        return self.provisions + self.required_capital - self.provision_gap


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


def loss_rows(losses: LossDistribution, cover: Cover, months: float, **labels: object) -> list[Row]:
    """Return the losses and the cover as a row for each confidence level."""
    common = labels | vars(cover)
    common |= {"exposure": losses.book.exposure.sum(), "expected_loss": losses.expected_loss}
    return [
        _with_surplus(common | {"level": level, "var": var, "es": es, "error_bound": error}, months)
        for level, var, es, error in zip(
            losses.levels, losses.var, losses.es, losses.error_bound, strict=True
        )
    ]


def summed_rows(rows: pd.DataFrame, months: float, by: list[str], *more: str) -> list[Row]:
    """Add up the banks' rows. The sum's shares are thus their means, weighted by exposure."""
    sums = rows[rows["exposure"] > 0].groupby(by, dropna=False)[[*_SUMMED, *more]].sum()
    return [_with_surplus(row, months) for row in sums.reset_index().to_dict("records")]


def _with_surplus(row: dict[Any, Any], months: float) -> Row:
    cover = Cover(row["provisions"], row["required_capital"], row["provision_gap"])
    surplus, exposure = cover.total - row["var"], row["exposure"]
    shares = (
        {"var_share": row["var"] / exposure, "surplus_share": surplus / exposure}
        if exposure
        else {}
    )
    return row | shares | {"surplus": surplus, "horizon_months": months}
