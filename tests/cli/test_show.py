"""`show` and `runs` in a terminal, and the choice of banks and columns."""

import re
from itertools import groupby

import pytest
from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from prudens.cli.layout import Field, fitted
from prudens.schemas.results import ResultTable
from prudens.schemas.results.common import WORDING
from prudens.schemas.table import amount, flag, text, with_error
from tests.commands import in_terminal, prudens, rows
from tests.projects import MARKER, interbank, loans
from tests.support import make_project, run_models


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    entities = f"entity,aliases,group\nSouth,Sur,\n{MARKER}S0,,{MARKER}G\n"
    folder = tmp_path_factory.mktemp("show")
    make_project(folder, **interbank(), loans=loans(), entities=entities)
    run_models(folder, "2010Q1", "contagion")
    run_models(folder, "2010Q2", "contagion", "credit")
    return folder


def widest(ran):
    return max(map(cell_len, (ran.out + ran.err).splitlines()))


@pytest.mark.slow
def test_every_table_of_the_example_fits_100_columns_and_names_what_it_leaves_out(example):
    folder, results = example
    cut = 0
    for name in results.run.rows:
        ran, table = in_terminal(folder, "show", name).ok(), results.warehouse.tables[name]
        assert widest(ran) <= 100, name
        named = set(re.findall(r"\w+", ran.out + ran.err))
        for column in set(table.names) - set(WORDING[1:]):
            halves = {(column[: at.end()], column[at.end() :]) for at in re.finditer("_", column)}
            assert column in named or any(named >= set(pair) for pair in halves), (name, column)
        if "Left out" in ran.err:
            cut += 1
            assert "--columns" in ran.err
    assert cut > 5
    for command in ("show", "runs"):
        assert widest(in_terminal(folder, command).ok()) <= 100


@pytest.mark.slow
def test_a_pipe_gets_every_column_and_so_does_all(example):
    folder, results = example
    names = results.warehouse.tables["stress_banks"].names
    piped = prudens(folder, "show", "stress_banks").ok().out
    assert piped.splitlines()[0].split() == names
    everything = in_terminal(folder, "show", "stress_banks", "--columns", "all").ok()
    assert widest(everything) <= 100
    assert "Left out" not in everything.err
    cells = " ".join(piped.splitlines()[1:]).split()
    assert set(cells) <= set(re.split(r"[\s;]+|\.\n", everything.out))


_CELLS = st.text("ab 界", max_size=70).map(lambda cell: " ".join(cell.split()))


@given(
    st.lists(st.tuples(_CELLS, _CELLS, st.integers()), min_size=1, max_size=6), st.integers(40, 120)
)
def test_a_fitted_table_loses_no_letter_of_what_it_shows(records, width):
    names = ["key_name", "other_text", "figure"]
    fields = [
        Field(
            name, [str(cell)[:30] if name == "figure" else cell for cell in cells], name == "figure"
        )
        for name, cells in zip(names, zip(*records, strict=True), strict=True)
    ]
    layout = fitted(fields, width, names, keys=1)
    assert all(cell_len(line) <= width for line in layout.header + layout.body)
    apart = [*layout.left_out, *layout.empty, *(each.split()[0] for each in layout.shared)]
    kept = "".join(cell for each in fields if each.name not in apart for cell in each.cells)
    assert "".join(layout.body).count("界") == kept.count("界")


def test_verdicts_and_simulated_figures_outrank_inputs_unless_a_table_says_otherwise():
    columns = (
        amount("input", ""),
        *with_error(amount("loss", "")),
        flag("fails", ""),
        text("bank", ""),
    )
    ranked = ResultTable("t", "", columns, ("bank",)).ranked_columns
    assert ranked == ["bank", "fails", "loss", "input", "loss_se"]
    told = ResultTable("t", "", columns, ("bank",), first_columns=("input",))
    assert told.ranked_columns[:2] == ["bank", "input"]


def test_the_list_is_grouped_by_model_with_main_tables_first(tmp_path):
    listed = rows(tmp_path, "show")
    groups = [[row["main"] for row in own] for _, own in groupby(listed, lambda row: row["model"])]
    assert len(groups) == len({row["model"] for row in listed})
    assert all(mains == sorted(mains, reverse=True) for mains in groups)
    assert "\n* contagion " in in_terminal(tmp_path, "show").ok().out


def test_banks_and_columns_are_picked_in_any_format(project):
    picked = ["--bank", "sur", "--bank", " WEST", "--columns", "capital,bank"]
    assert rows(project, "show", "contagion_banks", *picked) == [
        {"capital": 50, "bank": "South"},
        {"capital": 30, "bank": "West"},
    ]
    links = rows(project, "show", "contagion_links", "--bank", "South", "--columns", "amount")
    assert links == [{"amount": 25}, {"amount": 15}]
    history = ["--history", "--bank", "East", "--columns", "capital"]
    assert prudens(project, "show", "contagion_banks", *history).ok().out.split() == [
        *("as_of", "capital", "2010-03-31", "30", "2010-06-30", "30")
    ]
    assert "also differ by" in prudens(project, "show", "credit_loss", "--columns", "var").err


def test_a_bank_with_no_rows_is_told_from_a_typo(project):
    assert "roster" in prudens(project, "show", "credit_loss", "--bank", "East").ok().err
    prudens(project, "show", "credit_loss", "--bank", "Easte").refused("Did you mean 'East'")
    prudens(project, "show", "credit_loss", "--columns", "surplis").refused("'surplus'")
    prudens(project, "show", "contagion_by_size", "--bank", "East").refused("not by bank")


def test_a_table_names_borrowers_only_when_asked(project):
    show = ("show", "large_exposures")
    for ran in (prudens(project, *show), in_terminal(project, *show, "--columns", "all")):
        assert MARKER not in ran.ok().out
        assert "--include-borrowers" in ran.err
    for asked in (["--include-borrowers"], ["--columns", "group"], ["--format", "csv"]):
        assert MARKER in prudens(project, *show, *asked).ok().out
    assert MARKER not in prudens(project, *show, "--bank", MARKER[:5]).refused().err
