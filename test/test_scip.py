"""The inverse solver against a general one."""

import pytest

from irmrta_ros.core import infer
from support.instances import KINDS, matchable
from support.scip_peer import solve_with_scip


@pytest.mark.parametrize("kind", KINDS)
def test_scip_agrees_with_our_distances(kind):
    for case in [*matchable(kind, 8, 25, seed=1), *matchable(kind, 20, 3, seed=1)]:
        distance, _ = solve_with_scip(case.problem(), case.suggestion, case.current, tolerance=1e-8)
        assert infer(case.problem(), case.suggestion, case.current).distance == pytest.approx(
            distance, abs=1e-5
        )
