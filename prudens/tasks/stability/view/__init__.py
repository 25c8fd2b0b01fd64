"""How joint default is shown."""

from collections.abc import Iterator

from prudens.report.ranges import with_range
from prudens.report.results import Results
from prudens.report.view import GRAVE, Caption, Sign, View
from prudens.schemas.language import ENGLISH, Language
from prudens.tasks.stability.headlines import has_steady, lead_portfolio
from prudens.tasks.stability.settings import StabilitySettings
from prudens.tasks.stability.view.portfolios import PORTFOLIOS, comparable_portfolios, papers_jpod
from prudens.tasks.stability.view.section import board, page, section


def _measures(t: Language, results: Results) -> dict[str, Caption]:
    captions = {
        "pd_cds": Caption(t("One-year PD (CDS)")),
        "pd_supplied": Caption(t("One-year PD (supplied)")),
    }
    if row := lead_portfolio(results):
        who = t("{many} entities", many=row.entities)
        if row.portfolio == "system":
            who = t("{many} largest depositaries", many=row.entities)
        captions["jpod"] = Caption(
            t("Joint default probability (JPoD)"),
            t("that the {who} all default within a year (JPoD)", who=who),
            short="JPoD",
        )
        captions["bsi"] = Caption(
            t("Stability index (BSI)"),
            t("defaults expected within a year among the {who}, given at least one", who=who),
            short="BSI",
        )
        captions["steady_jpod"] = captions["jpod"]._replace(
            label=t("Steady joint default probability (JPoD)"),
            meaning=t("that the {who} all default within a year (steady JPoD)", who=who),
        )
        captions["steady_bsi"] = captions["bsi"]._replace(label=t("Steady stability index (BSI)"))
    return captions


def _summary(results: Results) -> Iterator[str]:
    portfolios = {row.portfolio: row for row in results.rows("stability")}
    comparable = comparable_portfolios(results)
    for name in [name for name in PORTFOLIOS if name in portfolios] or list(portfolios)[:2]:
        row = portfolios[name]
        if has_steady(row):
            jpod = with_range(ENGLISH, row, "steady_jpod", "fraction")
            joint, bsi = f"all default in a year (steady JPoD) {jpod}", row.steady_bsi
        elif name in comparable:
            joint, bsi = f"all default in a year (JPoD) {papers_jpod(ENGLISH, row)}", row.bsi
        else:
            joint, bsi = "JPoD not comparable, as it has another matrix", row.bsi
        index = f"; BSI {ENGLISH.fixed(bsi, 2)} defaults, given one" if bsi else ""
        yield f"{name} ({row.entities} names): {joint}{index}"


def _concerns(t: Language, results: Results) -> Iterator[Sign]:
    for row in results.rows("notes", reason="large_unassessed_placement"):
        yield Sign(row.subject, GRAVE, t("a large placement whose limit is not assessed"))


def _tested(t: Language, results: Results) -> Iterator[str]:
    if assessed := sum(row.status != "not_assessed" for row in results.rows("placement_limits")):
        yield t("group limits ({placements})", placements=_placements(t, assessed))
    bands = results.section(StabilitySettings).bands
    if any(band.breach for row in results.rows("risk_bands") for band in bands[row.measure]):
        yield t("risk bands")


def _untested(t: Language, results: Results) -> Iterator[str]:
    if unassessed := len(results.rows("placement_limits", status="not_assessed")):
        yield t("Not assessed: {count}.", count=_placements(t, unassessed))


def _placements(t: Language, number: int) -> str:
    return t.plural("{count} placement", "{count} placements", number)


def _assumptions(t: Language, results: Results) -> Iterator[str]:
    settings = results.section(StabilitySettings)
    yield t(
        "CDS quotes become one-year PDs with a recovery of {recovery}, unless they give their "
        "own. Such PDs include the market's risk premium.",
        recovery=t.level(settings.recovery),
    )
    yield from map(t.message, results.rows("notes", model="stability", reason="cds_curves"))
    if any(map(has_steady, results.rows("stability"))):
        yield t(
            "The steady JPoD and BSI are Prudens's own. They take a multivariate normal model, "
            "with the correlations of up to five years of weekly changes, the latest weighing "
            "most. A range allows for the error of the correlations, and not for that of the PDs "
            "or of the model. The paper's figures suppose what follows."
        )
    if settings.fixed_period:
        first, last = map(t.long_day, settings.fixed_period)
        yield t(
            "Correlations are those of the weeks from {first} to {last}.", first=first, last=last
        )
    else:
        yield t("Correlations are those of the last {window} weeks.", window=settings.window)
    yield {
        "gaussian": t("Defaults follow a multivariate normal model (Rodríguez Bruné)."),
        "cimdo": t(
            "Defaults follow a long-run prior tilted to today's PDs (CIMDO; Segoviano and "
            "Goodhart, 2009)."
        ),
        "grid": t("Joint defaults are Rodríguez Bruné's sums on a grid, which are biased."),
    }[settings.method]
    if limits := t.listing(
        [f"{t.level(share)} ({t('from')} {r})" for r, share in settings.limits.items()], 8
    ):
        yield t(
            "The limit on placements with one group, as a share of capital, is {limits}.",
            limits=limits,
        )


VIEW = View(
    measures=_measures,
    summary=_summary,
    board=board,
    section=section,
    page=page,
    assumptions=_assumptions,
    banks=lambda results: [row.holder for row in results.rows("placement_limits")],
    concerns=_concerns,
    tested=_tested,
    untested=_untested,
    subjects=PORTFOLIOS,
)
