"""What every section of a run's report draws on."""

from dataclasses import dataclass
from functools import cached_property

from prudens.report.attention import (
    Concern,
    bank_columns,
    bank_concerns,
    by_risk,
    counterparty_concerns,
)
from prudens.report.blocks import Text, Tile, Tiles, Tone
from prudens.report.changes import Comparison, compare
from prudens.report.measures import Measure, system_measures
from prudens.report.ranges import span
from prudens.report.results import Period, Results
from prudens.report.rows import Row
from prudens.report.view_parts import BankColumn
from prudens.report.words import bank_name, unit
from prudens.schemas.language import Language
from prudens.schemas.records import Batch
from prudens.schemas.results import DATA
from prudens.schemas.settings.operations import ReportSettings

# If not every bank can have a page, this many get one, or all that need attention if more.
_RISKIEST = 40


@dataclass(frozen=True)
class ReportContext:
    """The results, options and shared figures from which one report's sections are written."""

    results: Results
    options: ReportSettings
    previous: Period | None
    # By file name.
    batches: dict[str, Batch]
    # Whether borrowers are named.
    borrowers: bool = False

    @cached_property
    def t(self) -> Language:
        return Language(self.options.language)

    @cached_property
    def unit(self) -> str:
        return unit(self.t, self.results)

    @cached_property
    def in_unit(self) -> str:
        return self.t("Amounts in {unit}.", unit=self.unit)

    @cached_property
    def comparison(self) -> Comparison | None:
        if self.previous is None:
            return None
        return compare(self.t, self.results, self.previous, self.options.min_change)

    @cached_property
    def breaches(self) -> dict[str, list[Row]]:
        """Each entity's breaches, the gravest first."""
        found: dict[str, list[Row]] = {}
        for row in self.results.breaches():
            found.setdefault(row.subject, []).append(row)
        return found

    @cached_property
    def bank_concerns(self) -> list[Concern]:
        return bank_concerns(self.t, self.results)

    @cached_property
    def counterparty_concerns(self) -> list[Concern] | None:
        return counterparty_concerns(self.t, self.results)

    @cached_property
    def bank_columns(self) -> list[BankColumn]:
        return bank_columns(self.t, self.results)

    @cached_property
    def banks(self) -> list[str]:
        """The banks that some model would give a page, the riskiest first."""
        names = (name for view in self.results.views() for name in view.banks(self.results))
        return by_risk(names, self.bank_concerns, self.bank_columns)

    @cached_property
    def every_bank(self) -> list[str]:
        """The banking system, and any other holder that needs attention, the riskiest first."""
        roster = {row.bank: row.included for row in self.results.rows("roster", model=DATA)}
        given = [*roster, *self.banks, *(n for column in self.bank_columns for n in column.values)]
        names = [name for name in given if roster.get(name, True)]
        names += [concern.name for concern in self.bank_concerns]
        return by_risk(names, self.bank_concerns, self.bank_columns)

    @cached_property
    def listed(self) -> list[str]:
        """The entities besides banks that get a page, the riskiest first."""
        names = (name for view in self.results.views() for name in view.entities(self.results))
        banks = set(self.banks)
        return [name for name in dict.fromkeys(names) if name not in banks]

    @cached_property
    def anchors(self) -> dict[str, str]:
        """The anchor of each entity that has a page. A name never becomes part of one."""
        most = self.options.max_pages
        banks = self.banks
        if len(banks) > most:
            banks = banks[: max(len(self.bank_concerns), _RISKIEST)]
        paged = [*banks[:most], *self.listed[:most]]
        return {name: f"entity-{number}" for number, name in enumerate(paged, 1)}

    def money(self, amount: float) -> str:
        return f"{self.t.number(amount)} {self.results.settings.currency}".strip()

    def link(self, name: str, tone: Tone = "plain") -> Text:
        return Text(bank_name(self.t, name), tone, self.anchors.get(name, ""))

    def tiles(self, model: str) -> list[Tiles]:
        """Return a model's figures for the whole system."""
        found = system_measures(self.t, self.results, model)
        return [Tiles([self.tile(each, Text(each.label)) for each in found])] if found else []

    def tile(self, measure: Measure, label: Text) -> Tile:
        if measure.range:
            # The error of the simulation is nothing beside the range.
            ends = self.t("90% range: {span}", span=span(self.t, *measure.range, measure.kind))
            value, meaning = self.t.show(measure.value, measure.kind), f"{measure.meaning}; {ends}"
            return Tile(label, value, meaning, change=self._change(measure), name=measure.name)
        shown = self.t.show(measure.value, measure.kind, measure.error)
        value, error = (shown, "") if shown.startswith("(") else shown.partition(" ")[::2]
        return Tile(label, value, measure.meaning, error, self._change(measure), name=measure.name)

    def _change(self, measure: Measure) -> Text | None:
        changes = self.comparison.changes if self.comparison else []
        change = next((each for each in changes if each.now == measure), None)
        if change is None:
            return None
        before = self.t.show(change.before.value, measure.kind)
        if change.before.members != measure.members:
            before += self.t(", with other members")
        if before == self.t.show(measure.value, measure.kind):
            return Text(self.t("unchanged"), "quiet")
        if not change.material:
            return Text(self.t("≈ was {before}", before=before), "quiet")
        tone: Tone = "bad" if change.worsening > 0 else "quiet"
        if change.rise > 0:
            return Text(self.t("▲ up from {before}", before=before), tone)
        return Text(self.t("▼ down from {before}", before=before), tone)
