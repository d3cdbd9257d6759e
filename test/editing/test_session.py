"""An edit against the real dispatch and supervision, in simulated time."""

import math

import pytest

from irmrta_ros.domain.records import Phase
from irmrta_ros.domain.tasks import Task
from irmrta_ros.editing import wording
from irmrta_ros.editing.preview import DispatchView
from irmrta_ros.editing.session import EditSession
from support.editing_mission import Answers, EditingMission
from support.pairs import pairs
from support.small_sites import SiteMission, robot, site
from support.table_mission import TableMission

PROPOSAL = pairs("r10:t4 r9:t2 r8:t3")


@pytest.fixture
def mission(tmp_path):
    mission = EditingMission(tmp_path)
    assert mission.plan.assignments == PROPOSAL
    return mission


def test_a_removed_pair_outlasts_a_failed_call_a_new_round_and_any_wait(mission):
    mission.edit("", "t2")
    mission.answers.down = True
    mission.session.apply(once=True)
    mission.run(1)
    assert "Your edit is kept" in mission.session.notice.message
    mission.new_round("r8")
    mission.run(200)
    assert not mission.plan.under_way and "for an edit" in mission.status.alerts[0].message
    mission.answers.down = False
    mission.run(1)
    mission.session.apply(once=True)
    mission.run(0.5)
    assert mission.plan.under_way and PROPOSAL[1] not in mission.plan.under_way


def test_if_the_editor_vanishes_only_an_approval_sends_the_round(mission):
    mission.edit("", "t2")
    mission.run(30, attended=False)
    assert (mission.plan.state, mission.plan.review_remaining) == (Phase.PROPOSED, -1)
    assert not mission.plan.editing and "needs an approval" in mission.status.alerts[0].message
    mission.dispatcher.approve(0, 0, mission.now)
    mission.run(0.1, attended=False)
    assert (
        set(mission.plan.under_way) == set(PROPOSAL)
        and not mission.dispatcher.machine.review.keepers
    )


def test_an_edit_of_a_round_that_is_out_holds_the_next(mission):
    mission.run(2)
    mission.edit("r7", "t1")
    mission.dispatcher.cancel("r8", "t3")
    mission.run(10)
    assert mission.plan.round > 1 and mission.plan.editing
    assert set(mission.plan.under_way) == set(PROPOSAL[:2])


@pytest.mark.parametrize("discarded", [True, False])
def test_a_discard_or_a_mere_click_lets_the_countdown_run_without_a_word(mission, discarded):
    if discarded:
        mission.edit("", "t2")
        mission.session.discard()
    else:
        mission.session.edit()
    for _ in range(170):
        mission.run(0.1)
        assert not mission.session.notice.message
    assert set(mission.plan.under_way) == set(PROPOSAL)


def test_another_s_approval_is_told_and_no_trip_counts_as_removed(mission):
    mission.edit("", "t2")
    mission.dispatcher.approve(0, 0, mission.now)
    mission.run(0.2)
    assert "Someone else approved" in mission.session.notice.message and not mission.session.changed


def test_a_risky_edit_goes_only_once_it_is_confirmed(mission):
    mission.edit("r1", "t1")
    assert wording.verdict(mission.session.preview, 0.5).headline == "Much riskier"
    for confirmed in (False, True):
        mission.session.apply(once=True)
        mission.run(3)
        assert mission.session.question and not mission.plan.under_way
        mission.session.answer(confirmed)
        mission.run(0.5)
        assert (pairs("r1:t1")[0] in mission.plan.under_way) == confirmed


def test_a_click_is_not_carried_over_to_other_pairs(mission):
    mission.edit("r1", "t1")
    mission.session.apply(once=True)
    mission.new_round("r10")
    mission.session.answer(True)
    mission.run(1)
    assert not mission.plan.under_way and mission.session.changed


def test_with_habits_the_preview_says_which_way_later_rounds_lean(tmp_path):
    mission = EditingMission(tmp_path, learning="habits")
    mission.edit("r5", "t4")
    assert "nearer robots" in wording.verdict(mission.session.preview, 0).later


