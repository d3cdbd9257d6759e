"""Rule 1: only what was reviewed goes out."""

import math
from dataclasses import replace

import pytest

from irmrta_ros.core import InputError, Problem
from irmrta_ros.domain import limits
from irmrta_ros.domain.records import Cause, Phase
from irmrta_ros.habits.guidance import Guidance
from support import reference
from support.mission import Mission, SlowWorker
from support.pairs import BOLD, CAUTIOUS, PAPER, pairs
from support.table_mission import TableMission

TWO = {"a:x": (90, 0.95), "b:y": (80, 0.95)}


def submitted(folder, review=math.inf):
    mission = Mission(folder, review)
    mission.submit(reference.appendix())
    return mission


def test_an_undo_takes_back_a_suggestions_consent(tmp_path):
    mission = submitted(tmp_path)
    mission.dispatcher.hold_dispatch(True)
    assert "is not dispatched yet" in mission.suggest(CAUTIOUS).message
    assert (mission.sync().review_remaining, mission.status.state) == (0, "cleared")
    mission.undo()
    mission.dispatcher.hold_dispatch(False)
    plan = mission.sync()
    assert (plan.assignments, plan.under_way, plan.review_remaining) == (PAPER, (), -1)


def test_an_undo_takes_back_consent_even_if_it_only_removes_a_pair(tmp_path):
    mission = submitted(tmp_path)
    mission.dispatcher.hold_dispatch(True)
    assert mission.suggest(PAPER + pairs("r7:t4")).success
    mission.undo()
    mission.dispatcher.hold_dispatch(False)
    assert mission.sync().under_way == ()


def test_a_suggestion_made_during_a_hold_goes_out_after_it(tmp_path):
    mission = submitted(tmp_path)
    mission.dispatcher.hold_dispatch(True)
    mission.suggest(BOLD)
    assert mission.sync(after=100).under_way == ()
    mission.dispatcher.hold_dispatch(False)
    assert mission.sync().under_way == BOLD


def test_an_undo_ends_what_was_suggested_and_reviews_what_never_left(tmp_path):
    mission = submitted(tmp_path)
    mission.suggest(BOLD)
    plan = mission.undo()
    assert (plan.state, plan.assignments, plan.under_way) == (Phase.PROPOSED, PAPER, CAUTIOUS)
    assert mission.approve().under_way == PAPER


def test_an_undo_sends_robots_back_to_what_had_been_approved(tmp_path):
    mission = submitted(tmp_path)
    mission.approve()
    mission.suggest(BOLD)
    mission.suggest(CAUTIOUS)
    assert set(mission.undo().under_way) == set(BOLD)
    assert set(mission.undo().under_way) == set(PAPER)


def test_a_pair_that_is_added_late_gets_a_whole_review(tmp_path):
    mission = submitted(tmp_path, review=5)
    mission.sync(after=4.9)
    assert mission.set(delta=0.5).review_remaining == 5
    assert mission.status.added == mission.status.revised == pairs("r7:t4")
    assert mission.sync(after=4.9).under_way == ()
    assert len(mission.sync(after=0.2).under_way) == 4 and mission.status.added == ()


def test_a_pair_that_is_removed_does_not_restart_the_countdown(tmp_path):
    mission = submitted(tmp_path, review=5)
    mission.sync(after=4)
    assert mission.set(delta=0.97).review_remaining == 1


def test_an_approval_covers_the_revision_that_it_names(tmp_path):
    mission = submitted(tmp_path)
    mission.set(delta=0.5)
    for number, revision, cause in ((1, 1, "parameters have changed"), (2, 2, "not the latest")):
        with pytest.raises(InputError, match=cause):
            mission.dispatcher.approve(number, revision, mission.now)
    assert mission.sync().under_way == ()
    assert mission.dispatcher.approve(1, 2, mission.now).success
    assert mission.sync().approved
    assert "already" in mission.dispatcher.approve(1, 2, mission.now).message


def test_there_is_nothing_to_approve_before_the_first_round(tmp_path):
    with pytest.raises(InputError, match="no round yet"):
        Mission(tmp_path).dispatcher.approve(0, 0, 0)


