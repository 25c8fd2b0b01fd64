"""How loan losses are shown."""

from collections.abc import Iterator

from prudens.report.results import Results
from prudens.report.view import ASSET_QUALITY, GRAVE, OTHER, BankColumn, Caption, Sign, View
from prudens.report.words import unit
from prudens.schemas.language import ENGLISH, Language
from prudens.tasks.credit.headlines import adequacy
from prudens.tasks.credit.settings import CreditSettings
from prudens.tasks.credit.view.page import page
from prudens.tasks.credit.view.section import board, section
from prudens.tasks.credit.view.words import var_name

# A bank whose loan-loss VaR takes more of its cover than this is close to a breach.
_THIN_COVER = 0.8


def _measures(t: Language, results: Results) -> dict[str, Caption]:
    ratio = Caption(
        t("Non-performing loans"), t("overdue and lost loans, as a share of the balance")
    )
    gap = t(
        "loss on non-performing loans that provisions do not cover, in {unit}",
        unit=unit(t, results),
    )
    captions = {
        "npl_ratio": ratio,
        "bank_npl_ratio": ratio,
        "provision_gap": Caption(t("Provisioning gap"), gap),
        "largest_exposure": Caption(
            t("Largest exposure to capital"), t("what one group owes, without what is exempt")
        ),
    }
    if banks := adequacy(results):
        var = var_name(t, banks[0])
        whole = var
        if any(row.loss for row in results.rows("asset_quality")):
            whole = t("{var} plus the loss on non-performing loans", var=var)
        captions["loan_var_share"] = Caption(
            t("Loan-loss VaR to exposure"),
            t("{var}, summed over banks, as a share of exposure", var=whole),
        )
        captions["loan_shortfall"] = Caption(
            t("Shortfall of provisions and required capital"),
            t("what banks lack to cover their {var}, in {unit}", var=var, unit=unit(t, results)),
        )
        captions["cover_used"] = Caption(
            t("Loan-loss VaR to provisions and required capital"), whole
        )
    if row := results.row("rating_pds"):
        captions["rating_pd"] = Caption(
            t("PD by rating"),
            t.horizon(row.horizon_months),
            lambda name: t("rating {name}", name=name),
        )
    return captions


def _summary(results: Results) -> Iterator[str]:
    yield from _adequacy_lines(results)
    rows = results.rows("asset_quality")
    if bad := sum(row.non_performing for row in rows):
        share = ENGLISH.percent(bad / sum(row.balance for row in rows))
        gap = ENGLISH.number(sum(row.provision_gap for row in rows))
        yield f"{share} of the balance is non-performing; provisioning gap {gap}"


def _adequacy_lines(results: Results) -> Iterator[str]:
    if not (banks := adequacy(results)):
        return
    first, lacking = banks[0], [-bank.surplus for bank in banks if bank.surplus < 0]
    yield (
        f"VaR {ENGLISH.level(first.level)}, {first.horizon_months:g} months, {first.model} model: "
        f"{ENGLISH.number(sum(bank.var for bank in banks))} summed over banks, on exposure of "
        f"{ENGLISH.number(sum(bank.exposure for bank in banks))}"
    )
    lack = f"; the rest lack {ENGLISH.number(sum(lacking))}" if lacking else ""
    covered = len(banks) - len(lacking)
    yield f"{covered} of {len(banks)} banks cover it with provisions and required capital{lack}"
    if None not in (capitals := [bank.capital for bank in banks]):
        yield f"their actual capital is {ENGLISH.number(sum(capitals))}"


def _columns(t: Language, results: Results) -> Iterator[BankColumn]:
    ratios = {row.bank: row.npl_ratio for row in results.rows("asset_quality")}
    yield BankColumn(t("Non-performing loans"), ratios, "fraction", ASSET_QUALITY)
    if banks := adequacy(results):
        used = {
            r.subject: r.value for r in results.headlines("credit") if r.measure == "cover_used"
        }
        short = [row.bank for row in banks if row.surplus < 0]
        var = _measures(t, results)["cover_used"].meaning
        meaning = t("{var}, to provisions and required capital", var=var)
        yield BankColumn(t("Loan VaR to cover"), used, "fraction", OTHER + 2, None, short, meaning)


def _concerns(t: Language, results: Results) -> Iterator[Sign]:
    for row in adequacy(results):
        if _THIN_COVER * row.cover < row.var <= row.cover:
            used = t.percent(row.var / row.cover)
            yield Sign(
                row.bank,
                GRAVE,
                t("loan-loss VaR takes {used} of provisions and required capital", used=used),
            )


def _tested(t: Language, results: Results) -> Iterator[str]:
    if banks := adequacy(results):
        yield t("loan losses ({banks})", banks=t.banks(len(banks)))
    if tested := [row for row in results.rows("loan_concentration") if row.capital is not None]:
        yield t("large exposures ({banks})", banks=t.banks(len(tested)))


def _untested(t: Language, results: Results) -> Iterator[str]:
    if stopped := results.rows("roster", model="credit", reason="loans_without_pd"):
        yield t(
            "Not assessed, for loans with no PD: {who}.",
            who=t.listing([row.bank for row in stopped]),
        )


def _assumptions(t: Language, results: Results) -> Iterator[str]:
    settings = results.section(CreditSettings)
    yield t(
        "Losses follow CreditRisk+ (Fernández, 2010). Exposure is the balance less {mortgages} of "
        "mortgage collateral and all other collateral, times the loan's LGD if it has one.",
        mortgages=t.level(settings.mortgage_share),
    )
    if results.rows("loan_concentration"):
        yield t(
            "Borrowers of one group default together, at the highest of their PDs. Of an undrawn "
            "line, {share} is added to the balance.",
            share=t.level(settings.undrawn_factor),
        )
    ratio = f"{t.level(settings.capital_ratio)} × {t.level(settings.risk_weight)}"
    yield t(
        "Required capital is {ratio} of the balance net of provisions. With the provisions, it "
        "must cover VaR at {level}.",
        ratio=ratio,
        level=t.level(settings.adequacy_level),
    )
    if ratings := t.listing(settings.left_out, 8):
        yield t(
            "Loans rated {ratings} are left out of the distribution of losses.", ratings=ratings
        )
    if row := results.row("asset_quality"):
        yield t(
            "A lost loan loses its whole exposure, and an overdue one {rate} of it. What their "
            "provisions do not cover is taken off the cover.",
            rate=t.percent(row.not_cured),
        )


VIEW = View(
    measures=_measures,
    summary=_summary,
    leads={
        "npl_ratio": ASSET_QUALITY,
        "provision_gap": ASSET_QUALITY + 1,
        "loan_shortfall": ASSET_QUALITY + 2,
    },
    columns=_columns,
    board=board,
    section=section,
    page=page,
    assumptions=_assumptions,
    banks=lambda results: [row.bank for row in results.rows("credit_exposures")],
    concerns=_concerns,
    tested=_tested,
    untested=_untested,
)
