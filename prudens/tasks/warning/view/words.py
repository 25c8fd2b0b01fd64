"""The names of the ratios, and a bank's reasons in words."""

from prudens.report.results import Results
from prudens.report.rows import Row
from prudens.schemas.language import Language
from prudens.schemas.translations import translatable

AREAS = {
    "capital": translatable("Capital"),
    "earnings": translatable("Earnings"),
    "asset_quality": translatable("Asset quality"),
    "growth": translatable("Growth"),
    "funding": translatable("Funding"),
}
RATIOS = {
    "capital_ratio": translatable("capital to assets"),
    "leverage_ratio": translatable("leverage ratio"),
    "regulatory_ratio": translatable("regulatory capital ratio"),
    "tier1_ratio": translatable("tier 1 ratio"),
    "capital_change": translatable("change in capital to assets"),
    "return_on_assets": translatable("return on assets"),
    "earlier_return": translatable("return a year before"),
    "pre_provision_return": translatable("income before provisions to assets"),
    "npl_share": translatable("non-performing loans to assets"),
    "allowance_share": translatable("allowance to assets"),
    "growth": translatable("growth of assets"),
    "shrinkage": translatable("fall in assets"),
    "wholesale_share": translatable("non-deposit debt to assets"),
    "interbank_share": translatable("interbank debt to assets"),
    "liquid_share": translatable("liquid assets to assets"),
    "securities_share": translatable("securities to assets"),
}
# A ratio that adds fewer points than this to the median's is no reason.
_LEAST_POINTS = 0.1


def reasons(t: Language, results: Results, bank: str, most: int) -> str:
    """Name the ratios that most set a bank apart from its peers, with their values."""
    rows = sorted(results.rows("bank_risk_reasons", bank=bank), key=lambda r: -r.excess_points)
    return ", ".join(
        f"{t(RATIOS[row.indicator])} {t('blank') if row.value is None else t.percent(row.value)}"
        for row in rows[:most]
        if row.excess_points >= _LEAST_POINTS
    )


def risk(t: Language, row: Row) -> str:
    """Give a bank's probability of failure, or else its score."""
    if row.failure_probability is None:
        return t("score {score}", score=t.fixed(row.score, 1))
    return t("probability of failure {chance}", chance=t.percent(row.failure_probability))
