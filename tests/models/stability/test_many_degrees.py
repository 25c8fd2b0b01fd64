"""Student's t tends to the normal as its degrees of freedom grow."""

import pytest

from prudens.models.stability import joint_default


@pytest.mark.parametrize("degrees", [1e6, 1e9, 1e12, 1e15, 1e300])
def test_a_t_copula_with_very_many_degrees_is_the_normal(degrees):
    # Five PDs of 2% at a correlation of 0.5, by quadrature over the common factor.
    found = joint_default([0.02] * 5, 0.5, degrees_of_freedom=degrees)
    assert found.probability == pytest.approx(2.730571e-4, rel=4 * found.relative_error)
