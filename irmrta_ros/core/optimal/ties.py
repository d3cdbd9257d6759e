"""Many equal rewards leave a sweep too many states. HiGHS's cuts deal well with just those."""

import numpy as np

from irmrta_ros.core.optimal.contest import Contest
from irmrta_ros.core.problem import Indices

MOST_CELLS = 2500  # on more, the HiGHS of SciPy 1.11 passes its time limit by far
FINEST_STEP = 1e-5  # between two rewards, as a share of the largest; HiGHS resolves a hundredth
LARGEST_WORTH = 1e6  # HiGHS stops at an absolute gap of 1e-6, which must resolve the tie-breaks
BONUS = 0.1
LIMIT_SLACK = 1e-5  # above HiGHS's tolerance, so that nothing which fits is lost to it


def is_full_of_ties(contest: Contest, cells: Indices) -> bool:
    """Whether these pairs share a few rewards, which are plainly distinct."""
    values = np.unique(np.append(contest.values.take(cells), 0.0))
    few = values.size <= cells.size / 2 <= MOST_CELLS / 2
    return bool(few and np.diff(values).min(initial=np.inf) >= FINEST_STEP * values[-1])


def settle_ties(contest: Contest, cells: Indices) -> bool:
    """Offer the best matching of these cells, and say whether that was proven in time."""
    from scipy import optimize, sparse

    values = contest.values.take(cells)
    worths = values * (LARGEST_WORTH / (values.max() or 1.0)) + BONUS * contest.bonus(cells)
    shares = np.array([matrix.take(cells) for matrix in contest.shares])
    each, ones = np.arange(cells.size, dtype=np.int32), np.ones(cells.size)  # as SciPy 1.11 needs
    constraints = [
        optimize.LinearConstraint(sparse.csr_array((ones, (side, each))), ub=1)
        for side in np.divmod(cells.astype(np.int32), contest.width)
    ]
    constraints.append(optimize.LinearConstraint(shares, ub=1 + LIMIT_SLACK))
    while (left := contest.time_left) > 0:
        result = optimize.milp(
            -worths,
            constraints=constraints,
            integrality=ones,
            bounds=(0, 1),
            # Presolve costs more than it saves here, and does not heed the time limit.
            options={"mip_rel_gap": 0, "time_limit": left, "presolve": False},
        )
        if result.x is None:
            break
        taken = result.x > 0.5
        loads = contest.loads(cells[taken])
        if loads.max() <= 1:
            contest.offer(cells[taken])
            return bool(result.success)
        # Over by less than the slack. So is any set as large, of these pairs and dearer ones.
        passed = shares[loads.argmax()]
        cover = taken | (passed >= passed[taken].max())
        constraints.append(optimize.LinearConstraint(cover.astype(float), ub=taken.sum() - 1))
    return False
