"""What the example is meant to show."""

import pytest

pytestmark = pytest.mark.slow

BANK = "Banco Coronilla"


@pytest.fixture
def results(example):
    return example[1]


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
    breaches = results["breaches"].query("model in ('credit', 'stress')")
    assert 3 <= (breaches["rule"] != "large_exposure").sum() <= 8
    assert results["contagion_banks"]["failures_caused"].any()


def test_it_has_two_currencies_a_group_over_the_limit_and_a_merger(results):
    assert set(results["currency_exposures"]["currency"]) == {"USD", "UYU"}
    [group] = results["large_exposures"].query("over_limit and borrowers > 1").itertuples()
    assert (group.bank, "large_exposure") in results.breaches
    assert set(results["roster"].query("reason == 'merger'")["bank"]) == {"Banco Pitanga"}


def test_the_worst_past_quarters_are_the_crisis_of_2002(results):
    past = results["stress_scenarios"].query("kind == 'past'")
    assert len(past) == 40
    assert set(past.query("failures > 0")["date"].dt.year) == {2002, 2003}
    assert past["failures"].max() < 6
