"""A banking system with its loans and the outlook: scenarios, reverse stress and random paths."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from prudens.models._arrays import Flags, Floats, Ints
from prudens.models.outlook import Severity
from prudens.models.solvency.books import Books
from prudens.models.solvency.losses import LEAD, NOTCH, Climate, Losses, provide
from prudens.models.solvency.projection import Projection, Rules, Sheets, Shocks, project
from prudens.models.solvency.scenario import Scenario, levels

# Paths by banks that are worked out at once.
_AT_ONCE = 40_000
# Reverse stress tries this many sizes of a scenario.
_SIZES = 64
# Degrees of freedom of the surprises in income.
_TAILS = 4


@dataclass(frozen=True)
class Future:
    """Paths of the cycle, from the outlook. Arrays are paths by quarters, `LEAD` beyond the end."""

    hazards: Floats
    # The hazard of the system's mix of ratings.
    common: Floats
    severity: Severity
    usual_lgd: float = 1.0
    moves: Floats | None = None
    months: int = 3

    @classmethod
    def calm(cls, quarters: int) -> "Future":
        """Return one path, with no ratings, on which nothing moves."""
        ones = np.ones((1, quarters + LEAD))
        state = Severity(0 * ones[:, :1], *[ones[:, :1]] * 3)
        return cls(ones[..., None][..., :0], ones, state)

    @cached_property
    def baseline(self) -> "Future":
        """The median of the paths, quarter by quarter."""

        def median(values: Floats) -> Floats:
            return np.median(values, axis=0, keepdims=True) if values.size else values[:1]

        # The slope is highest in the middle, so its own median is no path's.
        drawn = self.severity.averaged(np.ones(self.common.shape))
        middle = np.argsort(drawn.intercept + drawn.slope / 2, axis=0)[len(self.common) // 2]
        line = drawn.intercept[middle], drawn.slope[middle]
        state = Severity(*line, median(drawn.mortgages), median(drawn.other))
        return replace(
            self, hazards=median(self.hazards), common=median(self.common), severity=state
        )

    @cached_property
    def multiples(self) -> Floats:
        """The common hazard of each path over the baseline's."""
        return self.common / self.baseline.common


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
class Outcome:
    """A scenario's projection, and its write-offs as quarters by paths by banks."""

    projection: Projection
    write_offs: Floats


@dataclass(frozen=True)
class Draws:
    """What befalls the banks on random paths."""

    # Paths by banks, as `Projection.first_breach`.
    first_breach: Ints
    # The main ratio, as quarters by paths by banks; and that of a set of banks together.
    ratio: Any
    joint_ratio: Floats


