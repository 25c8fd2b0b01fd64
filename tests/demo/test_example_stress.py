"""What the example is meant to show."""

import pytest

from prudens.demo.example import AS_OF, write_example
from tests.support import run_models

BANK = "Banco Coronilla"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    example = tmp_path_factory.mktemp("example")
    write_example(example)
    return example


@pytest.fixture(scope="module")
def results(folder):
    return run_models(folder, str(AS_OF), "credit", "contagion", "stress")


def test_a_bank_survives_each_channel_alone_and_fails_under_them_together(results):
    ends = results["stress_waterfall"].query("bank == @BANK").set_index("scenario")
    assert set(ends.loc[["recession", "foreign failure"], "outcome"]) == {"survives"}
    both = ends.loc["both at once"]
    assert both["outcome"] == "direct"
    assert both["only_together"]
    by_channel = both[["loan_loss", "placement_loss", "interbank_loss"]]
    assert by_channel.max() < both["threshold"] < by_channel.sum()
    assert results["contagion_banks"].set_index("bank").loc[BANK, "immune"]


def test_some_banks_are_weak_and_most_are_not(results):
    verdicts = results["credit_adequacy"].dropna(subset="bank").query("decisive")
    assert 1 <= (verdicts["surplus"] < 0).sum() <= 4
    assert (results["stress_banks"]["failure_probability"] < 0.025).sum() >= 8
    assert 3 <= len(results["breaches"]) <= 8
    assert results["contagion_banks"]["failures_caused"].any()


def test_the_worst_past_quarters_are_the_crisis_of_2002(results):
    past = results["stress_scenarios"].query("kind == 'past'")
    assert len(past) == 40
    assert set(past.query("failures > 0")["date"].dt.year) == {2002, 2003}
    assert past["failures"].max() < 6


@pytest.mark.slow
def test_the_failed_counterparty_is_noted_in_late_2008(folder):
    notes = run_models(folder, "2008-09-30", "stress")["notes"]
    assert "Harrow Brothers" in notes.query("reason == 'unpriced_survive'")["message"].item()
