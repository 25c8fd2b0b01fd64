import math

import numpy as np
import pytest

from prudens.models.spreads import pd_from_spread


def test_both_forms():
    assert pd_from_spread([120, 300], [0.4, 0.25]) == pytest.approx([0.02, 0.04])
    assert pd_from_spread(3000, form="hazard") == pytest.approx(1 - math.exp(-0.5))


def test_a_huge_spread_is_capped_and_a_gap_stays_a_gap():
    assert pd_from_spread(9000) == 0.999
    assert np.isnan(pd_from_spread(np.nan))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((-5,), "spread_bp holds -5"), ((50, 40), "recovery holds 40"), ((50, 0.4, "log"), "'log'")],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        pd_from_spread(*arguments)
