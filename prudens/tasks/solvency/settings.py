"""The `[solvency]` settings."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, model_validator

from prudens.schemas.errors import PrudensError
from prudens.schemas.names import fold, suggestion
from prudens.schemas.settings import Settings
from prudens.schemas.settings.scenario import BASELINE, Scenario, overlaid, refuse_reserved_names
from prudens.schemas.settings.section import Probability, Section

if TYPE_CHECKING:
    from prudens.tasks.solvency.files import Paths

ADVERSE, SEVERE = "adverse", "severe"
BUILT_IN = (BASELINE, ADVERSE, SEVERE)


class SolvencySettings(Section):
    """Each bank's capital ratio, quarter by quarter, under scenarios and on random paths."""

    quarters: int = Field(12, ge=1, le=40)
    """The horizon."""
    minimum_ratio: Probability = 0.08
    """The legal minimum of capital over risk-weighted assets."""
    minimum_leverage: Probability = 0.03
    """The legal minimum of Tier 1 capital over total assets."""
    buffer: Probability = 0.025
    """The buffer above `minimum_ratio` or, for a bank with no `rwa`, above `minimum_leverage`."""
    tax_rate: float = Field(0.25, ge=0, lt=1)
    """Tax on the profit since the start. A loss earns back no more than was paid."""
    payout: Probability = 0.3
    """The share of profit after tax that is paid out, as far as the buffer allows."""
    growth: Probability | None = None
    """Yearly growth of assets, income and loan losses. If unset, the median bank's last year's."""
    loss_rate: Probability | None = None
    """The share of loans outside the register that the baseline loses in a year. If unset, 45% of
    the cohorts' default rate, or 1% with no cohorts; or the register's rate if that is higher."""
    duration: float = Field(3.0, ge=0, le=50)
    """The duration of securities, in years, of a bank that gives none."""
    home_currency: str = ""
    """The currency that depreciates, if it is not `base_currency`."""
    foreign_share: Probability = 0.0
    """The share of its assets that a bank outside the register has in foreign currency."""
    fx_elasticity: float = Field(3.0, ge=0, le=20)
    """A depreciation d multiplies the PD of a loan in foreign currency by (1 + d) to this power. An
    assumption."""

    scenarios: dict[str, Scenario] = {}
    """Scenarios for solvency alone, with the keys of `[scenarios.NAME]`. One that is named
    `adverse` or `severe`, here or there, replaces the built-in one."""
    scenario_files: list[str] = []
    """CSV files of scenarios in the Federal Reserve's layout, from the project's folder. They give
    `factors` and `factors_now`, to which a table of the same name may add."""
    sensitivities: dict[str, float] = {"Unemployment rate": 0.25}
    """By series, the change in the logarithm of PDs for each unit that it rises. They apply to a
    scenario that moves none of the factors of `[credit]`. An assumption."""
    rate_series: str = ""
    """A series of the scenarios' `factors`, in percent, whose change is a `rate_shift`."""
    test_scenario: str | Annotated[list[str], Field(min_length=1)] = ADVERSE
    """One scenario, or a list. A bank that falls under a minimum in any of them, or in the
    baseline, is in breach."""

    deposit_runs: bool = True
    """Whether deposits run from a bank under its buffer."""
    run_rate: Probability = 0.1
    """The share of its deposits that a bank under its minimum loses each quarter. An assumption."""
    run_cost: Probability = 0.03
    """What the funds that replace them cost a year, beyond the deposits. An assumption."""
    fire_sales: bool = True
    """Whether the securities that are sold to meet a run lower the price of all."""
    price_impact: Probability = 0.25
    """The fall in that price if every bank sold all that it holds. An assumption."""
    interbank: bool = True
    """Whether the interbank debts of a bank with no capital are written down, by `[contagion]`."""

    paths: int = Field(10_000, ge=1000, le=200_000)
    """How many random paths give the probability of a breach. Over 200 banks get fewer."""

    def with_files(self, folder: Path) -> Self:
        scenarios = dict(self.scenarios)
        for name, read in self._read_files(folder).items():
            if fold(name) == BASELINE:
                name = f"{name} (file)"
            given = scenarios.get(name, Scenario())
            paths = {"factors": read.factors | given.factors}
            scenarios[name] = given.model_copy(
                update=paths | {"factors_now": read.now | given.factors_now}
            )
        return self.model_copy(update={"scenarios": scenarios})

    def check_scenarios(self, shared: Collection[str]) -> None:
        known = {*BUILT_IN, *self.scenarios, *shared}
        for name in self.tests:
            if name not in known:
                raise PrudensError(
                    f"solvency.test_scenario names '{name}', which is no scenario. "
                    f"{suggestion(name, known)}"
                )

    @property
    def tests(self) -> list[str]:
        return [self.test_scenario] if isinstance(self.test_scenario, str) else self.test_scenario

    def _read_files(self, folder: Path) -> "dict[str, Paths]":
        if not self.scenario_files:
            return {}
        # Imported only now, so that commands start quickly.
        from prudens.tasks.solvency.files import read_scenarios

        return read_scenarios(folder, self.scenario_files)

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        refuse_reserved_names(self.scenarios, periods=False)
        return self


def own_scenarios(settings: Settings) -> dict[str, Scenario]:
    """Return the named scenarios that reach solvency."""
    return overlaid(settings.scenarios, settings.section(SolvencySettings).scenarios)
