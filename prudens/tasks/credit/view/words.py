"""The names that the views of loan losses share."""

from prudens.report.rows import Row
from prudens.report.tables import Field
from prudens.schemas.language import Language
from prudens.schemas.translations import translatable

VERSIONS = {
    "factor": translatable("factor model"),
    "simple": translatable("independent defaults"),
}


def var_name(t: Language, row: Row) -> str:
    return f"VaR {t.level(row.level)} {t.horizon(row.horizon_months)}"


def cover_name(t: Language) -> str:
    return t("Provisions plus required capital")


def surplus_field(t: Language) -> Field:
    return Field(t("Surplus"), "surplus", "amount", lambda row: row.surplus < 0)