def test_an_approval_of_a_withdrawn_round_covers_only_its_pairs(tmp_path):
    mission = TableMission(tmp_path, TWO | {"b:x": (10, 0.95)}, math.inf)
    mission.observe()
    mission.robots["a"] = "repair"
    assert mission.observe().assignments == pairs("b:y")
    mission.targets.remove("y")
    assert (mission.observe().round, mission.status.added) == (3, pairs("b:x"))
    assert mission.status.revised == ()
    for number in (1, 2):
        with pytest.raises(InputError, match=f"round 3 has replaced round {number}"):
            mission.dispatcher.approve(number, 0, mission.now)
    mission.targets.append("y")
    mission.wait(5)
    mission.dispatcher.approve(1, 0, mission.now)
    plan = mission.sync()
    assert (plan.under_way, plan.approved) == (pairs("b:y"), False)


def test_a_suggestion_consents_only_to_its_own_pairs(tmp_path):
    mission = submitted(tmp_path)
    revision = replace(mission.supervision.revision, revision=2, round=1, cause=Cause.SUGGESTION)
    mission.dispatcher.adopt(Guidance(revision, suggested=CAUTIOUS), 0)
    plan = mission.dispatcher.advance(0)
    assert (plan.assignments, plan.under_way) == (PAPER, ())
    with pytest.raises(InputError, match="unknown robot"):
        mission.dispatcher.adopt(Guidance(revision, suggested=pairs("r99:t1")), 0)


def test_a_pair_that_has_ended_is_not_sent_again_as_a_kept_one(tmp_path):
    mission = TableMission(tmp_path, TWO, review=5)
    mission.targets.remove("y")
    mission.wait(5.5)
    mission.targets.append("y")
    assert mission.observe().assignments == pairs("a:x b:y")
    for state in ("silent", "ready"):
        mission.robots["a"] = state
        mission.observe()
    plan = mission.wait(5)
    assert (plan.round, plan.under_way, plan.dropped) == (2, pairs("b:y"), pairs("a:x"))


def test_a_new_length_of_review_applies_at_once(tmp_path):
    mission = submitted(tmp_path, review=5)
    mission.sync(after=3)
    mission.configure(warn_below=0.1)
    assert mission.sync().review_remaining == 2
    mission.configure(review=math.inf)
    assert mission.sync(after=100).under_way == ()


def test_a_hold_and_a_stale_world_stop_the_countdown(tmp_path):
    mission = TableMission(tmp_path, TWO, review=5)
    mission.observe()
    mission.dispatcher.hold_dispatch(True)
    mission.wait(10)
    with pytest.raises(InputError, match="dispatch is held"):
        mission.approve()
    mission.dispatcher.hold_dispatch(False)
    assert mission.observe(after=10).review_remaining == 5
    assert not mission.sync(after=2).world_stale and mission.sync(after=0.1).world_stale
    with pytest.raises(InputError, match="world is stale"):
        mission.approve()
    assert mission.sync(after=100).review_remaining == mission.observe().review_remaining == 3


def test_even_with_no_review_nothing_leaves_on_a_stale_world(tmp_path):
    mission = TableMission(tmp_path, TWO)
    mission.dispatcher.hold_dispatch(True)
    mission.observe()
    mission.dispatcher.hold_dispatch(False)
    assert mission.sync(after=3).under_way == () != mission.observe().under_way


def test_an_edit_pauses_the_countdown_until_its_hold_lapses(tmp_path):
    mission = submitted(tmp_path, review=5)
    mission.loop.time += 2
    mission.dispatcher.hold_review("me", 1, 10, mission.now)
    plan = mission.sync(after=9)
    assert (plan.editing, plan.review_remaining, mission.status.editors) == (True, 3, ("me",))
    plan = mission.sync(after=2)
    assert (plan.editing, plan.review_remaining) == (False, 2)
    mission.dispatcher.hold_review("me", 0, 60, mission.now)
    mission.dispatcher.hold_review("me", 0, 0, mission.now)
    assert mission.sync(after=2).under_way == PAPER
    assert not mission.sync().editing


def test_an_edit_that_begins_at_the_last_moment_still_holds(tmp_path):
    mission = submitted(tmp_path, review=5)
    mission.dispatcher.hold_review("me", 1, 10, 5.0)
    assert mission.sync(after=6).under_way == ()
    assert not mission.approve().editing


