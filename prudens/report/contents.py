"""What an export holds: a run's tables, less borrowers' identifiers, and their description."""

from dataclasses import dataclass

import pyarrow as pa

from prudens.report.language import Language
from prudens.report.results import Results
from prudens.report.sections.gaps import why_absent
from prudens.report.sections.lineage import run_facts
from prudens.report.words import project_title, unit, word
from prudens.schemas.records import Batch
from prudens.schemas.results import MODELS, RESULT_TABLES
from prudens.schemas.table import Column

# A table that is not here is described in English.
_SPANISH = {
    "pds": "PD a un año de cada entidad, por fuente.",
    "notes": "Qué se supuso, se excluyó, está desactualizado o falló.",
    "breaches": "Todos los límites excedidos.",
    "stability": "Incumplimiento conjunto de cada cartera de depositarios.",
    "dependence": "PD de cada integrante dado el incumplimiento de otro.",
    "domino": "Qué significaría para una cartera el incumplimiento de cada entidad.",
    "subgroup_jpods": "Incumplimiento conjunto de los subgrupos de cada cartera.",
    "threshold_correlations": "Correlaciones de los umbrales semanales de incumplimiento.",
    "placement_concentration": "Concentración de las colocaciones.",
    "placement_limits": "Colocaciones en cada grupo económico, frente a su límite.",
    "risk_bands": "Rango de riesgo de cada medida.",
    "weekly_pds": "PD semanales en que se basan las medidas de estabilidad.",
    "stability_history": "JPoD y BSI, semana a semana.",
    "domino_history": "PAO de cada integrante, semana a semana.",
    "rating_pds": "PD de cada calificación, según las cohortes.",
    "default_cohorts": "Cohortes en que se basan las PD por calificación.",
    "default_correlations": "Correlación entre los incumplimientos de dos deudores.",
    "factor_weights": "Ponderaciones de los factores, por calificación.",
    "sector_weights": "Ponderaciones de los factores, por sector.",
    "credit_factors": "Factores candidatos, y cuáles se usan.",
    "factor_fit": "Ajuste de las ponderaciones a las cohortes.",
    "factor_equations": "Ecuaciones que resuelven las ponderaciones.",
    "factor_tracking": "Tasas de incumplimiento observadas y ajustadas.",
    "credit_exposures": "Préstamos de cada banco por calificación y sector.",
    "credit_loss": "Pérdidas de cartera de cada banco, frente a previsiones y capital.",
    "credit_system": "Pérdidas de cartera del sistema.",
    "credit_adequacy": "Resultado de cada banco, y el mayor nivel que cubre.",
    "credit_distribution": "Distribuciones de pérdidas, por tramos.",
    "credit_contributions": "De dónde viene el riesgo de la cartera.",
    "borrower_contributions": "Deudores que más aportan al ES.",
    "scenario_factors": "Factores en cada período pasado y escenario.",
    "conditional_pds": "Cómo mueve las PD cada escenario.",
    "credit_scenarios": "Pérdidas de la cartera actual en cada escenario.",
    "credit_cycle": "Estadísticos de la simulación histórica.",
    "contagion": "Índice de inestabilidad del sistema bancario.",
    "contagion_by_size": "Términos del índice, por tamaño del choque.",
    "contagion_banks": "Cada banco como fuente y como víctima del contagio.",
    "contagion_cascades": "A quién arrastra cada banco, ronda por ronda.",
    "contagion_comparison": "Cascada, compensación y DebtRank de cada banco.",
    "contagion_links": "La red en que corren las cascadas.",
    "contagion_estimates": "El índice según cada estimación de la red.",
    "contagion_sensitivity": "El índice, cambiando un supuesto por vez.",
    "merton": "Activos, distancia al incumplimiento y PD de cada entidad que cotiza.",
    "merton_history": "Lo mismo, en cada día de mercado.",
    "early_warnings": "Alertas tempranas vigentes.",
    "early_warning_history": "Episodios de alerta, terminados o no.",
    "counterparty_var": "Pérdida a un año en las colocaciones de cada tenedor.",
    "counterparty_exposures": "Qué supone el VaR de contrapartes sobre cada colocación.",
    "counterparty_contributions": "Parte de cada contraparte en la pérdida de un tenedor.",
    "counterparty_what_if": "Pérdida si las colocaciones se repartieran por igual.",
    "counterparty_correlations": "Dependencia entre cada par de contrapartes.",
    "stress_scenarios": "Pérdidas y quiebras del sistema en cada escenario.",
    "stress_waterfall": "Capital y pérdida por canal de cada banco, en cada escenario.",
    "stress_counterparties": "PD de cada contraparte en cada escenario.",
    "stress_reverse": "Menor múltiplo de un escenario con el que quiebran bancos.",
    "stress_banks": "Probabilidad de quiebra de cada banco, y capital que necesita.",
    "stress_system": "Pérdida simulada de todos los bancos en todos los canales.",
    "stress_by_channel": "Esa pérdida, por canal.",
    "stress_by_bank": "Esa pérdida, por banco.",
    "stress_contributions": "Esa pérdida, por banco y canal.",
    "stress_failures": "Cuántos bancos quiebran a la vez.",
    "stress_distribution": "Cola de la pérdida simulada del sistema.",
}


@dataclass(frozen=True)
class Exported:
    name: str
    model: str
    description: str
    columns: list[Column]
    rows: pa.Table


@dataclass(frozen=True)
class Contents:
    title: str
    # Where the figures came from, and which models have none.
    facts: list[tuple[str, str]]
    tables: list[Exported]


def contents(t: Language, results: Results, batches: dict[str, Batch], borrowers: bool) -> Contents:
    """The tables of the models that are done, and those that models share."""
    tables = []
    for name, table in RESULT_TABLES.items():
        if not table.model or results.done(table.model):
            columns = [each for each in table.stored.columns if borrowers or not each.confidential]
            rows = results.table(name).select([column.name for column in columns])
            model = word(t, "model", table.model)
            description = t(table.doc, _SPANISH.get(name, table.doc))
            tables.append(Exported(name, model, description, columns, rows))
    named = t("Included", "Incluidos") if borrowers else t("Left out", "Excluidos")
    facts = [
        (t("Reporting date", "Fecha de corte"), t.long_day(results.run.as_of)),
        (t("Amounts in", "Montos en"), unit(t, results)),
        (t("Borrower identifiers", "Identificadores de deudores"), named),
        *run_facts(t, results).items(),
        *(
            (word(t, "model", model), why_absent(t, results, model))
            for model in MODELS
            if not results.done(model)
        ),
        *((name, f"SHA-256 {batch.content_sha256}") for name, batch in batches.items()),
    ]
    return Contents(project_title(t, results), facts, tables)
