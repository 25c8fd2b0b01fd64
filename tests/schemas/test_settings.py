import re
import tomllib
from datetime import date

import pytest

from prudens.demo.empty import commented_settings
from prudens.engine.discovery import load_models, read_settings
from prudens.engine.project import Project
from prudens.schemas.errors import PrudensError
from prudens.schemas.periods import months_before, parse_date, period_ends
from prudens.schemas.settings.describe import headings


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "prudens.toml").write_text(text, encoding=encoding)
    return Project.load(tmp_path).settings


def test_an_empty_file_gives_the_papers_defaults(tmp_path):
    settings = load(tmp_path, "")
    assert (settings.stability.window, settings.contagion.capital_share) == (12, 0.4)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows_are_read(tmp_path, encoding):
    assert load(tmp_path, 'name = "Supervisión"', encoding).name == "Supervisión"


@pytest.mark.parametrize(
    ("text", "phrases"),
    [
        ("[contagion]\ncapital_shar = 0.4", ["contagion", "Did you mean 'capital_share'"]),
        ("[stabilty]\n[contagion]\nlgd = 40", ["Did you mean 'stability'", "contagion.lgd = 40"]),
        ("[contagion]\nlgd = nan", ["contagion.lgd"]),
        ("[contagion]\nlgd = true", ["contagion.lgd"]),
        ("[contagion]\nlgd = 0,4", ["line 2", "decimal point"]),
        ('[schedule]\ncron = "monthly"\ntimezone = "Uruguay"', ["five fields", "time zone"]),
        ('[schedule]\nrequired = ["loan"]', ["Did you mean 'loans'"]),
    ],
)
def test_bad_settings_are_refused_by_name(tmp_path, text, phrases):
    with pytest.raises(PrudensError) as refused:
        load(tmp_path, text)
    assert [phrase for phrase in phrases if phrase not in str(refused.value)] == []


def test_the_commented_file_holds_the_defaults_whether_or_not_it_is_uncommented():
    commented = commented_settings()
    uncommented = re.sub(r"^# (\w+ = .+)$", r"\1", commented, flags=re.MULTILINE)
    assert "\ncapital_share = 0.4" in uncommented
    for text in (commented, uncommented):
        assert read_settings(tomllib.loads(text), "")[1] == load_models().settings_type()


def test_every_setting_is_explained():
    tables = headings(load_models().settings_type)
    assert [s.name for heading in tables for s in heading.settings if not s.doc] == []


@pytest.mark.parametrize(
    ("given", "day"), [("2010Q2", "2010-06-30"), ("2008-02", "2008-02-29"), ("2010-06-15",) * 2]
)
def test_a_period_means_its_last_day(given, day):
    assert str(parse_date(given)) == day


@pytest.mark.parametrize("given", ["30/06/2010", "2010-02-30", "2010Q5", "2010", "0000-01", ""])
def test_other_dates_are_refused(given):
    with pytest.raises(PrudensError, match="2010Q2"):
        parse_date(given)


def test_periods_within_a_range():
    first, last = date(2009, 11, 30), date(2010, 3, 30)
    assert period_ends(first, last, "quarter") == [date(2009, 12, 31)]
    assert [day.day for day in period_ends(first, last, "month")] == [30, 31, 31, 28]
    assert period_ends(first, last, "week")[-1] == date(2010, 3, 29)
    assert months_before(date(2010, 3, 30), 13) == date(2009, 2, 28)


def test_settings_are_taken_as_they_are_meant(tmp_path):
    settings = load(
        tmp_path,
        'intake = { date_order = "DMY", missing = [-999] }\n'
        'credit = { excluded_ratings = [5, 6], ratings = { 2A = 2 }, factors = { gdp = "Down" } }\n'
        'stress.scenarios.crisis.period = "2002Q3"\n'
        'stability.fixed_period = [2001-01-05, "2002-02"]\n'
        '[[sources]]\npath = "a"\ndataset = "rates"\nunit = "Percent"\n'
        "columns.rate = 2\nexcept.a = 1",
    )
    assert (settings.intake.date_order, settings.intake.missing) == ("dmy", ["-999"])
    assert (settings.credit.excluded_ratings, settings.credit.ratings) == (["5", "6"], {"2A": "2"})
    assert settings.credit.factors == {"gdp": "down"}
    assert settings.stress.scenarios["crisis"].period == date(2002, 9, 30)
    assert settings.stability.fixed_period == [date(2001, 1, 5), date(2002, 2, 28)]
    [entry] = settings.sources
    assert (entry.unit, entry.columns, entry.except_) == ("percent", {"rate": 2}, {"a": ["1"]})
    assert type(settings)(**settings.recorded()) == settings


ENTRY = '[[sources]]\npath = "a"\ndataset = "rates"\n'


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("contagion.lgd = 40", "contagion.lgd = 40: it must be 1 or less."),
        ('seed = "one"', "seed = 'one': it must be a whole number."),
        ('credit.sectors = "a"', "credit.sectors = 'a': it must be a list in square brackets."),
        ("credit = 5", "credit = 5: it must be a table of settings."),
        ("stability.shrinkage = 2", "stability.shrinkage = 2: it must be 'auto', or 1 or less."),
        ("intake.decimal = 'x'", "intake.decimal = 'x': it must be '.' or ','."),
        (
            "stress.scenarios.a.period = 'soon'",
            "stress.scenarios.a.period = 'soon': it must be a day",
        ),
        ("intake.overlap.loan = 'parts'", "intake.overlap.loan = 'parts': its name must be"),
        ("[[sources]]\npath = 'a'", "sources.1.dataset: this is missing. Add it."),
        (ENTRY + "unit.rate = 'pct'", "sources.1.unit.rate = 'pct': it must be 'fraction', "),
        (ENTRY + "exept.a = 1", "sources.1.exept: unknown setting. Did you mean 'except'?"),
    ],
)
def test_a_bad_setting_gets_one_line_in_plain_words(tmp_path, text, line):
    with pytest.raises(PrudensError) as refused:
        load(tmp_path, text)
    [said] = str(refused.value).splitlines()[1:]
    assert said.startswith(f"  {line}")