def test_an_edits_hold_carries_over_to_the_round_that_replaces_its_own(tmp_path):
    mission = TableMission(tmp_path, TWO, review=2)
    mission.observe()
    mission.dispatcher.hold_review("me", 1, 10, mission.now)
    mission.targets.remove("x")
    plan = mission.wait(8)
    assert (plan.round, plan.editing, plan.under_way) == (2, True, ())
    assert mission.dispatcher.hold_review("me", 1, 10, mission.now).success


@pytest.mark.parametrize(
    ("editor", "number", "seconds", "named"),
    [
        ("me", 1, 60.1, "0 to 60"),
        ("me", 1, -1, "0 to 60"),
        ("me", 2, 1, "latest"),
        ("\n", 1, 1, "control"),
    ],
)
def test_a_bad_hold_is_refused(tmp_path, editor, number, seconds, named):
    with pytest.raises(InputError, match=named):
        submitted(tmp_path).dispatcher.hold_review(editor, number, seconds, 0)


def test_editors_are_limited_but_can_renew(tmp_path):
    mission = submitted(tmp_path, review=5)
    for number in range(limits.MAX_PENDING_REQUESTS + 1):
        mission.dispatcher.hold_review(str(number), 1, 1, 0)
    mission.dispatcher.hold_review("0", 1, 9, 0)
    mission.sync()
    assert len(mission.status.editors) == limits.MAX_PENDING_REQUESTS
    assert mission.sync(after=8).editing


def test_nothing_leaves_while_a_round_is_allocated_again(tmp_path):
    mission = Mission(tmp_path, 5, dispatch={"strategy": "optimal"}, worker=SlowWorker())
    assert mission.submit(Problem([[5]], [[0.9]])).round == 0
    mission.worker.work()
    mission.sync()
    assert mission.set(delta=0.7).parameters.revision == 1
    with pytest.raises(InputError, match="being allocated again"):
        mission.approve()
    assert mission.dispatcher.hold_dispatch(True).success
    mission.dispatcher.hold_dispatch(False)
    assert (mission.sync(after=60).under_way, mission.status.state) == ((), "planning")
    mission.worker.work()
    assert mission.sync().review_remaining == 5


def test_a_submission_that_only_recalls_robots_is_reviewed(tmp_path):
    mission = submitted(tmp_path)
    mission.approve()
    plan = mission.submit(Problem([[0]], [[0.9]], robots=["r10"], targets=["t2"]))
    assert (plan.state, plan.under_way) == (Phase.PROPOSED, PAPER)
    assert mission.approve().under_way == PAPER[1:]


def test_a_late_approval_covers_neither_a_pair_added_to_its_round_nor_a_greater_risk(tmp_path):
    mission = submitted(tmp_path)
    mission.set(delta=0.5)
    mission.configure(min_intact=0.1)
    assert mission.sync().round == 2
    mission = TableMission(tmp_path / "mission", TWO, math.inf)
    mission.observe()
    mission.model.set({"a:x": (90, 0.85)})
    assert set(mission.wait(1).assignments) == set(pairs("a:x b:y"))
    for system in (mission, mission):
        with pytest.raises(InputError, match="round 2 has replaced round 1"):
            system.dispatcher.approve(1, 0, system.now)


def test_a_new_length_of_review_leaves_a_consent_alone(tmp_path):
    mission = submitted(tmp_path, review=5)
    mission.dispatcher.hold_dispatch(True)
    mission.suggest(CAUTIOUS)
    mission.configure(review=math.inf)
    assert mission.sync().review_remaining == 0
    assert mission.set(delta=0.5).review_remaining == -1


def test_an_edit_that_is_kept_through_its_service_outlasts_the_countdown(tmp_path):
    mission = Mission(tmp_path, review=5)
    mission.observe(1)
    assert mission.loop.call("keep_review", editor="page", seconds=60).success
    assert not mission.observe(30).under_way and mission.plan.editing
    with pytest.raises(InputError, match="robots have a home only on a site"):
        mission.loop.call("send_home", robot="r1")
