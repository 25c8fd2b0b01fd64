"""What columns are called, in English, in Spanish and by data vendors."""

import re
from functools import cache, lru_cache

from prudens.schemas.datasets import DATASETS, Dataset
from prudens.schemas.names import fold

# For each column, its names in falling order of certainty, the ranks parted by `>`. An entry such
# as `loans.group` holds for that dataset alone.
_ENTITY = (
    "entidad, bank, banco, institution, institucion, counterparty, contraparte, issuer, emisor, "
    "firm, company, empresa, instituicao "
    "> ticker, symbol, simbolo, bank_id, codigo entidad, cod entidad "
    "> name, nombre, bank name, nombre entidad"
)
_LAST_PRICE = (
    "px_last, last price, last, close, closing price, ultimo, ultimo precio, cierre "
    "> adj close, cierre ajustado, px_mid, mid price, mid"
)
_VALUE = "value, valor, obs_value"
_NAMES = {
    "date": "fecha, dates, fechas, observation_date, as_of, as of date, report date, "
    "reporting date, fecha de corte, fecha de informacion, fecha de reporte, time_period "
    "> period, periodo, data > day, dia, month, mes, quarter, trimestre > year, ano, anio",
    "entity": _ENTITY,
    "bank": "entity, entidad, banco, institution, institucion, lender, acreedor, prestamista "
    "> bank_id, codigo entidad, cod entidad > bank name, nombre entidad",
    "holder": "titular, tenedor, depositante, depositor, owner > bank, banco",
    "lender": "acreedor, prestamista, creditor, banco acreedor, entidad acreedora "
    "> bank, banco, entity, entidad",
    "borrower": "deudor, prestatario, debtor, obligor, borrower_id, id deudor, banco deudor, "
    "entidad deudora > cliente, client, customer, counterparty, contraparte",
    "amount": "monto, importe, exposure, exposicion > saldo, balance",
    "balance": "saldo, outstanding, saldo deudor > monto, importe, amount, exposure, exposicion",
    "rating": "calificacion, clasificacion > categoria, grade, situacion",
    "loan_id": "id prestamo, id credito, operacion, id operacion, numero de operacion, contrato",
    "sector": "sector economico, industry, actividad",
    "status": "estado",
    "days_past_due": "days overdue, days in arrears, dpd, dias de atraso, dias atraso, "
    "dias de mora, dias mora, dias em atraso",
    "loans_total": "total loans, gross loans, cartera total, cartera bruta, total de prestamos, "
    "creditos totales, carteira de credito, carteira total",
    "mortgage_collateral": "garantia hipotecaria, garantias hipotecarias, hipoteca, hipotecas",
    "other_collateral": "otras garantias, otra garantia",
    "provisions": "previsiones, provisiones, prevision, provision",
    "pd": "probability of default, default probability, probabilidad de incumplimiento, "
    "probabilidad de default",
    "lgd": "loss given default, perdida dado el incumplimiento, severidad",
    "spread_bp": f"spread, spread_bps, spread_pb, diferencial, cds, cds spread, prima "
    f"> price, precio, {_VALUE}, {_LAST_PRICE}",
    "recovery": "recovery rate, recuperacion, tasa de recuperacion, recupero",
    "tenor_years": "tenor, plazo, prazo, plazo anos, prazo anos > term",
    "market_cap": "capitalizacion, capitalizacion bursatil, capitalizacion de mercado, "
    "market capitalization, market capitalisation, capitalization, capitalizations, market value, "
    "valor de mercado, cur_mkt_cap, current market cap, mv",
    "price": f"precio, prices, precios, cotizacion, p > {_LAST_PRICE}",
    "shares": "acciones, shares outstanding, acciones en circulacion, eqy_sh_out, nosh, "
    "number of shares, current shares outstanding",
    "total_assets": "assets, activo, activos, activo total, activos totales, total activo, "
    "total activos, total de activos, total del activo, ativo total, bs_tot_asset",
    "capital": "patrimonio, patrimonio neto, total patrimonio, patrimonio total, "
    "patrimonio liquido, total_equity, book equity",
    "short_term_debt": "deuda de corto plazo, deuda a corto plazo, deuda corto plazo, bs_st_borrow",
    "long_term_debt": "deuda de largo plazo, deuda a largo plazo, deuda largo plazo, bs_lt_borrow",
    "regulatory_capital": "total regulatory capital, capital regulatorio, patrimonio tecnico, "
    "responsabilidad patrimonial neta, patrimonio efectivo, patrimonio de referencia",
    "tier1": "tier 1 capital, capital de nivel 1, capital basico, nivel 1, nivel i",
    "rwa": "risk weighted assets, activos ponderados por riesgo, apr, ativos ponderados pelo risco",
    "npl": "non performing loans, cartera vencida, cartera en mora, creditos inadimplentes",
    "allowance": "loan loss allowance, loan loss reserves, previsiones para incobrables, "
    "provisiones para incobrables, provisao para creditos de liquidacao duvidosa, pcld",
    "net_income": "net profit, resultado neto, utilidad neta, lucro liquido",
    "deposits": "total deposits, depositos, depositos totales, total de depositos",
    "liquid_assets": "activos liquidos, ativos liquidos",
    "securities": "titulos valores, titulos e valores mobiliarios, tvm",
    "pre_provision_income": "pre provision profit, pre provision net revenue, ppnr, "
    "resultado antes de previsiones, resultado antes de provisiones, "
    "utilidad antes de provisiones, resultado antes de provisoes",
    "securities_duration": "bond duration, modified duration, duracion de titulos, "
    "duracion modificada, duracao dos titulos > duration, duracion, duracao",
    "rate_gap": "repricing gap, interest rate gap, brecha de tasas, brecha de repreciacion, "
    "descalce de tasas, descasamento de taxas",
    "fx_position": "net open position, net fx position, posicion en moneda extranjera, "
    "posicion neta en moneda extranjera, posicion de cambio, posicion cambiaria, posicao cambial",
    "currency": "currency code, ccy, crncy, moneda, codigo moneda, cod moneda, divisa, moeda",
    "undrawn": "undrawn amount, undrawn commitment, unused commitment, no utilizado, no dispuesto, "
    "saldo no utilizado, linea no utilizada, limite nao utilizado, credito a liberar",
    "loans.group": "borrower group, group id, economic group, grupo economico, id grupo, "
    "conjunto economico, conglomerado > grupo",
    "exchange_rates.rate": "exchange rate, fx rate, tipo de cambio, tasa de cambio, cotizacion, "
    f"taxa de cambio, cotacao > tasa, taxa, price, {_VALUE}, {_LAST_PRICE}",
    "event": "evento, event type, tipo de evento",
    "successor": "acquirer, sucesor, sucesora, absorbente, adquirente, sucessor, incorporadora",
    "defaulted": "ead, defaulted balance, saldo incumplido, saldo inadimplente > balance, saldo",
    "loss": "losses, perdida, perdidas, perda",
    "collateral": "garantia, garantias",
    "interbank_assets": "activos interbancarios",
    "interbank_liabilities": "pasivos interbancarios",
    "available_from": "disponible desde, fecha de publicacion, publication date, "
    "data de publicacao, disponivel desde",
    "rate": f"tasa, tasa de interes, interest rate, risk free rate, rf, yield, rendimiento "
    f"> price, {_VALUE}, {_LAST_PRICE}",
    "name": "nombre, full name, razon social, denominacion, bank name",
    "aliases": "alias > ticker, tickers",
    "group": "grupo, grupo economico",
    "supervised": "supervisado, supervisada",
    "seniority": "prelacion, rango",
    "loans": "prestamos, creditos, obligors > deudores",
    "defaults": "incumplimientos, impagos",
    "factor": "variable, series, serie, indicator, indicador",
    "value": f"{_VALUE} > price, precio, {_LAST_PRICE}",
}
# Too unsure to take: in banks' disclosures, `equity` is often a class of exposures.
DOUBTFUL_NAMES = {
    "equity": "capital",
    "collateral": "other_collateral",
    "garantias": "other_collateral",
}
# Where one of these stands beside `capital`, that may be only what shareholders paid in.
EQUITY = re.compile(
    r"(?:total(?:del?|do)?)?(?:patrimonio\w*|equity|networth|ownfunds"
    r"|(?:share|stock)holders(?:equity|funds)|(?:fondos|recursos)propios|capitalcontable"
    r"|capital(?:y|and)reserv[ae]s)(?:total)?"
)
# Headers that name no entity: remarks, ranks, pandas's index, and Datastream's failed series.
NO_ENTITY = re.compile(
    r"remarks?|comments?|notes?|notas?|comentarios?|observaci\w+|source|fuente"
    r"|no\.|n\.?[º°]|nro\.?|#|rank(?:ing)?|puesto|posici[oó]n|row|obs\.?"
    r"|unnamed: \d+|__index_level_\d+__|#error",
    re.IGNORECASE,
)
# A unit after a name, as in `Saldo (miles de $)`, `saldo en miles`, `tasa %` or `Assets, EUR m`.
_UNIT = re.compile(
    r"\s*(\([^()]*\)|\[[^\[\]]*\]|%"
    r"|(?<=[ _])(?:en|in)[ _](?:%|miles|millones|thousands|millions)"
    r"|(?<= )(?:USD|EUR|GBP|[A-Z]{0,2}\$|€|£) ?(?:k|mn?|bn|mil|millions?|'?000))$",
    re.IGNORECASE,
)
UNIT_CELL = re.compile(
    r"[(\[].*[)\]]|(?:bps?|pbs?|usd|eur|gbp|chf|jpy|u?\$|%|-)(?: (?:mn?|bn|millions?))?",
    re.IGNORECASE,
)
TOTAL = re.compile(
    r"(?:(?:sub|gran|grand) ?)?total(?:es|s)?:?"
    r"(?: (?:del? )?(?:general|sistema|system|sector|banca|bancos|banks|banking|entidades)\b.*)?"
    r"|sistema(?: bancario| financiero)?",
    re.IGNORECASE,
)


