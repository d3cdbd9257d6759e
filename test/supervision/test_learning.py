import math

import pytest

from irmrta_ros.core import Problem, Status, allocate
from irmrta_ros.domain.records import Basis
from support import reference
from support.mission import Mission
from support.pairs import BOLD, CAUTIOUS, PAPER, SWAPPED, pairs


def under_review(folder, **learning):
    mission = Mission(folder, review=math.inf, **learning)
    mission.submit(reference.appendix())
    return mission


def test_an_override_holds_for_its_round_only(tmp_path):
    mission = under_review(tmp_path)
    refusal = mission.suggest(SWAPPED)
    assert refusal.explanation.override_possible and "An override would carry" in refusal.message
    assert mission.suggest(refusal.explanation.closest, preview=True).success
    reply = mission.suggest(SWAPPED, override=True)
    assert (reply.status, reply.followed) == (Status.OVERRIDDEN, True)
    assert reply.pinned == pairs("r5:t1") and "94.1% before, 91.2% after" in reply.message
    plan = mission.sync()
    assert set(plan.under_way) == set(SWAPPED) and plan.picks[0].basis == Basis.OVERRIDE
    assert mission.submit(reference.appendix()).assignments == PAPER


@pytest.mark.parametrize(
    ("suggestion", "words"), [(BOLD, "more risk"), (CAUTIOUS, "more cautious")]
)
def test_replies_say_which_way_the_allocator_moves(tmp_path, suggestion, words):
    assert words in under_review(tmp_path).suggest(suggestion).message


@pytest.mark.parametrize("memory", [0, 10])
def test_with_memory_an_approved_round_still_holds(tmp_path, memory):
    mission = under_review(tmp_path, memory=memory)
    mission.dispatcher.approve(1, 0, 0)
    mission.sync()
    mission.restart_supervisor()
    mission.submit(Problem([[5, 0, 0]], [[0.795] * 3]))
    values = mission.suggest(pairs("r1:t1")).parameters.values
    problem = reference.appendix()
    assert (allocate(problem, values).pairs == allocate(problem).pairs) == bool(memory)


def test_a_contradicted_round_is_forgotten_and_named(tmp_path):
    mission = under_review(tmp_path, memory=2, centre=True)
    mission.suggest(BOLD)
    mission.submit(reference.appendix())
    assert mission.suggest(CAUTIOUS, preview=True).forgotten_rounds == (1,)
    reply = mission.suggest(CAUTIOUS)
    assert reply.followed and "Forgot round 1" in reply.message
    for _ in range(3):
        mission.submit(reference.appendix())
        assert mission.suggest(SWAPPED, override=True).followed
    assert [(x.round.number, len(x.forced)) for x in mission.journal.forgotten_by(None)] == [
        (4, 1),
        (5, 1),
    ]


def test_the_optimal_strategy_is_inverted_on_its_own_rounds(tmp_path):
    mission = Mission(tmp_path, deadline=60)
    mission.configure(strategy="optimal", deadline=60)
    assert len(mission.submit(reference.appendix()).assignments) == 4
    assert mission.suggest(pairs("r10:t3")).followed
