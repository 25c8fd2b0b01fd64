"""The names of what is scored, and of the verdicts."""

from prudens.report.blocks import Text, Tone
from prudens.report.results import Results
from prudens.report.rows import Row
from prudens.report.words import model_title
from prudens.schemas.language import Language
from prudens.schemas.translations import translatable

_VERDICTS: dict[str, tuple[str, Tone]] = {
    "too_few": (translatable("Too few to judge"), "quiet"),
    "green": (translatable("Green"), "plain"),
    "yellow": (translatable("△ Yellow"), "warn"),
    "red": (translatable("▲ Red"), "bad"),
}
RANKINGS = {
    "score": translatable("score"),
    "pd": translatable("Merton PD"),
    "alerts": translatable("alerts"),
    "leverage": translatable("market leverage"),
    "lrmes": "LRMES",
    "srisk": "SRISK",
    "mes": "MES",
    "delta_covar": "ΔCoVaR",
}


def verdict(t: Language, row: Row) -> Text:
    words, tone = _VERDICTS[row.verdict]
    return Text(t(words), tone)


def what(t: Language, row: Row) -> str:
    """Name a record's figure, without its bank."""
    if row.measure == "default_rate":
        return t("PD of rating {name}", name=row.subject) if row.subject else t("default rate")
    if row.measure == "var":
        return f"VaR {t.level(row.level)}"
    if row.measure == "expected_loss":
        return t("expected loss")
    if row.measure == "capital_ratio":
        return t("baseline capital ratio")
    if row.measure == "failures":
        return t("expected failures")
    return t(RANKINGS[row.subject]) if row.subject else t("ratings")


def title(t: Language, results: Results, row: Row) -> str:
    return f"{model_title(t, results, row.model)}: {what(t, row)}"
