import math
from dataclasses import replace

import pytest

from irmrta_ros.core import InputError, Problem, RiskParameters, Status
from irmrta_ros.domain import limits
from irmrta_ros.domain.records import Phase, Suggestion
from support import reference
from support.mission import Mission
from support.pairs import BOLD, CAUTIOUS, PAPER, SWAPPED, pairs


@pytest.fixture
def mission(tmp_path):
    mission = Mission(tmp_path, review=math.inf)
    mission.submit(reference.appendix())
    return mission


def test_an_accepted_suggestion_is_the_allocation(mission):
    reply = mission.suggest(BOLD)
    plan = mission.sync()
    assert (reply.status, reply.followed, reply.parameters.revision) == (Status.ACCEPTED, True, 2)
    assert (plan.round, plan.state, plan.under_way) == (1, Phase.DISPATCHED, BOLD)
    assert reply.before.true_intact == pytest.approx(0.99 * 0.96 * 0.99)
    assert reply.after.true_intact == pytest.approx(0.99 * 0.96 * 0.89)
    assert mission.suggest(CAUTIOUS).followed and mission.sync().under_way == CAUTIOUS


def test_an_older_round_only_teaches(mission):
    mission.submit(Problem([[5]], [[0.99]]))
    reply = mission.suggest(BOLD, round=1)
    assert reply.success and not reply.followed and reply.message.endswith("this only teaches.")
    assert (mission.sync().round, mission.sync().state) == (2, Phase.PROPOSED)


def test_the_reply_names_pairs_that_have_gone(tmp_path):
    mission = Mission(tmp_path)
    suggestion = mission.observe().assignments[:-1]
    mission.observe(robot_states=("repair",) * 10)
    reply = mission.suggest(suggestion)
    assert reply.dropped == suggestion and str(suggestion[0]) in reply.message
    assert not reply.followed and "Nobody was sent" in reply.message


def test_a_preview_and_the_current_allocation_change_nothing(mission):
    before = mission.sync()
    assert mission.suggest(BOLD, preview=True).parameters.alpha < 1
    assert len(mission.journal.entries()) == 1
    assert mission.suggest(PAPER).status == Status.UNCHANGED
    assert mission.sync() == before


def test_a_repeated_request_acts_once(mission):
    first = mission.suggest(BOLD, request_id="a")
    mission.suggest(CAUTIOUS)
    assert mission.suggest(BOLD, request_id="a") == first
    other = mission.suggest(PAPER, request_id="a")
    assert other.status == Status.INVALID_REQUEST and "'a' was used for another" in other.message
    assert mission.suggest(BOLD, request_id="a", override=True).status == Status.INVALID_REQUEST
    assert mission.suggest(BOLD, request_id="a", preview=True).parameters.revision == 3
    assert mission.sync().assignments == CAUTIOUS


def test_a_request_id_is_for_one_round(mission):
    first = mission.suggest(BOLD, request_id="a", round=1)
    assert mission.suggest(BOLD, request_id="a") == first
    mission.submit(reference.appendix())
    assert mission.suggest(BOLD, request_id="a", round=1) == first
    for number in (0, 2):
        assert mission.suggest(BOLD, request_id="a", round=number).status == Status.INVALID_REQUEST


@pytest.mark.parametrize(
    ("assignments", "options", "status", "named"),
    [
        (pairs("r11:t1"), {}, Status.UNKNOWN_NAME, "r11"),
        (pairs("r1:t1 r2:t1"), {}, Status.REPEATED_NAME, "t1"),
        (BOLD, {"round": 7}, Status.UNKNOWN_ROUND, "7"),
        (SWAPPED, {}, Status.UNMATCHABLE, ""),
        (pairs("r1:" + "t" * 200), {}, Status.INVALID_REQUEST, "128"),
        (pairs("r1:\x1b[2J"), {}, Status.INVALID_REQUEST, "control character"),
        (pairs("r1:t1") * 2001, {}, Status.INVALID_REQUEST, "2000"),
    ],
)
def test_each_refusal_has_its_status_and_changes_nothing(
    mission, assignments, options, status, named
):
    before = mission.sync()
    reply = mission.suggest(assignments, **options)
    assert (reply.success, reply.status) == (False, status) and named in reply.message
    assert mission.sync() == before


def test_a_solve_on_outdated_parameters_is_not_applied(mission):
    job = mission.supervision.prepare(Suggestion(BOLD), 0)
    mission.supervision.revisions.set(RiskParameters(beta=2), 0)
    assert mission.supervision.commit(job, job.solve(), 0) is None


def test_values_outside_the_bounds_cannot_be_set(mission):
    with pytest.raises(InputError, match="alpha 5 is outside its bounds"):
        mission.supervision.revisions.set(RiskParameters(alpha=5), 0)


def test_only_recent_rounds_are_kept(mission):
    rounds = mission.supervision.rounds
    for number in range(2, limits.MAX_KEPT_ROUNDS + 2):
        rounds.add(replace(rounds.find(0), number=number))
    assert mission.suggest(BOLD, round=1).status == Status.UNKNOWN_ROUND
    assert rounds.find(2)
