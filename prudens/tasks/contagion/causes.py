"""Why contagion moved: interbank claims, exchange rates, capital, assets or members."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse

from prudens.models.contagion import (
    Network,
    Shocks,
    SingleFailures,
    build_network,
    instability,
    single_failures,
)
from prudens.report.causes import (
    MEMBERS,
    Moved,
    Split,
    Splitters,
    Unexplained,
    differ,
    shapley,
    simulated_split,
    unsplit,
)
from prudens.report.results import Results
from prudens.report.rows import Row
from prudens.report.shared_causes import CAPITAL, EXCHANGE_RATES, revaluation
from prudens.schemas.names import fold
from prudens.schemas.translations import translatable
from prudens.tasks.contagion.settings import ContagionSettings

_CLAIMS = translatable("interbank claims")
_ASSETS = translatable("assets")
# The index is worked out up to 32 times, so each gets less effort than a run's.
_MOST_EXACT_BANKS, _ERROR, _MOST_STEPS = 18, 0.01, 1e8


@dataclass(frozen=True)
class _System:
    banks: dict[str, Row]
    # By lender and borrower, after any netting.
    claims: dict[tuple[str, str], float]


class _Mixtures:
    """The networks that mix two runs. A bank that only one has keeps its own figures and claims."""

    def __init__(self, before: Results, after: Results) -> None:
        self._old, self._new = old, new = _read(before), _read(after)
        self._settings = after.section(ContagionSettings)
        self._common = common = old.banks.keys() & new.banks.keys()
        self._rates = {b: revaluation(before, after, "interbank_exposures", b) for b in common}
        self._not_banks = {row.subject for row in after.rows("notes", model="contagion")}
        pairs = [pair for pair in old.claims | new.claims if common.issuperset(pair)]
        moved = [p for p in pairs if differ(old.claims.get(p, 0), new.claims.get(p, 0))]
        revalued = {bank for bank in common if self._rates[bank].moved}
        # After netting, a claim also moves with the borrower's claims.
        only_rates = all(self._rates[bank].alone for bank in revalued) and not any(
            map(revalued.isdisjoint, moved)
        )
        self._claims_cause = EXCHANGE_RATES if only_rates else _CLAIMS

        def differs(column: str) -> bool:
            return differ(
                *([getattr(side.banks[b], column) for b in common] for side in (old, new))
            )

        changed = {
            _CLAIMS: not only_rates,
            EXCHANGE_RATES: bool(revalued),
            CAPITAL: differs("capital"),
            _ASSETS: differs("total_assets"),
            MEMBERS: old.banks.keys() != new.banks.keys(),
        }
        self.causes = [cause for cause, flag in changed.items() if flag]
        self.network, self.alone = cache(self._network), cache(self._alone)

    def names(self, moved: Moved) -> list[str]:
        return list(self._side(MEMBERS, moved).banks)

    def index(self, moved: Moved) -> float:
        return instability(
            self.network(moved),
            self._shocks(self.names(moved)),
            exact_banks=min(self._settings.exact_banks, _MOST_EXACT_BANKS),
            relative_error=_ERROR,
            max_steps=_MOST_STEPS,
        ).value

    def assets_lost(self, bank: str, moved: Moved) -> float:
        assets, place = self.network(moved).total_assets, self.names(moved).index(bank)
        return min(float(self.alone(moved).assets_lost[place] / (assets.sum() - assets[place])), 1)

    def _side(self, cause: str, moved: Moved) -> _System:
        return self._new if cause in moved else self._old

    def _alone(self, moved: Moved) -> SingleFailures:
        return single_failures(self.network(moved))

    def _network(self, moved: Moved) -> Network:
        own, later = self._side(MEMBERS, moved), self._claims_cause in moved
        claims = {p: amount for p, amount in own.claims.items() if not self._common.issuperset(p)}
        claims |= {
            pair: amount * self._rates[pair[0]].factor(later, moved)
            for pair, amount in self._side(self._claims_cause, moved).claims.items()
            if self._common.issuperset(pair)
        }
        places = {name: place for place, name in enumerate(own.banks)}
        ends = np.array([[places[bank] for bank in pair] for pair in claims], int).reshape(-1, 2)
        matrix = sparse.coo_array((list(claims.values()), ends.T), shape=(len(places),) * 2)
        assets, capital = (own.banks | self._side(c, moved).banks for c in (_ASSETS, CAPITAL))
        return build_network(
            matrix,
            [assets[name].total_assets for name in places],
            [capital[name].capital for name in places],
            capital_share=self._settings.capital_share,
            lgd=self._settings.lgd,
            netting=False,
        )

    def _shocks(self, names: list[str]) -> Shocks:
        settings = self._settings
        known = set(map(fold, [*self._old.banks, *self._new.banks, *self._not_banks]))
        own = {fold(name): (pds.stress, pds.normal) for name, pds in settings.bank_pds.items()}
        if own.keys() - known:
            raise Unexplained("contagion.bank_pds names a bank by an alias. Give its own name.")
        common = settings.pd_stress, settings.pd_normal
        if not own:
            return Shocks(settings.stress_probability, *common)
        by_bank = np.array([own.get(fold(name), common) for name in names])
        return Shocks(settings.stress_probability, *by_bank.T)


def splitters(before: Results, after: Results) -> Splitters:
    mixtures = cache(lambda: _Mixtures(before, after))

    def contagious_banks(moved: Moved) -> float:
        return float(np.count_nonzero(mixtures().alone(moved).failures))

    return {
        "median_instability": unsplit(
            "It is a median over sampled networks, which are not stored."
        ),
        "instability": lambda _: simulated_split(mixtures().index, mixtures().causes),
        "contagious_banks": lambda _: Split(shapley(contagious_banks, mixtures().causes)),
        "assets_lost": lambda bank: Split(
            shapley(lambda moved: mixtures().assets_lost(bank, moved), mixtures().causes)
        ),
    }


def _read(results: Results) -> _System:
    (summary,), links = results.rows("contagion"), results.rows("contagion_links")
    if len(links) < summary.links:
        raise Unexplained(
            f"Run {results.run.run_id} stored {len(links):,} of its {summary.links:,} links. "
            "Raise contagion.max_stored_rows, and run its date again."
        )
    return _System(
        {row.bank: row for row in results.rows("contagion_banks")},
        {(row.lender, row.borrower): row.amount for row in links},
    )
