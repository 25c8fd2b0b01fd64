"""What a run could not assess, which is said before any verdict."""

from collections.abc import Collection, Iterator

from prudens.report.changes import Comparison
from prudens.report.results import Results
from prudens.report.rows import lacking
from prudens.report.words import bank_name, models_in_words
from prudens.schemas.language import Language
from prudens.schemas.results.common import BLANK_FIGURES, LAPSED_REGISTER


def unassessed(t: Language, results: Results, comparison: Comparison | None) -> Iterator[str]:
    """Yield a phrase for each thing whose basis is lost. With a comparison, more can be told."""

    def who(banks: Collection[str]) -> str:
        return t.listing([bank_name(t, name) for name in sorted(banks)], 3)

    new = comparison.newly_lacking if comparison else {}
    lapsed = (lacking(results, model).get(LAPSED_REGISTER, ()) for model in results.run.models)
    if banks := new.get("loans", set()).union(*lapsed):
        yield t("the loan losses of {who}, for lack of a current register", who=who(banks))
    if banks := new.get("placements", set()) | new.get("interbank_exposures", set()):
        yield t("the claims of {who}, for lack of a current return", who=who(banks))
    if banks := new.get(BLANK_FIGURES, set()):
        yield t("risks that the balance sheets of {who} no longer show", who=who(banks))
    if comparison is None:
        return
    if banks := {row.subject for row in comparison.untested_breaches}:
        yield t("the earlier breaches of {who}", who=who(banks))
    if names := models_in_words(t, results, comparison.lost_models):
        yield t("the figures of {names}", names=names)
