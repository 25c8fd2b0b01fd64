"""The banks, their claims on each other, and the rule by which they fail."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from prudens.models._arrays import Flags, Floats
from prudens.models._checks import by_bank, check_share, checked

# Amounts this close, in proportion, are equal: a tie must stay a tie in any currency unit.
TIE = 1e-12
# Netting subtracts amounts that may be far larger than their difference, and keeps their rounding.
_NETTING_NOISE = 2e-15
_COLUMNS_AT_ONCE = 64

# For kernels: where each borrower's creditors start, who they are, and their claims.
Links = tuple[NDArray[np.uint32], NDArray[np.uint32], Floats]


@dataclass(frozen=True, eq=False)
class Network:
    """A banking system, from `build_network`. `dataclasses.replace` changes the two shares.

    Attributes
    ----------
    exposures
        Claims after any netting, as a `scipy.sparse.csc_array`: lenders by borrowers.
    total_assets, capital
        One value a bank.
    set_off
        What netting took from each bank's claims, and equally from its debts.
    capital_share, lgd
        A bank fails when `lgd` × its claims on failed banks is greater than
        `capital_share` × its capital.
    """

    exposures: Any
    total_assets: Floats
    capital: Floats
    set_off: Floats
    capital_share: float
    lgd: float

    def __post_init__(self) -> None:
        check_share("capital_share", self.capital_share)
        check_share("lgd", self.lgd)

    @property
    def banks(self) -> int:
        """How many banks there are."""
        return len(self.capital)

    @cached_property
    def claims(self) -> Floats:
        """Each bank's claims on the others."""
        return np.asarray(self.exposures.sum(axis=1), dtype=float)

    @cached_property
    def debts(self) -> Floats:
        """Each bank's debts to the others."""
        return np.asarray(self.exposures.sum(axis=0), dtype=float)

    @property
    def thresholds(self) -> Floats:
        """The loss beyond which each bank fails; 0 for one with no positive capital."""
        return self.capital_share * np.maximum(self.capital, 0)

    @property
    def bearable_losses(self) -> Floats:
        """The thresholds, with the margin that keeps rounding from breaking a tie."""
        thresholds = self.thresholds
        return thresholds * (1 + TIE) + (thresholds > 0) * _NETTING_NOISE * self.set_off

    @property
    def immune(self) -> Flags:
        """Whether each bank survives the failure of all the others."""
        return self.lgd * self.claims <= self.bearable_losses


def build_network(
    exposures: ArrayLike | Any,
    total_assets: ArrayLike,
    capital: ArrayLike,
    *,
    capital_share: float = 0.4,
    lgd: float = 1.0,
    netting: bool = True,
) -> Network:
    """A banking system under the failure rule of Bellingeri (equation 5).

    Parameters
    ----------
    exposures
        Gross claims, lenders by borrowers, with a zero diagonal; dense or `scipy.sparse`.
    total_assets, capital
        One value a bank. A bank with no positive capital fails at its first loss.
    capital_share
        A bank fails when its loss is greater than this share of its capital.
    lgd
        Share of a claim lost when the borrower fails.
    netting
        Whether each pair's claims on each other are netted.

    Examples
    --------
    >>> network = build_network([[0, 30], [10, 0]], total_assets=[500, 300], capital=[40, 30])
    >>> network.claims.tolist(), network.immune.tolist()
    ([20.0, 0.0], [False, True])
    """
    gross: Any = (
        sparse.csc_array(exposures, dtype=float, copy=True)
        if sparse.issparse(exposures)
        else np.asarray(exposures, dtype=float)
    )
    if gross.ndim != 2 or gross.shape[0] != gross.shape[1] or not gross.shape[0]:
        raise ValueError(f"exposures has shape {gross.shape}; give a square matrix.")
    checked("exposures", gross.data if sparse.issparse(gross) else gross)
    if gross.diagonal().any():
        bank = np.flatnonzero(gross.diagonal())[0]
        raise ValueError(f"Bank {bank} has a claim on itself; set the diagonal of exposures to 0.")
    assets = by_bank("total_assets", total_assets, gross.shape[0])
    if not assets.all():
        raise ValueError(f"Bank {assets.argmin()} has total_assets of 0; leave it out.")
    kept = _sparse_claims(gross, netting) if sparse.issparse(gross) else _claims(gross, netting)
    set_off = np.maximum(gross.sum(axis=1) - kept.sum(axis=1), 0) * netting
    own_funds = by_bank("capital", capital, len(assets), signed=True)
    return Network(kept, assets, own_funds, set_off, float(capital_share), float(lgd))


def prior_losses_of(values: ArrayLike | None, banks: int, dimensions: int = 1) -> Floats:
    if values is None:
        return np.zeros(banks)
    losses = np.asarray(values, dtype=float)
    if losses.ndim != dimensions or losses.shape[-1] != banks:
        wanted = f"({banks},)" if dimensions == 1 else f"(draws, {banks})"
        raise ValueError(f"prior_losses has shape {losses.shape}; give {wanted}.")
    if not (losses >= 0).all():
        raise ValueError(f"prior_losses holds {losses.min()}; give amounts of 0 or more.")
    return losses


def links_of(exposures: Any) -> Links:
    # Unsigned, so that compiled code need not test for negative positions.
    lenders = exposures.indices.astype(np.int32, copy=False).view(np.uint32)
    return exposures.indptr.astype(np.uint32), lenders, exposures.data


def _sparse_claims(gross: Any, netting: bool) -> Any:
    gross.sum_duplicates()
    if netting:
        net = gross - gross.T
        gross = sparse.csc_array(net.multiply(net > TIE * gross))
    gross.eliminate_zeros()
    gross.sort_indices()
    return gross


def _claims(gross: Floats, netting: bool) -> Any:
    """Return the claims as a sparse matrix, netted if need be.

    It takes a few columns at a time, since whole temporaries cost gigabytes for thousands of banks.
    """
    lenders, claims, counts = [], [], [np.zeros(1, np.intp)]
    for first in range(0, len(gross), _COLUMNS_AT_ONCE):
        borrowers = slice(first, first + _COLUMNS_AT_ONCE)
        owed = gross[:, borrowers].T
        net = owed - gross[borrowers] if netting else owed
        kept = net > TIE * owed
        lenders.append(kept.nonzero()[1].astype(np.int32))
        claims.append(net[kept])
        counts.append(kept.sum(axis=1))
    starts = np.concatenate(counts).cumsum(dtype=np.int32)
    return sparse.csc_array((np.concatenate(claims), np.concatenate(lenders), starts), gross.shape)
