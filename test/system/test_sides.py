"""What the sides add to dispatch and supervision: waiting, and telling things again."""

import math

from irmrta_ros.core import Status
from irmrta_ros.domain import limits
from irmrta_ros.domain.records import Revision
from irmrta_ros.system import supervisor
from support import reference
from support.mission import Mission
from support.pairs import BOLD


def under_review(folder, late=()):
    mission = Mission(folder, math.inf)
    mission.loop.late_topics = set(late)
    mission.submit(reference.appendix())
    return mission


def test_a_suggestion_waits_for_a_round_that_its_sender_heard_first(tmp_path):
    mission = under_review(tmp_path, late=["problem"])
    call = mission.loop.call("suggest_allocation", assignments=BOLD, round=1)
    for _ in range(3):
        mission.sync(supervisor.ROUND_WAIT)
    assert not call.done()
    mission.loop.catch_up()
    assert call.result().followed


def test_a_round_that_never_comes_is_unknown_and_requests_past_the_limit_are_refused(tmp_path):
    mission = under_review(tmp_path)
    calls = [mission.loop.call("suggest_allocation", round=2) for _ in range(100)]
    statuses = [mission.reply_to(call).status for call in calls]
    waited = limits.MAX_PENDING_REQUESTS
    assert statuses == [Status.UNKNOWN_ROUND] * waited + [Status.BUSY] * (100 - waited)
    assert mission.now == supervisor.ROUND_WAIT


def test_a_request_that_is_sent_twice_acts_once(tmp_path):
    mission = under_review(tmp_path, late=["guidance"])
    fields = {"assignments": BOLD, "request_id": "same"}
    first, second = (mission.loop.call("suggest_allocation", **fields) for _ in "12")
    mission.loop.catch_up()
    assert first.result() == second.result() and first.result().followed


def test_with_no_answer_from_the_allocator_the_reply_says_so(tmp_path):
    reply = under_review(tmp_path, late=["guidance"]).suggest(BOLD)
    assert reply.success and "has not confirmed" in reply.message


def test_parameters_from_a_supervisor_of_ones_own_count_without_guidance(tmp_path):
    mission = Mission(tmp_path)
    mission.loop.remove(mission.supervisor)
    mission.loop.publish("risk_parameters", Revision(1.0, 1.0, 0.5, revision=9))
    mission.loop.deliver()
    mission.loop.step(1.5)
    assert mission.plan.parameters.delta == 0.5


def test_after_a_twin_has_spoken_every_latched_topic_is_published_again(tmp_path):
    mission = under_review(tmp_path)
    mission.loop.step(0.1)
    mission.loop.latest.clear()
    for side in (mission.allocator, mission.supervisor):
        side.repeat()
    mission.loop.step(0.1)
    wanted = {*mission.allocator.publishes, *mission.supervisor.publishes} - {"events"}
    assert mission.loop.latest.keys() == wanted


def test_a_long_solve_holds_up_no_other_request(tmp_path):
    mission = Mission(tmp_path, math.inf, dispatch={"strategy": "optimal"})
    mission.submit(reference.appendix())
    mission.solver.prompt = False
    slow = mission.loop.call("suggest_allocation", assignments=BOLD[:1], override=True)
    assert mission.suggest(BOLD, once=True, preview=True).success and not slow.done()
    mission.solver.work()
    assert mission.reply_to(slow).followed
