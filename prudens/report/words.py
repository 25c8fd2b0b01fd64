"""The reader's names for the codes that results hold."""

from prudens.report.language import Language
from prudens.report.results import Results

_WORDS = {
    "model": {
        "stability": ("Joint default", "Incumplimiento conjunto"),
        "credit": ("Loan losses", "Pérdidas de cartera"),
        "contagion": ("Contagion", "Contagio"),
        "merton": ("Counterparties", "Contrapartes"),
        "stress": ("Stress test", "Prueba de estrés"),
        "data": ("Data", "Datos"),
    },
    "status": {
        "done": ("Done", "Calculado"),
        "skipped": ("Skipped", "Omitido"),
        "failed": ("Failed", "Falló"),
        "not_run": ("Not run", "No ejecutado"),
    },
    "severity": {
        "error": ("Error", "Error"),
        "alert": ("Alert", "Alerta"),
        "warning": ("Warning", "Advertencia"),
        "info": ("Information", "Información"),
    },
    "source": {
        "cds": ("CDS", "CDS"),
        "merton": ("Merton", "Merton"),
        "supplied": ("supplied", "provista"),
    },
    "version": {
        "factor": ("factor model", "modelo con factores"),
        "simple": ("independent defaults", "incumplimientos independientes"),
    },
    "channel": {
        "loans": ("Loans", "Cartera"),
        "placements": ("Placements", "Colocaciones"),
        "interbank": ("Interbank", "Interbancario"),
    },
    "estimate": {
        "max_entropy": ("maximum entropy", "máxima entropía"),
        "min_density": ("minimum density", "mínima densidad"),
        "allocation": ("random allocation", "asignación aleatoria"),
    },
    "alert": {
        "level": ("high PD", "PD alta"),
        "change": ("fast rise", "aumento rápido"),
        "rating": ("low rating", "calificación baja"),
    },
    "verdict": {
        "breach": ("▲ in breach", "▲ excede"),
        "not_assessed": ("not assessed", "no evaluado"),
    },
    "outcome": {
        "survives": ("survives", "sobrevive"),
        "named": ("fails by assumption", "quiebra por supuesto del escenario"),
        "direct": ("fails directly", "quiebra directamente"),
        "contagion": ("fails by contagion", "quiebra por contagio"),
    },
    "measure": {
        "jpod": ("JPoD", "JPoD"),
        "bsi": ("BSI", "BSI"),
        "pao": ("PAO", "PAO"),
        "exposure_indicator": ("Exposure indicator", "Indicador de exposición"),
    },
    "rule": {
        "credit_shortfall": (
            "loan-loss VaR above provisions and capital",
            "VaR de la cartera mayor que previsiones y capital",
        ),
        "group_limit": ("too much placed with one group", "excede el límite por grupo"),
        "share_in_banks": ("too much placed in banks", "excede el límite de colocación en bancos"),
        "counterparty_loss": ("counterparty VaR above its limit", "VaR de contrapartes excesivo"),
        "counterparty_loss_with_default": (
            "counterparty VaR above its limit if those with no PD default",
            "VaR de contrapartes excesivo si incumplen las que no tienen PD",
        ),
        "risk_band": (
            "in a risk band that counts as a breach",
            "en un rango de riesgo no admitido",
        ),
        "failure_probability": (
            "more likely to fail than the target allows",
            "probabilidad de quiebra mayor que el objetivo",
        ),
    },
}


def word(t: Language, family: str, code: str) -> str:
    """A code with no words of its own is shown as it is."""
    return t(*_WORDS[family].get(code, (code, code)))


def status_of(results: Results, model: str) -> str:
    return results.run.statuses.get(model, "not_run")


def unit(t: Language, results: Results) -> str:
    return results.settings.currency or t("the data's unit", "la unidad de los datos")


def bank_name(t: Language, name: str) -> str:
    """In a sentence, a bank that is known by a number would read as a figure."""
    return t(f"Bank {name}", f"Banco {name}") if name.isdigit() else name


def portfolio_name(t: Language, name: str) -> str:
    special = {
        "system": t("largest depositaries", "mayores depositarios"),
        "all": t("all entities", "todas las entidades"),
    }
    return special.get(name, name)


def sentence_case(text: str) -> str:
    return text[:1].upper() + text[1:]


def project_title(t: Language, results: Results) -> str:
    return results.settings.name or t("Supervisory report", "Informe de supervisión")
