"""Joint default of the depositaries (Rodríguez Bruné; Segoviano and Goodhart, 2009)."""

from collections.abc import Iterator

import numpy as np

from prudens.report.blocks import Block, Figure, Prose, Table, Text
from prudens.report.charts.bars import Bar, bars
from prudens.report.charts.canvas import BLUE, FULL, LIGHT, Key
from prudens.report.charts.heat import heat_map
from prudens.report.charts.plot import Series, plot
from prudens.report.charts.scales import Axis, exponents
from prudens.report.edition import Edition
from prudens.report.language import Kind
from prudens.report.measures import lead_portfolio
from prudens.report.results import Row
from prudens.report.sections.lines import error_note, highlight_note, highlighted, log_note
from prudens.report.tables import Field, cut, table
from prudens.report.words import portfolio_name, sentence_case, word

_MOST_IN_MATRIX = 28
_MOST_BARS = 12


def stability(edition: Edition) -> Iterator[Block]:
    lead = lead_portfolio(edition.results)
    if lead:
        yield from _introduction(edition, lead)
    yield from edition.tiles("stability")
    yield from _pds(edition)
    if lead:
        yield from _joint_history(edition, lead)
        yield from _dominoes(edition, lead)
        yield from _dependence(edition, lead)
    yield from _portfolios(edition)
    yield from _limits(edition)
    yield from _bands(edition)


def _introduction(edition: Edition, lead: Row) -> Iterator[Prose]:
    t = edition.t
    members = edition.results.rows("domino", portfolio=lead.portfolio, watchlist=False)
    names = t.listing([row.entity for row in members], 6)
    jpod = t.figure(lead, "log10_jpod", "exponent") if lead.log10_jpod is not None else t.percent(0)
    text = t(
        f"The probability that {names} all default within a year is {jpod}.",
        f"La probabilidad de que {names} incumplan todos en un año es {jpod}.",
    )
    if worst := max((r for r in members if r.pao is not None), key=lambda r: r.pao, default=None):
        pao = t.percent(worst.pao)
        text += t(
            f" If {worst.entity} defaults, another of them does too with probability {pao}.",
            f" Si incumple {worst.entity}, otro de ellos también lo hace con probabilidad {pao}.",
        )
    if members:
        yield Prose(text)


def _pds(edition: Edition) -> Iterator[Figure]:
    t, results = edition.t, edition.results
    names = results.table("weekly_pds")["entity"].unique().to_pylist()
    histories = {name: results.arrays("weekly_pds", entity=name) for name in names}
    names.sort(key=lambda name: -histories[name]["pd"][-1])
    series = [Series(n, histories[n]["date"], exponents(histories[n]["pd"])) for n in names]
    if series:
        note = t(
            "One-year PD, from CDS quotes or as supplied; weekly.",
            "PD a un año, según los CDS o provista; semanal.",
        )
        yield Figure(
            t("Probability of default (PD)", "Probabilidad de incumplimiento (PD)"),
            note
            + highlight_note(t, len(series))
            + log_note(t, min(h["pd"].min() for h in histories.values())),
            plot(t, highlighted(series), Axis("exponent"), width=FULL, height=250, name_ends=True),
        )


def _joint_history(edition: Edition, lead: Row) -> Iterator[Figure]:
    t, who = edition.t, portfolio_name(edition.t, lead.portfolio)
    history = edition.results.arrays("stability_history", portfolio=lead.portfolio)
    jpod = t(
        "Probability that all default within a year; weekly, logarithmic scale.",
        "Probabilidad de que todos incumplan en un año; semanal, escala logarítmica.",
    )
    bsi = t(
        "Defaults expected within a year, given at least one; weekly.",
        "Incumplimientos esperados en un año, dado al menos uno; semanal.",
    )
    charts: tuple[tuple[str, str, str, Kind], ...] = (
        ("JPoD", jpod, "log10_jpod", "exponent"),
        ("BSI", bsi, "bsi", "number"),
    )
    for name, note, column, kind in charts:
        if np.isfinite(history[column]).sum() > 1:
            line = Series("", history["date"], history[column], errors=history[f"{column}_se"])
            chart = plot(t, [line], Axis(kind, from_zero=False))
            yield Figure(f"{name}: {who}", note + error_note(t), chart)


