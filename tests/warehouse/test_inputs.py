"""What a run sees of the files: one point in time, later names winning."""

from contextlib import closing, contextmanager
from datetime import date

import pytest

from prudens.engine.ingest import FilesRefused, ingest
from prudens.engine.project import Project
from prudens.schemas.errors import PrudensError
from prudens.warehouse.inputs import Inputs
from tests.support import make_project, run_models

LOANS = "date,bank,borrower,rating,balance,loan_id\n"
PLACEMENTS = "date,holder,entity,amount\n"


@contextmanager
def seen(folder, as_of="2010-06-30"):
    project = Project.load(folder)
    day = date.fromisoformat(as_of)
    with closing(Inputs(ingest(project).files, day, project.settings, folder / "spill")) as data:
        yield data


def write(folder, dataset, **files):
    (folder / "data" / dataset).mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / "data" / dataset / f"{name}.csv").write_text(text, encoding="utf-8")


def cells(frame, *columns):
    return frame[list(columns)].to_numpy().tolist()


def notes(folder, reason):
    found = run_models(folder, "2010-06-30", "merton", may_fail=True)["notes"]
    return found[found.reason == reason]


def refusal(folder):
    with pytest.raises(FilesRefused) as refused:
        ingest(Project.load(folder))
    assert list((folder / "warehouse" / "batches").iterdir()) == []
    return " ".join(refused.value.faults)


def test_a_balance_sheet_is_unseen_until_it_is_published(tmp_path):
    sheets = "date,entity,capital,available_from\n2010-03-31,A,1,\n2010-06-30,A,2,2010-08-15\n"
    make_project(tmp_path, balance_sheets=sheets)
    for as_of, capital in (("2010-08-14", 1), ("2010-08-15", 2)):
        with seen(tmp_path, as_of) as data:
            assert cells(data.snapshot("balance_sheets"), "capital") == [[capital]]


def test_each_reporter_gives_its_latest_snapshot_unless_too_old(tmp_path):
    lines = ["2010-03-31,Punctual,X,1", "2010-06-30,Punctual,Y,2", "2010-06-30,Punctual,Y,2"]
    lines += ["2010-07-31,Punctual,Z,3", "2009-05-31,Late,X,4", "2009-05-30,Gone,X,5"]
    make_project(tmp_path, placements=PLACEMENTS + "\n".join(lines))
    with seen(tmp_path) as data:
        assert cells(data.snapshot("placements"), "holder", "amount") == [
            ["Late", 4],
            ["Punctual", 2],
            ["Punctual", 2],
        ]
    [late] = notes(tmp_path, "snapshot_late").itertuples()
    assert (late.subject, "395 days" in late.message) == ("Late", True)
    assert list(notes(tmp_path, "snapshot_too_old").subject) == ["Gone"]


def test_a_balance_sheet_published_with_its_usual_lag_is_old_but_not_late(tmp_path):
    lines = ["2010-06-30,Prompt,1,", "2010-03-31,Listed,1,2010-05-10", "2010-03-31,Slow,1,"]
    make_project(tmp_path, balance_sheets="date,entity,capital,available_from\n" + "\n".join(lines))
    assert list(notes(tmp_path, "snapshot_late").subject) == ["Slow"]
    [message] = notes(tmp_path, "snapshot_age").message
    assert message.endswith("91 days before the reporting date: Listed.")


def test_the_later_name_wins_with_a_note_naming_both(tmp_path):
    make_project(tmp_path)
    write(
        tmp_path,
        "rates",
        b="date,rate\n2010-01-31,0.02",
        a="date,rate\n2010-01-31,0.01\n2010-02-28,0.03",
    )
    with seen(tmp_path) as data:
        assert cells(data.frame("rates"), "rate") == [[0.02], [0.03]]
    [message] = notes(tmp_path, "rows_overridden").message
    assert message.startswith("rates/b.csv replaces 1 row(s) of rates/a.csv")


def test_files_with_different_columns_complete_each_other(tmp_path):
    make_project(tmp_path)
    write(tmp_path, "equity_prices", a="date,entity,price\n2010-01-29,A,5")
    assert "market_cap" in refusal(tmp_path)
    write(tmp_path, "equity_prices", b="date,entity,market_cap\n2010-01-29,A,500")
    with seen(tmp_path) as data:
        assert cells(data.frame("equity_prices"), "price", "market_cap") == [[5, 500]]


