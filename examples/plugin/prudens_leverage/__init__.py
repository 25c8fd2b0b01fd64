"""An example plug-in: each bank's capital over its assets, against a minimum."""

from collections.abc import Iterator

from pydantic import Field

from prudens import plugin
from prudens.plugin import Caption, Context, Headline, Language, Results, Tables, translatable


class LeverageSettings(plugin.Section):
    """The leverage ratio."""

    minimum: float = Field(0.03, ge=0, le=1)
    """The least capital that a bank may have, as a share of its total assets."""


GUARANTEES = plugin.Dataset(
    "guarantees",
    "The guarantees that each bank has given, which count with its assets.",
    (
        plugin.day("date", "Day that the figure describes."),
        plugin.entity("bank", "The bank."),
        plugin.amount("amount", "The sum guaranteed.", minimum=0),
    ),
    key=("date", "bank"),
    reporter="bank",
)
LEVERAGE = plugin.ResultTable(
    "leverage",
    "Each bank's capital over its total assets and guarantees.",
    (
        plugin.text("bank", "The bank."),
        plugin.fraction("ratio", "Capital over total assets and guarantees."),
        plugin.amount("shortfall", "The capital that it lacks to reach the minimum."),
    ),
    key=("bank",),
    model="leverage",
)
BELOW_MINIMUM = plugin.Rule(
    "leverage_below_minimum",
    "fraction",
    "too little capital for its assets",
    "{subject} has capital of {value:.1%} of its assets; the minimum is {limit:.1%}.",
)


def compute(context: Context) -> None:
    minimum, banks = context.section(LeverageSettings).minimum, context.use(plugin.ROSTER)
    guarantees = context.data.snapshot("guarantees").groupby("bank")["amount"].sum()
    exposure = banks.total_assets + guarantees.reindex(banks.names, fill_value=0).to_numpy()
    ratios = banks.capital / exposure
    shortfalls = (minimum * exposure - banks.capital).clip(0)
    context.write(LEVERAGE, {"bank": banks.names, "ratio": ratios, "shortfall": shortfalls})
    for bank, ratio in zip(banks.names, ratios, strict=True):
        if ratio < minimum:
            context.breach(BELOW_MINIMUM.breach(bank, ratio, minimum))


def headlines(tables: Tables) -> Iterator[Headline]:
    if rows := tables.rows("leverage"):
        yield Headline("shortfall", "amount", sum(row.shortfall for row in rows))


def measures(t: Language, results: Results) -> dict[str, Caption]:
    meaning = t("what banks lack to reach the minimum leverage ratio")
    return {"shortfall": Caption(t("Shortfall of capital"), meaning)}


def tested(t: Language, results: Results) -> Iterator[str]:
    if rows := results.rows("leverage"):
        yield t("leverage ({banks})", banks=t.banks(len(rows)))


STEPS = plugin.Steps(compute)
VIEW = plugin.View(measures=measures, tested=tested)
SPEC = plugin.ModelSpec(
    name="leverage",
    title=translatable("Leverage"),
    settings=LeverageSettings,
    tables=[LEVERAGE],
    notes=["prudens_leverage"],
    datasets=[GUARANTEES],
    needs=[["balance_sheets"]],
    optional_datasets=["guarantees"],
    uses=[plugin.ROSTER],
    steps="prudens_leverage:STEPS",
    headlines="prudens_leverage:headlines",
    view="prudens_leverage:VIEW",
)
