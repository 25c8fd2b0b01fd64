"""A banking system with its loans and the outlook: scenarios, reverse stress and random paths."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models.solvency.future import Future
from prudens.models.solvency.losses import LEAD, provide
from prudens.models.solvency.projection import Projection, Rules, Sheets, Shocks, project
from prudens.models.solvency.scenario import ShockPaths, levels
from prudens.models.solvency.write_offs import Credit, WriteOffs

# The most paths times banks that are held in memory at once.
_CELLS_AT_ONCE = 40_000
# Reverse stress tries this many sizes of a scenario.
_REVERSE_STEPS = 64
# Degrees of freedom of the Student-t shocks to income.
_INCOME_DEGREES = 4


@dataclass(frozen=True)
class Outcome:
    """A scenario's projection, and its write-offs as quarters by paths by banks."""

    projection: Projection
    write_offs: Floats


@dataclass(frozen=True)
class Draws:
    """The banks' breaches and ratios on random paths."""

    # Paths by banks, as `Projection.first_breach`.
    first_breach: Ints
    # The main ratio, as quarters by paths by banks; and that of a set of banks together.
    ratio: Any
    joint_ratio: Floats


@dataclass(frozen=True)
class System:
    """A banking system: its balance sheets, loans, paths of the credit cycle and rules.

    >>> one, none = np.ones(1), np.zeros(1)
    >>> credit = Credit(1000 * one, 0.02, allowance=20 * one, taken=none, provided=none)
    >>> system = System(Sheets([120], [1500], rwa=1000), credit, Future.calm(quarters=4))
    >>> system.run(ShockPaths(pd_multiple=1.5)).projection.ratio.ravel().round(4)
    array([0.12  , 0.1025, 0.095 , 0.0875, 0.08  ])
    >>> system.reverse(ShockPaths(pd_multiple=2)).round(3)
    array([0.5])
    """

    sheets: Sheets
    credit: Credit
    future: Future
    rules: Rules = field(default_factory=Rules)
    # Lenders by borrowers: what each bank loses if another fails.
    interbank: Any = None
    # What each bank loses in the first quarter on entities that have failed already.
    prior_losses: Any = 0.0

    @property
    def quarters(self) -> int:
        return int(self.future.common.shape[1] - LEAD)

    def run(self, scenario: ShockPaths, sizes: Floats | None = None) -> Outcome:
        """Project a scenario. With `sizes`, each path has its shocks at one of these multiples."""
        size = np.ones((1, 1)) if sizes is None else sizes[:, None]
        write_offs, unexpected = self._write_offs.in_scenario(scenario, size)
        paths = {
            name: (size * levels(getattr(scenario, name), self.quarters)).T[..., None]
            for name in ("depreciation", "rate_shift", "income_cut", "securities_haircut")
        }
        paths["depreciation"] = paths["depreciation"].clip(-0.99)
        markets = Shocks(**paths, fail=scenario.fail)
        found = self._project(write_offs, unexpected, markets, scenario.counterparty_losses)
        return Outcome(found, write_offs[:-LEAD] + np.diff(unexpected, axis=0, prepend=0))

    def reverse(self, scenario: ShockPaths, most: float = 10.0) -> Floats:
        """Return the least multiple of a scenario's shocks that takes each bank under a minimum.

        It is NaN where `most` does not. Failures and defaults by name are not scaled.
        """
        # The multiples lie closer together near 0, since an error there matters more.
        sizes = most * np.linspace(0, 1, _REVERSE_STEPS) ** 2
        step = max(1, _CELLS_AT_ONCE // len(self.sheets.capital))
        room = np.concatenate(
            [
                self.run(scenario, sizes[n : n + step]).projection.headroom
                for n in range(0, len(sizes), step)
            ],
            axis=1,
        )
        under = (room < 0).any(axis=0)
        first, banks = under.argmax(axis=0), np.arange(under.shape[1])
        last = (first - 1).clip(0)
        above, below = room[:, last, banks], room[:, first, banks]
        # Each quarter's headroom is nearly linear between two multiples, though the minimum over
        # quarters is not. So each quarter is interpolated, and the first to cross 0 counts.
        crosses = (below < 0) & (above > 0)
        share = np.divide(above, above - below, out=1.0 * (below >= 0), where=crosses).min(axis=0)
        return np.where(
            under.any(axis=0), sizes[last] + share * (sizes[first] - sizes[last]), np.nan
        )

    def draw(self, joint: Flags, income_spread: Floats, paths: int, seed: int = 0) -> Draws:
        """Project the first `paths` of the future, with random defaults and shocks to income.

        Both arrays have one value a bank. `joint` flags the banks whose combined ratio is wanted,
        and `income_spread` is the scale of the shock to a year's income.
        """
        books, step = self.credit.books, max(1, _CELLS_AT_ONCE // len(joint))
        keys: list[int] = books.large.key.tolist() if books else []
        # The draws are seeded by the borrower, so that it defaults at all its banks at once.
        uniforms = np.array([np.random.default_rng([seed, 0, k]).random(paths) for k in keys])
        uniforms = uniforms.reshape(len(keys), paths).T
        found = []
        for first in range(0, paths, step):
            block = slice(first, min(paths, first + step))
            loss_stream, income_stream = np.random.default_rng([seed, 1, first]).spawn(2)
            write_offs, unexpected = self._write_offs.on_paths(block, uniforms[block], loss_stream)
            years = income_stream.standard_t(
                _INCOME_DEGREES, (-(-self.quarters // 4), *unexpected.shape[1:])
            )
            income_shock = np.repeat(years, 4, axis=0)[: self.quarters] * income_spread / 4
            each = self._project(write_offs, unexpected, Shocks(extra_income=income_shock), 0.0)
            capital, assets = joint_terms(each, joint)
            found.append((each.first_breach, each.ratio.astype(np.float32), capital / assets))
        breaches, ratios, together = zip(*found, strict=True)
        return Draws(np.concatenate(breaches), np.hstack(ratios), np.hstack(together))

    def _project(
        self, write_offs: Floats, unexpected: Floats, shocks: Shocks, named: Any
    ) -> Projection:
        at_once = (np.arange(self.quarters) == 0)[:, None, None]
        shocks = replace(
            shocks,
            provisions=provide(write_offs, unexpected, self.credit.allowance),
            extra_income=np.add(shocks.extra_income, self._added_back),
            counterparty_losses=at_once * (self.prior_losses + np.asarray(named)),
        )
        return project(self.sheets, shocks, self.rules, self.quarters, self.interbank)

    @cached_property
    def _added_back(self) -> Floats:
        """The baseline's provisions that reported income is already net of, to count them once."""
        losses = self._write_offs.in_scenario(ShockPaths(), np.ones((1, 1)))
        made = np.cumsum(provide(*losses, self.credit.allowance), axis=0)
        usual = (
            np.cumsum(self._write_offs.sizes[: self.quarters], axis=0) * self.credit.provided / 4
        )
        return np.diff(np.minimum(made, usual), axis=0, prepend=0)

    @property
    def _write_offs(self) -> WriteOffs:
        sizes = self.rules.sizes(self.quarters + LEAD)[1:, None, None]
        return WriteOffs(self.sheets, self.credit, self.future, sizes)


def joint_terms(projection: Projection, banks: Flags) -> tuple[Floats, Floats]:
    """Return the summed capital and risk-weighted assets of some banks, as quarters by paths.

    If any of them has no risk-weighted assets, return their Tier 1 capital and total assets.
    """
    if projection.weighted[banks].all():
        return projection.capital[..., banks].sum(axis=2), projection.rwa[..., banks].sum(axis=2)
    return projection.tier1[..., banks].sum(axis=2), projection.total_assets[..., banks].sum(axis=2)
