"""Rule 5: "just this once" changes nothing later."""

import math
import re

import pytest

from irmrta_ros.core import Bounds, Problem, RiskParameters, Status
from irmrta_ros.domain.records import Basis, Cause
from support import reference
from support.mission import Mission
from support.pairs import BOLD, CAUTIOUS, PAPER, SWAPPED, pairs
from support.table_mission import TableMission

RECKLESS = pairs("r1:t4")


@pytest.fixture
def mission(tmp_path):
    mission = Mission(tmp_path, review=math.inf, memory=5)
    mission.submit(reference.appendix())
    return mission


@pytest.mark.parametrize("suggestion", [BOLD, CAUTIOUS, SWAPPED, RECKLESS, PAPER, ()])
def test_any_edit_is_carried_out_and_nothing_is_learned(mission, suggestion):
    reply = mission.suggest(suggestion, once=True)
    assert (reply.status, reply.followed, reply.distance) == (Status.OVERRIDDEN, True, 0)
    assert reply.proven and reply.pinned == reply.parameters.pinned == suggestion
    assert "Later rounds are not affected" in reply.message
    plan = mission.sync()
    assert plan.under_way == suggestion and {pick.basis for pick in plan.picks} <= {Basis.OVERRIDE}
    assert mission.journal.entries()[0].cause == plan.parameters.cause == Cause.ONCE
    mission.restart_supervisor()
    plan = mission.submit(reference.appendix())
    assert (plan.assignments, plan.parameters.values) == (PAPER, RiskParameters())
    assert mission.supervision.lessons == ()


def test_an_override_that_teaches_says_so_in_its_preview_and_its_reply(mission):
    later = "needs a chance of no damage of 41%, not 80%"
    preview = mission.suggest(RECKLESS, override=True, preview=True).message
    assert preview.startswith("Would override") and later in preview
    assert mission.suggest(BOLD, preview=True).message.startswith("Would learn: alpha")
    cautious = re.search(r"of (\d+)%, not", mission.suggest(CAUTIOUS, preview=True).message)
    assert int(cautious[1]) > 80
    assert "about the same" in mission.suggest(PAPER + pairs("r7:t4"), preview=True).message
    assert later in mission.suggest(RECKLESS, override=True).message


def test_it_is_only_for_the_latest_round(mission):
    mission.submit(reference.appendix())
    reply = mission.suggest(BOLD, once=True, round=1)
    assert reply.status == Status.STALE_ROUND and "the latest is round 2" in reply.message


def test_it_keeps_to_forbidden_pairs_and_the_largest_budget(tmp_path):
    mission = Mission(tmp_path, bounds=Bounds((1, 1), (0.5, 3), (0.7, 0.99)))
    mission.submit(Problem([[5, 5, 0]], [[0.491, 0.489, 0.9]]))
    statuses = [mission.suggest(pairs(f"r1:t{n}"), once=True).status for n in (1, 2, 3)]
    assert statuses == [Status.OVERRIDDEN, Status.UNMATCHABLE, Status.FORBIDDEN_PAIR]
    assert "48.90%" in mission.journal.entries()[1].message
    mission.submit(Problem([[5]], [[0.1]], pinned=[(0, 0)]))
    assert mission.suggest((), once=True).success


def test_with_override_it_redirects_robots_under_way_and_can_be_undone(tmp_path):
    table = {"a:x": (90, 0.95), "b:y": (80, 0.95), "a:z": (9, 0.95), "c:y": (8, 0.95)}
    mission = TableMission(tmp_path, table | {"d:w": (70, 0.99)}, math.inf)
    mission.observe()
    sent = mission.approve().under_way
    mission.targets.append("far")
    assert mission.observe().round == 2
    assert mission.suggest(pairs("a:z"), once=True).status == Status.PINNED_CONFLICT
    reply = mission.suggest(pairs("a:z c:y d:w"), once=True, override=True)
    assert reply.followed and "a:z c:y, in place of a:x b:y." in reply.message
    assert mission.sync().under_way == pairs("d:w a:z c:y")
    assert set(mission.undo().under_way) == set(sent)


def test_a_later_suggestion_and_its_undo_respect_it(mission):
    mission.suggest(SWAPPED, once=True)
    assert mission.suggest(PAPER).followed
    assert set(mission.undo().under_way) == set(SWAPPED)
    mission.suggest((), once=True)
    assert mission.suggest(PAPER).followed


def test_approving_it_teaches_nothing_either(mission):
    mission.dispatcher.hold_dispatch(True)
    mission.suggest(SWAPPED, once=True)
    mission.dispatcher.hold_dispatch(False)
    assert mission.approve().approved and mission.supervision.lessons == ()
    mission.submit(reference.appendix())
    assert mission.approve().approved and len(mission.supervision.lessons) == 1


def test_its_request_id_is_not_one_of_suggest_allocation(mission):
    first = mission.suggest(BOLD, once=True, request_id="a")
    assert mission.suggest(BOLD, once=True, request_id="a") == first
    assert mission.suggest(BOLD, request_id="a").status == Status.INVALID_REQUEST


def test_just_this_once_keeps_what_was_remembered(mission):
    mission.suggest(BOLD)
    lessons = mission.supervision.lessons
    mission.submit(reference.appendix())
    mission.suggest(CAUTIOUS, once=True)
    assert mission.supervision.lessons == lessons != ()


def test_an_approved_override_is_remembered_with_its_pins(mission):
    mission.dispatcher.hold_dispatch(True)
    mission.suggest(SWAPPED, override=True)
    mission.dispatcher.hold_dispatch(False)
    mission.dispatcher.approve(0, 0, mission.now)
    assert mission.sync().approved
    assert mission.supervision.lessons[0].forced == pairs("r5:t1")
    assert mission.supervision.lessons[0].corrected
