"""The settings by which the register is read."""

from typing import Annotated, Any, Literal

from pydantic import Field, model_validator

from prudens.schemas.settings.section import CONFIDENTIAL, Probability, Section
from prudens.system.loans.scales import SCALES, ScaleName

TREATMENTS = ("counted", "excluded_rating", "other_sector", "overdue", "lost", "memorandum")

Months = Annotated[int, Field(ge=1, le=120)]


# Of loans known only by their total: the loss on default, which is that of Basel's foundation
# approach, and the yearly loss where nothing tells it.
USUAL_LGD, USUAL_LOSS_RATE = 0.45, 0.01


class LoanSettings(Section):
    """The part of `[credit]` by which every model reads the register."""

    loan_pd_months: Months = 12
    """Horizon of the `pd` column of `loans`."""

    scale: ScaleName | None = None
    """The register's rating scale, which fills the next five settings where they are not given:
    `uruguay`, `argentina`, `a_to_e`, `agency`, `ifrs9` or `none`. If unset, it is Uruguay's."""
    ratings: dict[str, str] = {"1C": "1", "2A": "2", "2B": "2"}
    """Ratings that count as another, in loans and cohorts. Any other stays as it is."""
    excluded_ratings: list[str] = ["1A", "5"]
    """Ratings that are left out of the distribution, besides those of the next three settings. One
    that none of them lists is taken as riskless."""
    riskless_ratings: list[str] = []
    """Ratings whose loans cannot be lost. They are left out and totalled."""
    non_performing_ratings: list[str] = []
    """Ratings whose loans count as overdue, whatever their status."""
    lost_ratings: list[str] | None = None
    """Ratings whose loans are lost already. If unset, 5, if `excluded_ratings` has it."""
    past_due_days: int = Field(90, ge=1, le=3660)
    """A loan with this many `days_past_due`, or more, is overdue."""
    written_off: Literal["on_balance", "memoranda"] | None = None
    """Whether the register's written-off loans are still `on_balance`, or are `memoranda` already
    charged to capital. Until it is set they count as lost, with a warning."""
    sectors: list[str] = []
    """Restricts the run to loans of these sectors. If empty, all loans count."""
    mortgage_share: Probability = 0.8
    """Share of a mortgage's value that is recovered. Other collateral counts in full."""
    shared_borrowers: bool = True
    """Whether one identifier at two banks is one borrower, or one group. Set to false if each bank
    numbers its own."""
    undrawn_factor: Probability = 0.4
    """The share of `undrawn` that counts as exposure. The default is Basel III's."""
    exempt_sectors: list[str] = []
    """Sectors whose loans do not count towards that limit, such as the government."""
    exempt_ratings: list[str] = []
    """Ratings whose loans do not count towards it, such as those secured by cash."""
    exempt_borrowers: Annotated[list[str], CONFIDENTIAL] = []
    """Borrowers and groups that do not count towards it. Reports give only their number."""

    @property
    def lost(self) -> list[str]:
        """The ratings of lost loans, and those that count as one of them."""
        assumed = [rating for rating in SCALES["uruguay"].lost if rating in self.excluded_ratings]
        return self._with_mapped(assumed if self.lost_ratings is None else self.lost_ratings)

    @property
    def non_performing(self) -> list[str]:
        """The ratings of overdue loans, and those that count as one of them."""
        return self._with_mapped(self.non_performing_ratings)

    @property
    def left_out(self) -> list[str]:
        """Every rating that has no part in the distribution of losses or in the cohorts."""
        riskless = self._with_mapped([*self.excluded_ratings, *self.riskless_ratings])
        return sorted({*riskless, *self.lost, *self.non_performing})

    def _with_mapped(self, ratings: list[str]) -> list[str]:
        return sorted({*ratings, *(given for given, to in self.ratings.items() if to in ratings)})

    def mapped(self, rating: str) -> str:
        return self.ratings.get(rating, rating)

    @model_validator(mode="before")
    @classmethod
    def _fill_from_scale(cls, given: Any) -> Any:
        if not (isinstance(given, dict) and (scale := SCALES.get(str(given.get("scale"))))):
            return given
        return {
            "ratings": scale.merged,
            "excluded_ratings": [],
            "riskless_ratings": list(scale.riskless),
            "non_performing_ratings": list(scale.non_performing),
            "lost_ratings": list(scale.lost),
        } | given
