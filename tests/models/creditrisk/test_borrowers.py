import numpy as np
import pytest

from prudens.models.creditrisk.borrowers import places


@pytest.mark.parametrize("held", [0, 1, 7, 300, 5000])
def test_a_banks_borrowers_are_found_among_the_systems(held):
    random = np.random.default_rng(held)
    keys = np.unique(random.integers(2**64, size=5000, dtype=np.uint64))
    chosen = np.sort(random.choice(len(keys), held, replace=False))
    assert places(keys, keys[chosen]).tolist() == chosen.tolist()
    assert places(keys, keys[[0, -1]]).tolist() == [0, len(keys) - 1]
