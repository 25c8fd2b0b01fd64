"""Each bank's loan losses, inside and outside the register, in a scenario or on random paths."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models.outlook import Severity
from prudens.models.solvency.books import Books
from prudens.models.solvency.future import Future
from prudens.models.solvency.losses import LEAD, NOTCH, CreditConditions, Losses
from prudens.models.solvency.projection import Sheets
from prudens.models.solvency.scenario import ShockPaths, levels


@dataclass(frozen=True)
class Credit:
    """The banks' loans. Each array has one value a bank."""

    # The balance that is in no register, and the share of it that the baseline loses in a year.
    unlisted: Floats
    loss_rate: float
    # The allowance held against the performing loans.
    allowance: Floats
    # The loss already recognised on the defaulted loans.
    taken: Floats
    # The yearly provisions that `Sheets.income` is already net of, at most.
    provided: Floats
    # The register's loans, the index of each of its banks among all banks, and whether each
    # segment is in foreign currency.
    books: Books | None = None
    lenders: Ints = field(default_factory=lambda: np.zeros(0, np.int64))
    foreign: Flags = field(default_factory=lambda: np.zeros(1, bool))
    # A foreign-currency loan's hazard is multiplied by (1 + depreciation) to this power.
    fx_elasticity: float = 3.0


@dataclass(frozen=True)
class WriteOffs:
    """The banks' loan losses, as the two arrays that `provide` takes.

    The first holds each quarter's expected write-offs, and the second the running total of the
    unexpected losses. Both are quarters by paths by banks.
    """

    sheets: Sheets
    credit: Credit
    future: Future
    # A bank's size at the end of each of the future's quarters, as a multiple of today's.
    sizes: Floats

    def in_scenario(self, scenario: ShockPaths, size: Floats) -> tuple[Floats, Floats]:
        """Return a scenario's losses. `size`, paths by 1, scales the shocks on each path."""
        base, quarters, credit = self.future.baseline, len(self.sizes), self.credit

        def scaled(multiples: Any) -> Floats:
            more = np.multiply.outer(size[:, 0], levels(multiples, quarters) - 1)
            return np.asarray((1 + more).clip(0))

        cycle, pd_multiple = scaled(scenario.cycle), scaled(scenario.pd_multiple)
        notches = size[:, 0] * scenario.downgrade
        fx_rate = (1 + size * levels(scenario.depreciation, quarters)).clip(0.01)
        # A stronger currency makes nobody safer.
        fx_stress = fx_rate.clip(1) ** credit.fx_elasticity
        foreign = np.multiply.outer(fx_stress * fx_rate - 1, self.sheets.foreign_share)
        unlisted = (cycle * pd_multiple * NOTCH ** notches[:, None])[..., None] * (1 + foreign)
        if (books := credit.books) is None:
            return self._with_unlisted(unlisted, 0.0, 0.0)
        own = levels(
            1.0 if scenario.segment_multiples is None else scenario.segment_multiples, quarters
        )
        own = np.broadcast_to(own, (len(credit.foreign), quarters))
        in_fx = credit.foreign & bool((fx_rate != 1).any())
        distinct, groups = np.unique(np.column_stack([in_fx, own]), axis=0, return_inverse=True)
        in_fx, haircut = (distinct[:, 0] > 0, size * levels(scenario.collateral_haircut, quarters))
        multiples = scaled(distinct[:, 1:]).transpose(0, 2, 1) * pd_multiple[..., None]
        conditions = CreditConditions(
            base.hazards * cycle[..., None],
            cycle,
            base.severity.strained(np.log(cycle.clip(1e-9)), haircut.clip(max=1), base.usual_lgd),
            notches,
            groups,
            multiples * np.where(in_fx, fx_stress[..., None], 1),
            np.where(in_fx, fx_rate[..., None], 1),
            base.moves,
            base.months,
        )
        losses = Losses(books, conditions)
        unexpected = self._beyond_taken(losses)
        if scenario.largest_borrowers:
            lost = losses.large_losses * (books.large.rank < scenario.largest_borrowers)
            lost = lost * conditions.balances[:, :1, groups[books.large.segment]]
            unexpected = unexpected + losses.by_bank((1 - losses.large_pds).clip(0), lost)
        return self._with_unlisted(unlisted, losses.expected(), unexpected)

    def on_paths(
        self, paths: slice, uniforms: Floats, random: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Return the losses on a slice of the future's paths.

        `uniforms` are paths by large borrowers. One defaults when its cumulative PD passes its own.
        """
        future, cycle = self.future, self.future.multiples[paths]
        if (books := self.credit.books) is None:
            return self._with_unlisted(cycle[..., None], 0.0, 0.0)
        ones = np.ones((1, 1, 1))
        severity = Severity(*(values[paths] for values in vars(future.severity).values()))
        conditions = CreditConditions(
            future.hazards[paths],
            cycle,
            severity.averaged(future.common[paths]),
            np.zeros(len(cycle)),
            np.zeros(len(self.credit.foreign), np.int64),
            ones,
            ones,
            future.moves,
            future.months,
        )
        losses = Losses(books, conditions)
        expected, pds = losses.expected(), losses.large_pds
        large_expected = losses.by_bank(pds, losses.large_losses)
        large_drawn = losses.by_bank(uniforms[:, None] < pds, losses.large_losses)
        # The smaller borrowers' losses are a gamma process, with their mean and variance.
        rest = expected - np.diff(large_expected, axis=1, prepend=0)
        # A rest that is only rounding would use up random numbers, and so change every later draw.
        rest[rest <= 1e-9 * expected] = 0
        scale = np.maximum(books.typical_loss, 1e-9 * self.sheets.total_assets[self.credit.lenders])
        noise = np.cumsum(scale * random.standard_gamma(rest / scale) - rest, axis=1)
        unexpected = self._beyond_taken(losses) + large_drawn - large_expected + noise
        return self._with_unlisted(cycle[..., None], expected, unexpected)

    def _beyond_taken(self, losses: Losses) -> Floats:
        """Return the loss on the defaulted loans beyond what is already recognised."""
        return np.asarray((losses.on_defaulted() - self.credit.taken[self.credit.lenders]).clip(0))

    def _with_unlisted(
        self, multiples: Floats, in_register: Any, unexpected: Any
    ) -> tuple[Floats, Floats]:
        """Add the loans outside the register, and put the quarters first in both results."""
        credit = self.credit
        cumulative = np.cumsum(credit.loss_rate / 4 * multiples, axis=1).clip(max=1)
        write_offs = np.diff(cumulative, axis=1, prepend=0) * credit.unlisted
        write_offs[..., credit.lenders] += in_register
        others = np.zeros(write_offs.shape)
        others[..., credit.lenders] = unexpected
        return write_offs.swapaxes(0, 1) * self.sizes, others.swapaxes(0, 1)[:-LEAD]
