"""The reader's names for the codes that results hold."""

from collections.abc import Sequence

from prudens.report.results import Results
from prudens.schemas.language import Language
from prudens.schemas.results import DATA
from prudens.schemas.translations import translatable

STATUSES = {
    "done": translatable("Done"),
    "skipped": translatable("Skipped"),
    "failed": translatable("Failed"),
    "not_run": translatable("Not run"),
}


def model_title(t: Language, results: Results, model: str) -> str:
    if model == DATA:
        return t("Data")
    spec = results.registry.specs.get(model)
    return t(spec.title) if spec else model


def models_in_words(t: Language, results: Results, models: Sequence[str]) -> str:
    return t.listing([model_title(t, results, model).lower() for model in models], len(models))


def code_in_words(code: str) -> str:
    """Write a code that has no words of its own, such as `loan_share`, as `Loan share`."""
    return sentence_case(code.replace("_", " "))


def status_of(results: Results, model: str) -> str:
    return results.run.statuses.get(model, "not_run")


def unit(t: Language, results: Results) -> str:
    return results.settings.currency or t("the data's unit")


def bank_name(t: Language, name: str) -> str:
    """Write a bank's name so that one known by a number does not read as a figure."""
    return t("Bank {name}", name=name) if name.isdigit() else name


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def project_title(t: Language, results: Results) -> str:
    return results.settings.name or t("Supervisory report")