def test_a_removal_is_kept_while_its_pair_is_away(mission):
    mission.edit("", "t2")
    mission.new_round("r9")
    mission.run(60)
    mission.dispatcher.set_service("r9", True)
    mission.new_round("r7")
    assert not mission.plan.under_way and PROPOSAL[1] not in mission.session.draft.assignments


def test_a_restarted_allocator_knows_of_a_deserted_edit(mission):
    mission.edit("", "t2")
    mission.restart_allocator()
    mission.run(30, attended=False)
    assert mission.plan.round == 2 and not mission.plan.under_way


def test_a_click_does_not_outlast_its_page(mission):
    mission.edit("r7", "t1")
    mission.session.apply(once=True)
    mission.run(10, attended=False)
    mission.run(2)
    assert not mission.plan.under_way and mission.session.changed


def test_removing_a_pair_that_stays_under_way_is_not_lost_in_silence(mission):
    mission.run(2)
    mission.edit("", "t2")
    mission.new_round()
    assert (
        "is under way; call it back" in mission.session.notice.message and not mission.session.open
    )


def test_overruling_another_editor_needs_a_confirmation(mission):
    mission.dispatcher.keep_review("other", 60, mission.now)
    mission.edit("", "t2")
    mission.session.apply(once=True)
    mission.run(1)
    assert "Someone else is editing" in mission.session.question and not mission.plan.under_way


def attend(mission, session, seconds):
    for _ in range(round(2 * seconds)):
        mission.step() if isinstance(mission, SiteMission) else mission.observe(after=0.5)
        session.tick(
            DispatchView(mission.plan, mission.status, mission.dispatcher.round), mission.now
        )


def test_an_edit_that_has_become_riskier_than_its_preview_is_not_sent(tmp_path):
    mission = TableMission(tmp_path, {"a:x": (90, 0.99), "b:x": (80, 0.98)}, math.inf)
    session = EditSession(Answers(mission))
    attend(mission, session, 1)
    session.edit(lambda draft: draft.assigning("b", "x"))
    attend(mission, session, 2)
    mission.model.set({"a:x": (90, 0.9), "b:x": (80, 0.85)})
    mission.wait(1)  # a new round opens, which the session has yet to see
    session.apply(once=True)
    attend(mission, session, 2)
    assert not mission.plan.under_way and "riskier since you saw it" in session.notice.message


def test_an_edit_does_not_pass_to_a_task_that_has_replaced_its_own(tmp_path):
    task, robots = Task("far", (18.1, 5.1), 100), (robot(), robot("bee", (1.1, 9.1)))
    mission = SiteMission(tmp_path, site(robots=robots, tasks=(task,)), math.inf)
    session = EditSession(Answers(mission))
    attend(mission, session, 1)
    session.edit(lambda draft: draft.assigning("bee", "far"))
    attend(mission, session, 2)
    mission.cancel("far")
    mission.add(task)
    session.apply(once=True)
    attend(mission, session, 3)
    assert not mission.plan.under_way and not session.changed


@pytest.mark.parametrize("review", [5.0, math.inf])
def test_a_new_task_can_be_assigned_at_once(tmp_path, review):
    robots, tasks = (robot(), robot("bee", (1.1, 2.1))), (Task("old", (9, 5), 100),)
    mission = SiteMission(tmp_path, site(robots=robots, tasks=tasks), review)
    answers = Answers(mission)
    session = EditSession(answers)

    def run(steps):
        for _ in range(steps):
            mission.step()
            answers.settle()
            view = DispatchView(mission.plan, mission.status, mission.dispatcher.round)
            session.tick(view, mission.now)

    run(1)
    mission.add(Task("new", (5, 5), 100))
    run(1)
    assert "new" not in mission.dispatcher.round.problem.targets
    session.edit(lambda draft: draft.assigning("ant", "new"))
    run(3)
    assert ("ant", "new") in session.draft.assignments and not mission.plan.under_way
    session.edit(lambda draft: draft.assigning("ant", "never-added"))
    run(15)
    assert "never-added is not in round" in session.notice.message
