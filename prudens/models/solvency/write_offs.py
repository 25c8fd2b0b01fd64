"""What whole banks write off, in the register and outside it, in a scenario or on random paths."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models.outlook import Severity
from prudens.models.solvency.books import Books
from prudens.models.solvency.future import Future
from prudens.models.solvency.losses import LEAD, NOTCH, Climate, Losses
from prudens.models.solvency.projection import Sheets
from prudens.models.solvency.scenario import Scenario, levels


@dataclass(frozen=True)
class Credit:
    """The banks' loans. Each array has one value a bank."""

    # The balance that is in no register, and the share of it that the baseline loses in a year.
    unlisted: Floats
    loss_rate: float
    # What is held against the performing loans, and what is taken as lost on the defaulted ones.
    allowance: Floats
    taken: Floats
    # The yearly provisions that `Sheets.income` is already net of, at most.
    provided: Floats
    # The register, the places of its banks, and whether each segment is in foreign currency.
    books: Books | None = None
    lenders: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    foreign: Flags = field(default_factory=lambda: np.zeros(1, bool))
    # A foreign-currency loan's hazard is multiplied by (1 + depreciation) to this power.
    fx_elasticity: float = 3.0


@dataclass(frozen=True)
class WriteOffs:
    """The banks' loan losses, as the two arrays that `provide` takes.

    The first holds the write-offs that are foreseen, and the second the running total of the
    others. Both are quarters by paths by banks.
    """

    sheets: Sheets
    credit: Credit
    future: Future
    # A bank's size at the end of each of the future's quarters, as a multiple of today's.
    sizes: Floats

    def in_scenario(self, scenario: Scenario, size: Floats) -> tuple[Floats, Floats]:
        """Return the losses of a scenario. Each row of `size` is a multiple of its shocks."""
        base, quarters, credit = self.future.baseline, len(self.sizes), self.credit

        def scaled(multiples: Any) -> Floats:
            more = np.multiply.outer(size[:, 0], levels(multiples, quarters) - 1)
            return np.asarray((1 + more).clip(0))

        cycle, everywhere = scaled(scenario.cycle), scaled(scenario.pd_multiple)
        notches = size[:, 0] * scenario.downgrade
        dearer = (1 + size * levels(scenario.depreciation, quarters)).clip(0.01)
        # A stronger currency makes nobody safer.
        strained = dearer.clip(1) ** credit.fx_elasticity
        foreign = np.multiply.outer(strained * dearer - 1, self.sheets.foreign_share)
        unlisted = (cycle * everywhere * NOTCH ** notches[:, None])[..., None] * (1 + foreign)
        if (books := credit.books) is None:
            return self._with_unlisted(unlisted, 0.0, 0.0)
        own = levels(
            1.0 if scenario.segment_multiples is None else scenario.segment_multiples, quarters
        )
        own = np.broadcast_to(own, (len(credit.foreign), quarters))
        abroad = credit.foreign & bool((dearer != 1).any())
        alike, groups = np.unique(np.column_stack([abroad, own]), axis=0, return_inverse=True)
        abroad, haircut = alike[:, 0] > 0, size * levels(scenario.collateral_haircut, quarters)
        multiples = scaled(alike[:, 1:]).transpose(0, 2, 1) * everywhere[..., None]
        climate = Climate(
            base.hazards * cycle[..., None],
            cycle,
            base.severity.strained(np.log(cycle.clip(1e-9)), haircut.clip(max=1), base.usual_lgd),
            notches,
            groups,
            multiples * np.where(abroad, strained[..., None], 1),
            np.where(abroad, dearer[..., None], 1),
            base.moves,
            base.months,
        )
        losses = Losses(books, climate)
        surprises = self._beyond_taken(losses)
        if scenario.largest_borrowers:
            lost = losses.single_losses * (books.singles.rank < scenario.largest_borrowers)
            lost = lost * climate.balances[:, :1, groups[books.singles.segment]]
            surprises = surprises + losses.by_bank((1 - losses.single_chances).clip(0), lost)
        return self._with_unlisted(unlisted, losses.expected(), surprises)

    def on_paths(
        self, paths: slice, luck: Floats, random: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Return the losses on some paths. `luck` is a uniform draw for each single borrower."""
        future, pressure = self.future, self.future.multiples[paths]
        if (books := self.credit.books) is None:
            return self._with_unlisted(pressure[..., None], 0.0, 0.0)
        ones = np.ones((1, 1, 1))
        severity = Severity(*(values[paths] for values in vars(future.severity).values()))
        climate = Climate(
            future.hazards[paths],
            pressure,
            severity.averaged(future.common[paths]),
            np.zeros(len(pressure)),
            np.zeros(len(self.credit.foreign), np.int64),
            ones,
            ones,
            future.moves,
            future.months,
        )
        losses = Losses(books, climate)
        expected, chances = losses.expected(), losses.single_chances
        large = losses.by_bank(chances, losses.single_losses)
        fallen = losses.by_bank(luck[:, None] < chances, losses.single_losses)
        # The other borrowers' losses are a gamma process, with their mean and their spread.
        rest = expected - np.diff(large, axis=1, prepend=0)
        # A rest that is only rounding would use up random numbers, and so change every later draw.
        rest[rest <= 1e-9 * expected] = 0
        lump = np.maximum(books.lump, 1e-9 * self.sheets.total_assets[self.credit.lenders])
        chance = np.cumsum(lump * random.standard_gamma(rest / lump) - rest, axis=1)
        surprises = self._beyond_taken(losses) + fallen - large + chance
        return self._with_unlisted(pressure[..., None], expected, surprises)

    def _beyond_taken(self, losses: Losses) -> Floats:
        return np.asarray((losses.on_defaulted() - self.credit.taken[self.credit.lenders]).clip(0))

    def _with_unlisted(
        self, multiples: Floats, listed: Any, surprises: Any
    ) -> tuple[Floats, Floats]:
        """Add the loans outside the register, and put the quarters first in both results."""
        credit = self.credit
        gone = np.cumsum(credit.loss_rate / 4 * multiples, axis=1).clip(max=1)
        write_offs = np.diff(gone, axis=1, prepend=0) * credit.unlisted
        write_offs[..., credit.lenders] += listed
        others = np.zeros(write_offs.shape)
        others[..., credit.lenders] = surprises
        return write_offs.swapaxes(0, 1) * self.sizes, others.swapaxes(0, 1)[:-LEAD]
