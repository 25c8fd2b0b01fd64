"""The loss of a book of loans on each path of the cycle."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from prudens.models._arrays import Floats, Ints
from prudens.models._checks import checked_levels
from prudens.models._result import Result
from prudens.models.creditrisk.borrowers import Keys
from prudens.models.outlook.cycle import Cycle
from prudens.models.outlook.moves import default_rates
from prudens.models.outlook.severity import COVERS, FLOOR, SPREAD, Severity, above_floor, on_covers

# This many of a book's largest borrowers are drawn one by one.
_DRAWN_SINGLY = 100
# A borrower with a PD of its own takes the paths of the next higher of these, scaled down.
_OWN_PDS = np.geomspace(1e-4, 1, 61)


@dataclass(frozen=True)
class Loans:
    """A book's loans. Each array has one value a loan.

    A cover is what that kind of collateral is expected to fetch, over the balance.
    """

    # The index of the loan's borrower in `Debtors`.
    owner: Ints
    balance: Floats
    mortgage_cover: Floats
    other_cover: Floats
    # The LGD of the unsecured part.
    lgd: Floats


@dataclass(frozen=True)
class Debtors:
    """A book's borrowers. One `key` in two books is one borrower, who defaults in both at once."""

    key: Keys
    # The index of its rating, or -1 if it has a twelve-month `pd` of its own.
    rating: Ints
    pd: Floats


