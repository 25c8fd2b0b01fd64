"""How contagion is shown."""

from collections.abc import Iterator

from prudens.report.ranges import with_range
from prudens.report.results import Results
from prudens.report.view import GRAVE, MINOR, Caption, Sign, View
from prudens.report.words import bank_name
from prudens.schemas.language import ENGLISH, Language
from prudens.system.claims.words import failing_means
from prudens.tasks.contagion.settings import ContagionSettings
from prudens.tasks.contagion.tables import LARGE_BANK_EXPOSURES
from prudens.tasks.contagion.view.page import page
from prudens.tasks.contagion.view.section import board, section


def _measures(t: Language, results: Results) -> dict[str, Caption]:
    means = f" ({failing_means(t, results)})"
    return {
        "median_instability": Caption(
            t("Instability index, over possible networks"),
            t("median share of bank assets lost to contagion") + means,
        ),
        "instability": Caption(
            t("Instability index"),
            t("share of bank assets expected to fail by contagion") + means,
        ),
        "contagious_banks": Caption(
            t("Contagious banks"), t("banks whose failure alone takes another down") + means
        ),
        "assets_lost": Caption(t("Others' assets lost if it fails")),
    }


def _summary(results: Results) -> Iterator[str]:
    for row in results.rows("contagion"):
        how = "exact" if row.method == "exact" else f"± {ENGLISH.percent(row.instability_se)}"
        yield (
            f"instability {ENGLISH.percent(row.instability)} of assets ({how}), {row.banks} banks; "
            f"{failing_means(ENGLISH, results)}"
        )
    for row in results.rows("contagion_range"):
        yield f"over possible networks: {with_range(ENGLISH, row, 'instability', 'fraction')}"
    worst = max(results.rows("contagion_banks"), key=lambda row: row.assets_lost)
    if worst.failures_caused:
        yield (
            f"worst single failure: {worst.bank} takes down {worst.failures_caused} "
            f"bank(s), {ENGLISH.percent(worst.assets_lost_share)} of the others' assets"
        )


def _concerns(t: Language, results: Results) -> Iterator[Sign]:
    for row in results.rows("contagion_banks"):
        # A run of release 0.1.0 has no breach for this.
        if row.capital <= 0 and not results.row("breaches", subject=row.bank, rule="no_capital"):
            yield Sign(row.bank, 5 * GRAVE, t("no positive capital"))
        if row.failures_caused:
            reason = t(
                "its failure would take down {banks} ({share} of the others' assets)",
                banks=t.banks(row.failures_caused),
                share=t.percent(row.assets_lost_share),
            )
            yield Sign(row.bank, 2 * MINOR + row.assets_lost_share, reason)
        if row.felled_by:
            triggers = [each.trigger for each in results.rows("contagion_cascades", bank=row.bank)]
            who = t("any of {felled_by} banks", felled_by=row.felled_by)
            if row.felled_by == 1:
                who = bank_name(t, triggers[0]) if triggers else t("one bank")
            yield Sign(row.bank, MINOR, t("would fall with {who}", who=who))


def _tested(t: Language, results: Results) -> Iterator[str]:
    observed = any(
        row.estimated_share < 1 and row.gross_exposure for row in results.rows("contagion")
    )
    if not results.run.predates(LARGE_BANK_EXPOSURES.since) and (
        observed or results.row(LARGE_BANK_EXPOSURES.name)
    ):
        yield t("large exposures to banks")


def _untested(t: Language, results: Results) -> Iterator[str]:
    if any(row.estimated_share for row in results.rows("contagion")):
        yield t("Estimated interbank claims are not held to the limit on large exposures.")


def _assumptions(t: Language, results: Results) -> Iterator[str]:
    settings = results.section(ContagionSettings)
    claims = t("net") if settings.netting else t("gross")
    yield t(
        "A bank loses {lgd} of its {claims} claims on failed banks, and fails if that is more "
        "than {share} of its capital (Bellingeri).",
        lgd=t.level(settings.lgd),
        claims=claims,
        share=t.level(settings.capital_share),
    )
    stress, bad, good = map(
        t.level, (settings.stress_probability, settings.pd_stress, settings.pd_normal)
    )
    yield t(
        "The economy is under stress with probability {stress}; a bank then fails on its own with "
        "probability {bad}, and otherwise {good}. These are assumptions, not estimates.",
        stress=stress,
        bad=bad,
        good=good,
    )
    if results.rows("contagion_range"):
        low, high = sorted(settings.range_links_per_bank)
        yield t(
            "The range of the index is over networks that meet the totals and the observed claims "
            "(Gandy and Veraart), with {low:g} to {high:g} further claims expected for each bank. "
            "It covers that uncertainty alone.",
            low=low,
            high=high,
        )


VIEW = View(
    measures=_measures,
    summary=_summary,
    board=board,
    section=section,
    page=page,
    assumptions=_assumptions,
    banks=lambda results: [row.bank for row in results.rows("contagion_banks")],
    concerns=_concerns,
    tested=_tested,
    untested=_untested,
)
