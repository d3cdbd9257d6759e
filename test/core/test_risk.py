import math

import pytest

from irmrta_ros.core import Bounds, InputError, RiskParameters, Weights, prelec


def test_prelec_matches_its_formula_and_ends():
    expected = math.exp(-0.36 * (-math.log(0.6)) ** 0.49)
    assert prelec([0, 0.6, 1], RiskParameters(0.49, 0.36)) == pytest.approx([0, expected, 1])
    assert prelec(0.3, RiskParameters()) == pytest.approx(0.3)


@pytest.mark.parametrize(
    ("make", "named"),
    [
        (lambda: RiskParameters(alpha=0), "alpha"),
        (lambda: RiskParameters(beta=math.nan), "beta"),
        (lambda: RiskParameters(delta=1), "delta"),
        (lambda: RiskParameters(delta="high"), "delta"),
        (lambda: Weights(beta=0), "weight of beta"),
        (lambda: Bounds(alpha=(2, 1)), "reversed"),
        (lambda: Bounds(delta=(0.5, 1)), "bound of delta"),
        (lambda: Bounds(beta=1), "low, high"),
        (lambda: prelec(1.2, RiskParameters()), "between 0 and 1"),
    ],
)
def test_values_out_of_range_are_named(make, named):
    with pytest.raises(InputError, match=named):
        make()