@pytest.mark.parametrize(
    ("kind", "balances"), [("parts", [2, 3, 10, 40]), ("correction", [3, 10, 40])]
)
def test_two_files_of_one_snapshot_need_a_setting(tmp_path, kind, balances):
    make_project(tmp_path)
    first = "2010-06-30,A,x,1,1,L1\n2010-06-30,A,y,1,2,L2\n2010-06-30,B,x,1,3,L1"
    write(
        tmp_path,
        "loans",
        a=LOANS + first,
        b=LOANS + "2010-06-30,A,x,1,10,L1\n2010-06-30,A,z,1,40,L4",
    )
    assert "[intake.overlap]" in refusal(tmp_path)
    make_project(tmp_path, f'[intake.overlap]\nloans = "{kind}"')
    with seen(tmp_path) as data:
        assert sorted(data.snapshot("loans").balance) == balances


def test_aliases_and_spellings_name_one_entity(tmp_path):
    make_project(
        tmp_path,
        entities="entity,aliases\nO'Neill Bank,ONB US|ONB",
        cds_spreads="date,entity,spread_bp\n2010-06-28,ONB US,90\n2010-06-28,Crédito Sur,80",
        placements=PLACEMENTS + "2010-06-30,H,onb,1\n2010-06-30,H,CREDITO  SUR,2",
    )
    with seen(tmp_path) as data:
        assert list(data.wide("cds_spreads", "spread_bp")) == ["Crédito Sur", "O'Neill Bank"]
        assert list(data.snapshot("placements").entity) == ["Crédito Sur", "O'Neill Bank"]
    assert list(notes(tmp_path, "spellings_joined").subject) == ["Crédito Sur"]


def test_two_spellings_that_disagree_in_one_file_are_refused(tmp_path):
    quotes = "date,entity,spread_bp\n2010-06-28,Sur,90\n2010-06-28,SUR UY,80"
    make_project(tmp_path, cds_spreads=quotes, entities="entity,aliases\nSur,SUR UY")
    assert "'SUR UY' and 'Sur' are one entity" in refusal(tmp_path)


def test_an_alias_of_two_entities_is_refused(tmp_path):
    make_project(tmp_path, entities="entity,aliases\nA,X\nB,x")
    with pytest.raises(PrudensError, match="names both 'A' and 'B'"):
        ingest(Project.load(tmp_path))


def test_a_dated_rating_applies_from_its_day(tmp_path):
    make_project(tmp_path, entities="entity,group,rating,date\nA,G,AA,\nA,,BBB,2010-05-15")
    for as_of, rating in (("2010-05-14", "AA"), ("2010-05-15", "BBB")):
        with seen(tmp_path, as_of) as data:
            assert cells(data.entities(), "group", "rating") == [["G", rating]]


def test_an_unchanged_file_is_not_parsed_again_and_a_replaced_one_is_kept(tmp_path):
    old = "date,rate\n2010-01-31,0.01\n"
    project = Project.load(make_project(tmp_path, rates=old))
    [first] = ingest(project).files
    assert ingest(project).parsed == set()
    make_project(tmp_path, rates=old.replace("0.01", "0.02"))
    assert ingest(project).parsed == {"rates.csv"}
    assert first.rows.exists()
    original = project.warehouse.originals / first.batch.content_sha256
    assert original.read_text(encoding="utf-8") == old


def test_a_copy_of_a_file_is_not_taken_for_another_part(tmp_path):
    make_project(tmp_path, '[intake.overlap]\nplacements = "parts"')
    write(
        tmp_path, "placements", a=PLACEMENTS + "2010-06-30,H,X,1", b=PLACEMENTS + "2010-06-30,H,X,1"
    )
    assert "the same file" in refusal(tmp_path)


def test_a_file_without_publication_dates_among_others_is_noted(tmp_path):
    make_project(tmp_path)
    dated = "date,entity,total_assets,available_from\n2010-06-30,A,9,2010-08-15"
    write(tmp_path, "balance_sheets", assets=dated, capital="date,entity,capital\n2010-06-30,A,1")
    [message] = notes(tmp_path, "publication_undated").message
    assert "balance_sheets/capital.csv" in message