@lru_cache(maxsize=1 << 14)
def header_key(label: str) -> str:
    return re.sub(r"[\W_]", "", fold(label))


def split_unit(label: str) -> tuple[str, str]:
    found = _UNIT.search(label[-60:])
    return (label.removesuffix(found[0]), found[1].strip("()[] ")) if found else (label, "")


@cache
def _ranks(dataset: str) -> dict[str, list[tuple[int, str]]]:
    found: dict[str, list[tuple[int, str]]] = {}
    for column in DATASETS[dataset].names:
        words = _NAMES.get(f"{dataset}.{column}") or _NAMES.get(column, column)
        for rank, names in enumerate([column, *words.split(">")]):
            for name in names.split(","):
                found.setdefault(header_key(name), []).append((rank, column))
    return found


def meanings(label: str, dataset: Dataset) -> list[tuple[int, str]]:
    """Return (rank, column) for each column that a header may name. Rank 0 is its own name."""
    return sorted(_ranks(dataset.name).get(header_key(split_unit(label)[0]), []))


def names_date(label: str, *, plainly: bool = False) -> bool:
    """Tell whether a header names dates. `plainly` leaves out words such as `period` or `year`."""
    found = meanings(label, DATASETS["rates"])
    return any(column == "date" and (rank < 2 or not plainly) for rank, column in found)
