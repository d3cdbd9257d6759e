"""Rule 7: undo restores everything. And rule 6's bounds."""

import math
from dataclasses import replace

import pytest

from irmrta_ros.core import Bounds, InputError, Problem, RiskParameters
from support import reference
from support.mission import Mission
from support.pairs import PAPER, SWAPPED, pairs

SAFE = Problem([[5]], [[0.9]])


def rounds(mission):
    return [lesson.round.number for lesson in mission.supervision.lessons]


@pytest.fixture
def taught(tmp_path):
    """Ten approvals fill the memory, and round 11 is under review."""
    mission = Mission(tmp_path, review=math.inf, memory=10)
    for _ in range(10):
        mission.submit(SAFE)
        mission.approve()
    mission.submit(SAFE)
    return mission


@pytest.mark.parametrize("restart", [False, True])
def test_the_lessons_that_a_mistake_pushed_out_come_back(taught, restart):
    assert len(taught.suggest(()).forgotten_rounds) == 9 and rounds(taught) == [11]
    if restart:
        taught.restart_supervisor()
    reply = taught.supervision.undo("", 0)
    assert reply.message.startswith("Undone: ") and "remembered rounds 1 to 10" in reply.message
    assert reply.parameters.values == RiskParameters() and rounds(taught) == [*range(1, 11)]
    taught.restart_supervisor()
    assert rounds(taught) == [*range(1, 11)]


def test_a_reset_can_be_undone_and_later_approvals_stay(taught):
    assert taught.supervision.reset("", 0).message == "Reset: remembered rounds 10 to 0."
    taught.sync()
    taught.approve()
    taught.undo()
    assert rounds(taught) == [*range(1, 12)]


def test_the_lesson_that_a_suggestion_replaced_comes_back(taught):
    taught.approve()
    taught.suggest(())
    taught.undo()
    assert taught.supervision.lessons[-1].assignments == pairs("r1:t1")


def test_undoing_what_taught_nothing_forgets_nothing(taught):
    taught.approve()
    taught.suggest((), once=True)
    assert taught.supervision.undo("", 0).message == "Undone: the suggestion for round 11."
    assert rounds(taught)[-1] == 11


def test_an_approval_is_not_learned_again_after_a_restart(taught):
    taught.approve()
    taught.supervision.reset("", 0)
    plan = taught.supervision.rounds.plan
    taught.restart_supervisor()
    taught.supervision.add_round(taught.dispatcher.round)
    for _ in range(2):
        taught.supervision.note(plan)
    assert rounds(taught) == []


def test_an_approval_that_overtakes_its_problem_is_still_learned(taught):
    plan = replace(taught.sync(), round=12, approved=True)
    taught.supervision.note(plan)
    taught.supervision.add_round(replace(taught.dispatcher.round, number=12))
    assert rounds(taught)[-1] == 12


def test_an_override_comes_back_only_in_its_own_round(tmp_path):
    mission = Mission(tmp_path)
    mission.submit(reference.appendix())
    mission.suggest(SWAPPED, override=True)
    mission.suggest(PAPER[:1])
    assert set(mission.undo().under_way) == set(SWAPPED)
    mission.submit(reference.appendix())
    mission.suggest(PAPER[:1])
    assert set(mission.undo().under_way) == set(PAPER)


def test_stored_parameters_are_clamped_to_new_bounds_and_so_is_an_undo(tmp_path):
    mission = Mission(tmp_path)
    mission.set(delta=0.2)
    mission.set(delta=0.3)
    mission.restart_supervisor(bounds=Bounds(delta=(0.75, 0.99)))
    revisions = mission.supervision.revisions
    assert revisions.warning == "Moved within the bounds: delta 0.3 to 0.75."
    assert mission.sync().parameters.delta == 0.75
    mission.restart_supervisor()
    assert mission.supervision.revisions.warning == "" and mission.supervision.revisions.restored
    reply = mission.supervision.undo("", 0)
    assert reply.parameters.delta == 0.75 and "outside the bounds" in reply.message
    assert mission.supervision.undo("", 0).message == "Undone: delta 0.75 to 0.8."
    with pytest.raises(InputError, match="outside its bounds"):
        mission.restart_supervisor(delta=0.7)


def test_a_change_of_parameters_between_two_suggestions_does_not_hide_the_first(tmp_path):
    mission = Mission(tmp_path, review=math.inf)
    mission.submit(reference.appendix())
    mission.dispatcher.hold_dispatch(True)
    mission.suggest(SWAPPED, once=True)
    mission.set(delta=0.81)
    mission.suggest(PAPER[:1], once=True)
    assert mission.undo().assignments == SWAPPED
