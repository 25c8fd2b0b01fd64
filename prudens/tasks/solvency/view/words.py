"""The names of scenarios, causes, verdicts and assumptions."""

from prudens.report.blocks import Text, Tone
from prudens.report.rows import Row
from prudens.schemas.language import Language
from prudens.schemas.translations import translatable

_SCENARIOS = {
    "baseline": translatable("Baseline"),
    "adverse": translatable("Adverse"),
    "severe": translatable("Severe"),
}
CAUSES = {
    "income": translatable("Income"),
    "provisions": translatable("Provisions"),
    "interest_margin": translatable("Interest margin"),
    "bond_prices": translatable("Bond prices"),
    "exchange_rate": translatable("Open currency position"),
    "counterparties": translatable("Failed counterparties"),
    "assumed_failure": translatable("Assumed failure"),
    "deposit_runs": translatable("Deposit runs"),
    "fire_sales": translatable("Fire sales"),
    "interbank": translatable("Interbank losses"),
    "tax": translatable("Tax"),
    "dividends": translatable("Dividends"),
    "assets": translatable("Growth of assets"),
}
_VERDICTS: dict[str, tuple[str, Tone]] = {
    "passes": (translatable("Passes"), "plain"),
    "incomplete": (translatable("△ Lacks data"), "warn"),
    "in_buffer": (translatable("△ Uses its buffer"), "warn"),
    "below_minimum": (translatable("▲ Under the minimum"), "bad"),
    "fails": (translatable("▲ No capital left"), "bad"),
}
ASSUMPTIONS = {
    "earlier": translatable("its last reported figure"),
    "book_capital": translatable("its book capital, or its regulatory capital if that is lower"),
    "leverage": translatable("it is tested on leverage alone"),
    "net_income": translatable("net income, with tax and usual provisions added back"),
    "none": translatable("none"),
    "peers": translatable("a high figure among its peers"),
    "setting": translatable("the setting"),
    "liabilities": translatable("all its liabilities"),
    "one_year": translatable("a year of the baseline's losses"),
    "system_rate": translatable("those outside the register lose the system's rate"),
    "highest_pd": translatable("the highest PD, for loans with none"),
    "history": translatable("the median bank's last year"),
}


def scenario_name(t: Language, name: str) -> str:
    return t(_SCENARIOS[name]) if name in _SCENARIOS else name


def scenario_order(name: str) -> tuple[int, str]:
    return [*_SCENARIOS, name].index(name), name


def ratio_name(t: Language, basis: str) -> str:
    return t("Capital ratio") if basis == "capital_ratio" else t("Leverage ratio")


def ratio_meaning(t: Language, basis: str) -> str:
    if basis == "capital_ratio":
        return t("capital over risk-weighted assets")
    return t("Tier 1 capital over total assets")


def verdict(t: Language, row: Row) -> Text:
    if row.failure_quarter:
        return Text(t("▲ Loses all its capital"), "bad")
    words, tone = _VERDICTS[row.verdict]
    return Text(t(words), tone)