def _dominoes(edition: Edition, lead: Row) -> Iterator[Figure]:
    t, results, who = edition.t, edition.results, portfolio_name(edition.t, lead.portfolio)
    rows = results.rows("domino", portfolio=lead.portfolio)
    series = []
    for row in sorted(rows, key=lambda row: -(row.pao or 0)):
        past = results.arrays("domino_history", portfolio=lead.portfolio, entity=row.entity)
        if np.isfinite(past["pao"]).sum() > 1:
            series.append(Series(row.entity, past["date"], past["pao"], errors=past["pao_se"]))
    if series:
        note = t(
            "Probability that at least one other defaults within the year, given that this one "
            "does; weekly.",
            "Probabilidad de que al menos otro incumpla en el año, dado que este incumple; "
            "semanal.",
        )
        chart = plot(t, highlighted(series), Axis("fraction"), width=FULL, name_ends=True)
        yield Figure(f"PAO: {who}", note + highlight_note(t, len(series)) + error_note(t), chart)
    yield from _exposure_indicator(edition, lead.portfolio)


def _exposure_indicator(edition: Edition, portfolio: str) -> Iterator[Figure]:
    t = edition.t
    rows = edition.results.rows("domino", portfolio=portfolio)
    rows = [row for row in rows if row.exposure_indicator is not None]
    rows.sort(key=lambda row: -row.exposure_indicator)
    own = Key(t("Placed with it", "Colocado en ella"), BLUE)
    dragged = Key(t("Expected to follow", "Se espera que la siga"), LIGHT)
    drawn = [
        Bar(
            row.entity + " *" * row.watchlist,
            {own: row.share or 0, dragged: row.exposure_indicator - (row.share or 0)},
            t.figure(row, "exposure_indicator", "fraction"),
        )
        for row in rows[:_MOST_BARS]
    ]
    if drawn:
        note = t(
            "Share of the placements expected in default within the year, if this entity defaults.",
            "Parte de las colocaciones que se espera incumpla en el año, si incumple esta entidad.",
        )
        if any(row.watchlist for row in rows[:_MOST_BARS]):
            note += t(" * On the watchlist.", " * En observación.")
        title = f"{word(t, 'measure', 'exposure_indicator')}: {portfolio_name(t, portfolio)}"
        chart = bars(t, drawn, Axis("fraction"))
        yield Figure(title, note + cut(t, _MOST_BARS, len(rows)), chart)


def _dependence(edition: Edition, lead: Row) -> Iterator[Figure]:
    t, results = edition.t, edition.results
    portfolio = "all" if results.row("stability", portfolio="all") else lead.portfolio
    members = results.rows("domino", portfolio=portfolio, watchlist=False)
    members.sort(key=lambda row: -(row.systemic_importance or 0))
    names = [row.entity for row in members[:_MOST_IN_MATRIX]]
    rows = [
        row
        for name in names
        for row in results.rows("dependence", portfolio=portfolio, entity=name)
        if row.given in names and row.given != name
    ]
    if not rows:
        return
    note = t(
        "Probability, in percent, that the row defaults within the year if the column does. "
        "Those whose default tells most come first.",
        "Probabilidad, en porcentaje, de que la fila incumpla en el año si incumple la columna. "
        "Primero, las entidades cuyo incumplimiento más pesa.",
    )
    if error := max(row.probability_se for row in rows):
        shown = t.percent(error)
        note += t(f" Largest standard error: {shown}.", f" Mayor error estándar: {shown}.")
    values = {(row.entity, row.given): row.probability for row in rows}
    chart = heat_map(t, names, names, values, 1)
    title = f"{t('Dependence', 'Dependencia')}: {portfolio_name(t, portfolio)}"
    yield Figure(title, note + cut(t, _MOST_IN_MATRIX, len(members)), chart)