@dataclass(frozen=True)
class Outcomes(Result):
    """A book's loss and number of defaults on each path, and its expected figures."""

    borrowers: int
    balance: float
    loss: Floats
    defaults: Floats
    expected_loss: float
    expected_defaults: float
    expected_defaulted: float

    _axes = {"path": "loss defaults"}

    def __add__(self, other: "Outcomes") -> "Outcomes":
        return Outcomes(*(mine + vars(other)[name] for name, mine in vars(self).items()))

    def tail(self, levels: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """Return VaR at each level, its standard error, and ES."""
        wanted, loss = checked_levels(levels), np.sort(self.loss)
        error = np.sqrt(wanted * (1 - wanted) / len(loss))
        low, var, high = (
            np.quantile(loss, (wanted + side * error).clip(0, 1), method="inverted_cdf")
            for side in (-1, 0, 1)
        )
        beyond = np.array([(loss - each).clip(0).mean() for each in var])
        return var, (high - low) / 2, var + beyond / (1 - wanted)


@dataclass(frozen=True)
class Year:
    """The next twelve months' PDs and recoveries on each path, which all books share.

    `pds` are paths by ratings. `pressure` is each path's hazard for the system's mix of ratings,
    and `severity` has one column.

    >>> from prudens.models.outlook import cohort_history, forecast_cycle, forecast_severity
    >>> cycle = forecast_cycle(cohort_history([10_000] * 20, [100] * 20, months=3))
    >>> year = Year.of(cycle, forecast_severity(cycle))
    >>> owner, ones = np.arange(1000), np.ones(1000)
    >>> debtors = Debtors(owner.astype(np.uint64), rating=0 * owner, pd=0 * ones)
    >>> book = year.outcomes(debtors, Loans(owner, ones, 0 * ones, 0 * ones, lgd=ones))
    >>> round(book.expected_loss, -1)
    40.0
    """

    pds: Floats
    pressure: Floats
    severity: Severity

    @classmethod
    def of(cls, cycle: Cycle, severity: Severity, pds: Floats | None = None) -> "Year":
        """Return the first four quarters of some paths. By default nobody migrates or repays."""
        common = np.exp(cycle.common) * (np.arange(cycle.common.shape[1]) < 4)
        pds = default_rates(cycle.hazards[:, :4]).sum(axis=1) if pds is None else pds
        return cls(pds, common.sum(axis=1) / 4, severity.averaged(common))

    def outcomes(self, debtors: Debtors, loans: Loans, seed: int = 0, name: int = 0) -> Outcomes:
        """Draw a book's defaults and losses. Books of one system share a seed, and differ in name.

        The largest borrowers are drawn singly. The number of the others who default is binomial,
        and their losses are gamma, with the book's own mean and spread.
        """
        pds, column, scale = self._pds(debtors)
        size, grades = len(scale), pds.shape[1]
        owner, part, held = loan_parts(loans)
        owed = np.bincount(loans.owner, loans.balance, size).astype(float)
        exposure = FLOOR * owed + np.bincount(owner, held * self._mean_lgds[part], size)
        mean_pd = pds.mean(axis=0)[column] * scale
        # The mean square of a borrower's loss in default.
        square = exposure**2 + SPREAD * exposure * (owed - exposure)
        large = np.sort(np.argpartition(-square, min(_DRAWN_SINGLY, size - 1))[:_DRAWN_SINGLY])
        small = np.ones(size, bool)
        small[large] = False
        # The small borrowers of each grade are one group, and each large one is its own.
        group, weight = column.copy(), scale * small
        counts = np.bincount(column, weight, grades)
        group[large], weight[large] = grades + np.arange(len(large)), 1.0
        shape = grades + len(large), len(self._mean_lgds)
        table = np.bincount(
            shape[1] * group[owner] + part, weight[owner] * held, shape[0] * shape[1]
        ).reshape(shape)
        used, floor = table.any(axis=0), FLOOR * np.bincount(group, weight * owed, shape[0])
        # What each group loses if it defaults, by path.
        if_default = table[:, used] @ self._lgds[used] + floor[:, None]
        mean = (pds * if_default[:grades].T).sum(axis=1)
        expected = float(mean.mean())
        loss, defaults = _small_losses(
            mean, pds @ counts, mean_pd[small], exposure[small], square[small], [seed, name, 0]
        )
        loss = np.minimum(loss, owed[small].sum())
        for borrower, amount in zip(large, if_default[grades:], strict=True):
            random = np.random.default_rng([seed, int(debtors.key[borrower]), 1])
            own_pds = pds[:, column[borrower]] * scale[borrower]
            hits = np.flatnonzero(random.random(len(loss)) < own_pds)
            lgd = (amount[hits] / owed[borrower]).clip(1e-9, 1 - 1e-9)
            loss[hits] += owed[borrower] * random.beta(*(1 / SPREAD - 1) * np.array([lgd, 1 - lgd]))
            defaults[hits] += 1
            expected += float(own_pds @ amount) / len(loss)
        means = expected, float(mean_pd.sum()), float(mean_pd @ owed)
        return Outcomes(size, float(owed.sum()), loss, defaults, *means)

    def _pds(self, debtors: Debtors) -> tuple[Floats, Ints, Floats]:
        """Return PDs as paths by grades, each borrower's grade, and what scales that grade's PD.

        A grade is a rating or, for a borrower with a PD of its own, a point of `_OWN_PDS`.
        """
        own = debtors.rating < 0
        if not own.any():
            return self.pds, debtors.rating, np.ones(len(own))
        node = np.searchsorted(_OWN_PDS[:-1], debtors.pd)
        column = np.where(own, self.pds.shape[1] + node, debtors.rating)
        scale = np.where(own, debtors.pd / _OWN_PDS[node], 1.0)
        held = np.bincount(column, minlength=self._all_pds.shape[1]) > 0
        return self._all_pds[:, held], (np.cumsum(held) - 1)[column], scale

    @cached_property
    def _all_pds(self) -> Floats:
        """The ratings' PDs, then PDs that move with the cycle about means of `_OWN_PDS`."""
        pressure = (self.pressure / self.pressure.mean())[:, None]
        wanted = -np.log1p(-_OWN_PDS[:-1])
        hazard = wanted.copy()
        for _ in range(8):
            hazard *= wanted / -np.log(np.exp(-pressure * hazard).mean(axis=0))
        return np.hstack([self.pds, -np.expm1(-pressure * hazard), np.ones_like(pressure)])

    @cached_property
    def _lgds(self) -> Floats:
        """`Severity.parts`, as parts by paths."""
        return np.ascontiguousarray(self.severity.parts()[:, 0].T)

    @cached_property
    def _mean_lgds(self) -> Floats:
        return np.asarray(self._lgds.mean(axis=1))


def loan_parts(loans: Loans) -> tuple[Ints, Ints, Floats]:
    """Cut loans into parts, so that their loss is linear in `Severity.parts`.

    A loan is split by kind of collateral, and between the two `COVERS` around its cover. Return
    each part's borrower, index in `Severity.parts`, and balance.
    """
    cover = loans.mortgage_cover + loans.other_cover
    unsecured = np.flatnonzero(cover == 0)
    pieces = [(unsecured, np.zeros_like(unsecured), loans.balance[unsecured])]
    for kind, own in enumerate([loans.mortgage_cover, loans.other_cover]):
        rows = np.flatnonzero(own)
        place, upper = on_covers(cover[rows])
        held, place = loans.balance[rows] * own[rows] / cover[rows], place + kind * len(COVERS)
        pieces += [(rows, place, held * (1 - upper)), (rows, place + 1, held * upper)]
    loan, part, balance = (np.concatenate(column) for column in zip(*pieces, strict=True))
    return (
        np.tile(loans.owner[loan], 2),
        np.append(part, part + 2 * len(COVERS)),
        np.append(balance, balance * above_floor(loans.lgd)[loan]),
    )


def _small_losses(
    mean: Floats, expected: Floats, pd: Floats, exposure: Floats, square: Floats, seed: list[int]
) -> tuple[Floats, Floats]:
    """Draw the total loss and the number of defaults of many small borrowers, on each path.

    `mean` and `expected` are the mean loss and mean defaults by path. The other arrays are by
    borrower: its PD, and the mean and mean square of its loss in default.
    """
    if not pd @ exposure > 0:
        return np.zeros(len(mean)), np.zeros(len(mean))
    random = np.random.default_rng(seed)
    defaults = random.binomial(len(pd), (expected / len(pd)).clip(0, 1))
    # The squared coefficient of variation of one default's loss.
    spread = max(pd.sum() * (pd @ square) / (pd @ exposure) ** 2 - 1, 1e-9)
    each = mean / np.maximum(expected, 1e-300)
    return each * spread * random.standard_gamma(defaults / spread), defaults.astype(float)
