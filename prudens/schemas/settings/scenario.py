"""A scenario, as a table of the settings gives it."""

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Annotated

from pydantic import Field

from prudens.schemas.settings.section import Probability, Section, names_a_period

# Names the scenario in which nothing is changed.
BASELINE = "baseline"

_Filled = Field(min_length=1)
_Multiple = Annotated[float, Field(ge=0, le=1000)]
_Multiples = _Multiple | Annotated[list[_Multiple], _Filled]
_Shares = Probability | Annotated[list[Probability], _Filled]
_Rise = Annotated[float, Field(gt=-1, le=10)]
_Shift = Annotated[float, Field(gt=-1, lt=1)]
_Scale = Annotated[float, Field(ge=0, le=1e6)]


class Scenario(Section):
    """One named scenario. A number strikes in the first quarter and stays. A list gives each
    quarter's level, and its last one holds. Whatever is not set stays as in the baseline."""

    factors: dict[str, float | Annotated[list[float], _Filled]] = {}
    """Values or paths of series of `macro_factors`, in their own units."""
    factors_now: dict[str, float] = {}
    """Today's values of those series, where `macro_factors` does not have them."""
    period: date | None = None
    """Last day of a past period whose factors are the starting point, such as 2002-09-30."""
    replay: date | None = None
    """The first quarter of a past stretch to live through again, such as "2001Q4"."""
    pd_multiple: _Multiples = 1.0
    """Multiplies the PD of every loan."""
    pd_by_sector: dict[str, _Multiples] = {}
    """By sector, a further multiple of the PDs of the register's loans."""
    pd_by_rating: dict[str, _Multiples] = {}
    """The same, by today's rating."""
    pd_by_currency: dict[str, _Multiples] = {}
    """The same, by currency."""
    downgrade: float = Field(0.0, ge=0, le=20)
    """Notches by which every loan is downgraded; 0.3 takes 30% of them down one. A notch doubles a
    PD that comes from no rating."""
    collateral_haircut: _Shares = 0.0
    """The share of its value that all collateral loses."""
    largest_borrowers: int = Field(0, ge=0, le=100)
    """How many of each bank's borrowers or groups default: those that would cost it most."""
    fail: list[str] = []
    """Banks and counterparties that fail. Their creditors lose on their claims."""
    pd_scale: _Scale = 1.0
    """Multiplies every counterparty's one-year PD."""
    pd_scales: dict[str, _Scale] = {}
    """By counterparty, a multiple in place of `pd_scale`."""
    pds: dict[str, Probability] = {}
    """By counterparty, a one-year PD in place of its own."""
    rate_shift: _Shift | Annotated[list[_Shift], _Filled] = 0.0
    """The rise in interest rates: 0.02 is two points."""
    securities_haircut: _Shares = 0.0
    """The fall in the price of securities, beyond what rates do."""
    depreciation: _Rise | Annotated[list[_Rise], _Filled] = 0.0
    """How much more foreign currency costs: 0.3 is 30%."""
    income_cut: _Shares = 0.0
    """The share of its income before provisions that a bank loses."""
    deposit_run: Probability = 0.0
    """The share of deposits that leaves in 30 days. No built-in model applies it."""

    @property
    def shocks(self) -> dict[str, object]:
        """The settings in which it departs from the baseline."""
        fields = type(self).model_fields
        return {name: value for name, value in self if value != fields[name].default}


def refuse_reserved_names(names: Iterable[str], periods: bool = True) -> None:
    """Refuse a scenario whose results could not be told from the baseline's or a past period's."""
    for name in names:
        if name in ("", BASELINE) or (periods and names_a_period(name)):
            raise ValueError(
                f"the name '{name}' is empty, the baseline's or a past period's. "
                "Give the scenario another."
            )


def overlaid(shared: Mapping[str, Scenario], own: Mapping[str, Scenario]) -> dict[str, Scenario]:
    """Return the scenarios of `[scenarios]` and of a model's own table, in order of name.

    Where both have a name, the shocks in the model's table are laid over the others.
    """
    found = dict(shared)
    for name, given in own.items():
        under = found.get(name, Scenario())
        factors = {"factors": under.factors | given.factors}
        found[name] = under.model_copy(update=given.shocks | factors)
    return dict(sorted(found.items()))