@dataclass(frozen=True)
class System:
    """Banks whose capital can be projected.

    >>> one, none = np.ones(1), np.zeros(1)
    >>> credit = Credit(1000 * one, 0.02, allowance=20 * one, taken=none, provided=none)
    >>> system = System(Sheets([120], [1500], rwa=1000), credit, Future.calm(quarters=4))
    >>> system.run(Scenario(pd_multiple=1.5)).projection.ratio.ravel().round(4)
    array([0.12  , 0.1025, 0.095 , 0.0875, 0.08  ])
    >>> system.reverse(Scenario(pd_multiple=2)).round(3)
    array([0.5])
    """

    sheets: Sheets
    credit: Credit
    future: Future
    rules: Rules = field(default_factory=Rules)
    # As `project` takes it; and what each bank loses, at once, on those that have failed already.
    interbank: Any = None
    prior_losses: Any = 0.0

    @property
    def quarters(self) -> int:
        return int(self.future.common.shape[1] - LEAD)

    def run(self, scenario: Scenario, sizes: Floats | None = None) -> Outcome:
        """Project a scenario. With `sizes`, each path has its shocks at one of these multiples."""
        size = np.ones((1, 1)) if sizes is None else sizes[:, None]
        write_offs, surprises = self._scenario_losses(scenario, size)
        dearer, shift, cut = (
            (size * levels(path, self.quarters)).T[..., None]
            for path in (scenario.depreciation, scenario.rate_shift, scenario.income_cut)
        )
        markets = Shocks(
            depreciation=dearer.clip(-0.99), rate_shift=shift, income_cut=cut, fail=scenario.fail
        )
        found = self._project(write_offs, surprises, markets, scenario.counterparty_losses)
        return Outcome(found, write_offs[:-LEAD] + np.diff(surprises, axis=0, prepend=0))

    def reverse(self, scenario: Scenario, most: float = 10.0) -> Floats:
        """Return the least multiple of a scenario's shocks that takes each bank under a minimum.

        It is NaN where `most` does not. Failures and defaults by name are not scaled.
        """
        # Closer near 0, since an error there matters more.
        sizes = most * np.linspace(0, 1, _SIZES) ** 2
        step = max(1, _AT_ONCE // len(self.sheets.capital))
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
        # Each quarter's headroom is nearly straight within a step, though their least is not.
        share = np.where(below < 0, above.clip(0) / (above - below).clip(1e-300), 1).min(axis=0)
        return np.where(
            under.any(axis=0), sizes[last] + share * (sizes[first] - sizes[last]), np.nan
        )

    def draw(self, joint: Flags, income_spread: Floats, paths: int, seed: int = 0) -> Draws:
        """Project the first `paths` of the future, with chance in defaults and in income.

        `income_spread` is the scale of each bank's surprise in a year's income. `joint` marks the
        banks whose ratio is also wanted together.
        """
        books, step = self.credit.books, max(1, _AT_ONCE // len(joint))
        keys: list[int] = books.singles.key.tolist() if books else []
        # One borrower of two banks defaults at both at once.
        luck = np.array([np.random.default_rng([seed, 0, k]).random(paths) for k in keys])
        luck = luck.reshape(len(keys), paths).T
        found = []
        for first in range(0, paths, step):
            some = slice(first, min(paths, first + step))
            lumps, incomes = np.random.default_rng([seed, 1, first]).spawn(2)
            write_offs, surprises = self._drawn_losses(some, luck[some], lumps)
            years = incomes.standard_t(_TAILS, (-(-self.quarters // 4), *surprises.shape[1:]))
            surprise = np.repeat(years, 4, axis=0)[: self.quarters] * income_spread / 4
            each = self._project(write_offs, surprises, Shocks(extra_income=surprise), 0.0)
            above, below = joint_terms(each, joint)
            found.append((each.first_breach, each.ratio.astype(np.float32), above / below))
        breaches, ratios, together = zip(*found, strict=True)
        return Draws(np.concatenate(breaches), np.hstack(ratios), np.hstack(together))

    def _project(
        self, write_offs: Floats, surprises: Floats, shocks: Shocks, named: Any
    ) -> Projection:
        at_once = (np.arange(self.quarters) == 0)[:, None, None]
        shocks = replace(
            shocks,
            provisions=provide(write_offs, surprises, self.credit.allowance),
            extra_income=np.add(shocks.extra_income, self._added_back),
            counterparty_losses=at_once * (self.prior_losses + np.asarray(named)),
        )
        return project(self.sheets, shocks, self.rules, self.quarters, self.interbank)

    @cached_property
    def _added_back(self) -> Floats:
        """The baseline's provisions, as far as the income that was reported is net of them."""
        losses = self._scenario_losses(Scenario(), np.ones((1, 1)))
        made = np.cumsum(provide(*losses, self.credit.allowance), axis=0)
        usual = np.cumsum(self._sizes[: self.quarters], axis=0) * self.credit.provided / 4
        return np.diff(np.minimum(made, usual), axis=0, prepend=0)

    @property
    def _sizes(self) -> Floats:
        return self.rules.sizes(self.quarters + LEAD)[1:, None, None]

    def _scenario_losses(self, scenario: Scenario, size: Floats) -> tuple[Floats, Floats]:
        """Return the write-offs that are foreseen, and the running total of the others."""
        base, quarters, credit = self.future.baseline, self.quarters + LEAD, self.credit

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

    def _drawn_losses(
        self, paths: slice, luck: Floats, random: np.random.Generator
    ) -> tuple[Floats, Floats]:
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
        rest = (expected - np.diff(large, axis=1, prepend=0)).clip(0)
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
        return write_offs.swapaxes(0, 1) * self._sizes, others.swapaxes(0, 1)[:-LEAD]


def joint_terms(projection: Projection, banks: Flags) -> tuple[Floats, Floats]:
    """Return the two sides of the capital ratio of some banks together, as quarters by paths.

    If any of them has no risk-weighted assets, they are the two sides of leverage.
    """
    if projection.weighted[banks].all():
        return projection.capital[..., banks].sum(axis=2), projection.rwa[..., banks].sum(axis=2)
    return projection.tier1[..., banks].sum(axis=2), projection.total_assets[..., banks].sum(axis=2)