def _portfolios(edition: Edition) -> list[Table]:
    t, results = edition.t, edition.results
    spread = {row.portfolio: row for row in results.rows("placement_concentration")}
    rows = results.rows("stability")
    rows.sort(key=lambda row: (row.portfolio not in ("system", "all"), -row.jpod))

    def name(row: Row) -> Text:
        if row.portfolio in ("system", "all"):
            return Text(sentence_case(portfolio_name(t, row.portfolio)))
        return edition.link(row.portfolio)

    def of_spread(header: str, column: str, kind: Kind) -> Field:
        return Field(header, lambda row: getattr(spread.get(row.portfolio), column, None), kind)

    return table(
        t,
        t("Every portfolio", "Todas las carteras"),
        t(
            "One-year horizon. Where a row is not one holder's, the amount and concentration are "
            "those of all placements. ",
            "Horizonte de un año. Si la fila no es de un tenedor, el monto y la concentración son "
            "los de todas las colocaciones. ",
        )
        + edition.in_unit,
        rows,
        [
            Field(t("Portfolio", "Cartera"), name),
            Field(t("Entities", "Entidades"), "entities", "count"),
            Field("JPoD", "log10_jpod", "exponent"),
            Field("BSI", "bsi", "number"),
            of_spread(t("Placed", "Colocado"), "placements", "amount"),
            of_spread("Herfindahl", "herfindahl", "number"),
            of_spread(t("Top five", "Cinco mayores"), "top_five_share", "fraction"),
            of_spread(t("With no PD", "Sin PD"), "no_pd_share", "fraction"),
        ],
    )


def _limits(edition: Edition) -> list[Table]:
    t = edition.t

    def verdict(row: Row) -> Text:
        return Text(word(t, "verdict", row.status), "bad" if row.status == "breach" else "warn")

    fields = [
        Field(t("Holder", "Tenedor"), lambda row: edition.link(row.holder)),
        Field(t("Economic group", "Grupo económico"), "economic_group"),
        Field(t("Rating", "Calificación"), "rating"),
        Field(t("Placed", "Colocado"), "amount", "amount"),
        Field(t("Share of capital", "Sobre el capital"), "share_of_capital", "fraction"),
        Field(t("Limit", "Límite"), "limit_share", "fraction"),
        Field(t("Verdict", "Resultado"), verdict),
    ]
    rows = [row for row in edition.results.rows("placement_limits") if row.status != "pass"]
    title = t("Placements in breach or not assessed", "Colocaciones excedidas o sin evaluar")
    return table(t, title, edition.in_unit, sorted(rows, key=nearest_limit), fields, most=30)


def nearest_limit(row: Row) -> tuple[bool, float, float]:
    return row.status != "breach", -(row.share_of_capital or 0), -row.amount


def _bands(edition: Edition) -> list[Table]:
    t = edition.t

    def value(row: Row) -> str:
        return t.figure(row, "value", "number" if row.measure == "bsi" else "fraction")

    return table(
        t,
        t("Risk bands that ask for more capital", "Rangos de riesgo que exigen más capital"),
        t("One-year horizon. ", "Horizonte de un año. ") + edition.in_unit,
        [row for row in edition.results.rows("risk_bands") if row.add_on],
        [
            Field(t("Holder", "Tenedor"), lambda row: edition.link(row.portfolio)),
            Field(t("Measure", "Medida"), lambda row: word(t, "measure", row.measure)),
            Field(t("Band", "Rango"), "band"),
            Field(t("Value", "Valor"), value, "number"),
            Field(t("Share of placements", "Sobre las colocaciones"), "add_on_share", "fraction"),
            Field(t("Extra capital", "Capital adicional"), "add_on", "amount"),
        ],
    )
