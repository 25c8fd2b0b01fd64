"""Placements and interbank claims in one table, with one rule for the loss on each."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from prudens.engine.context import Context
from prudens.models._arrays import Floats
from prudens.models.contagion import Network
from prudens.system.banks.products import ROSTER
from prudens.system.banks.roster import failed_entities
from prudens.system.claims.placements import Lgd, claims_in, placements_with_lgd
from prudens.system.claims.settings import (
    CLAIM_DATASETS,
    PAPER_LGD_MEAN,
    NetworkSettings,
    PlacementSettings,
)


@dataclass(frozen=True, kw_only=True)
class Claims:
    """What is owed to each holder, and what it would lose if the debtor failed."""

    # A row for each `dataset`, `holder`, `debtor` and `seniority`: its `exposure`, and the mean and
    # deviation of the share of it that is lost, `lgd_mean` and `lgd_sd`. Rows are in that order.
    rows: pd.DataFrame
    # The banks of the system, whose order arrays follow.
    banks: list[str]
    # The debtors that have failed, and the banks with no capital that are too little known to be
    # in the system. Claims on them are lost in every scenario.
    gone: frozenset[str]

    @property
    def outsiders(self) -> set[str]:
        """The debtors of the system's banks that are not themselves among them."""
        return set(self.rows["debtor"][self.rows["holder"].isin(self.banks)]) - set(self.banks)

    def on(
        self, debtors: Collection[str], datasets: Collection[str] = CLAIM_DATASETS
    ) -> pd.DataFrame:
        """Return each holder's `exposure` to some debtors, and its mean `loss` if they fail."""
        rows = self.rows[self.rows["debtor"].isin(debtors) & self.rows["dataset"].isin(datasets)]
        rows = rows.assign(loss=rows["exposure"] * rows["lgd_mean"])
        return rows.groupby("holder")[["exposure", "loss"]].sum()

    def losses_on(
        self, debtors: Collection[str], datasets: Collection[str] = CLAIM_DATASETS
    ) -> Floats:
        """Return what each bank loses if some outsiders fail."""
        losses = self.on(debtors, datasets)["loss"].reindex(self.banks, fill_value=0)
        return np.asarray(losses, float)

    def at_own_lgds(self, network: Network) -> Network:
        """Return a network in which each link loses the mean LGD of the claims that make it up."""
        rows = self.rows[self.rows[["holder", "debtor"]].isin(self.banks).all(axis=1)]
        if (rows["lgd_mean"] == network.lgd).all():
            return network
        rows = rows.assign(more=rows["exposure"] * (rows["lgd_mean"] - network.lgd))
        pairs = rows.groupby(["holder", "debtor"], as_index=False)[["exposure", "more"]].sum()
        ends = [pd.Index(self.banks).get_indexer(pd.Index(pairs[n])) for n in ("holder", "debtor")]
        more = sparse.csc_array((pairs["more"] / pairs["exposure"], ends), network.exposures.shape)
        losses = sparse.csc_array(network.lgd * network.exposures + network.exposures * more)
        losses.data = losses.data.clip(0)
        losses.eliminate_zeros()
        losses.sort_indices()
        return replace(network, exposures=losses, lgd=1.0)


def read_claims(context: Context) -> Claims:
    roster, settings = context.use(ROSTER), context.section(PlacementSettings)
    lgd = context.section(NetworkSettings).lgd
    # The paper's 9% is far below what creditors of failed banks lose, so it must have been chosen.
    is_set = settings.lgd_mean != PAPER_LGD_MEAN
    general = Lgd(settings.lgd_mean, settings.lgd_sd) if is_set else Lgd(lgd, 0.0)
    placed = placements_with_lgd(context, general).rename(columns={"entity": "debtor"})
    lent = claims_in(context.data, "interbank_exposures").groupby(
        ["holder", "debtor"], as_index=False
    )
    interbank = lent.agg(exposure=("amount", "sum")).assign(lgd_mean=lgd, lgd_sd=0.0)
    rows = pd.concat([interbank, placed.drop(columns="rating")], keys=CLAIM_DATASETS)
    unknown = roster.insolvent.keys() - set(roster.names)
    return Claims(
        rows=rows.reset_index(0, names="dataset").reset_index(drop=True),
        banks=roster.names,
        gone=frozenset(failed_entities(context.data) | unknown),
    )
