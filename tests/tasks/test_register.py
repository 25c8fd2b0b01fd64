import numpy as np
import pytest

from prudens.system.loans.files import _in_order


@pytest.mark.parametrize("loans", [0, 1, 2, 1023, 1024])
@pytest.mark.parametrize("spread", [2**64, 50], ids=["hashes", "keys alike in their high bits"])
def test_loans_are_read_by_borrower_and_then_by_content(loans, spread):
    random = np.random.default_rng(loans)
    key = random.choice(random.integers(spread, size=300, dtype=np.uint64), loans)
    content = random.integers(2**64, size=loans, dtype=np.uint64)
    assert _in_order(key, content).tolist() == np.lexsort((content, key)).tolist()
