import math

import numpy as np
import pytest

from irmrta_ros.core import InputError, Problem, RiskParameters
from irmrta_ros.domain.records import Basis, Phase, Revision
from irmrta_ros.habits.guidance import Guidance
from support import reference
from support.mission import Mission
from support.pairs import PAPER


def test_nothing_is_allocated_without_parameters(tmp_path):
    mission = Mission(tmp_path)
    mission.loop.remove(mission.supervisor)
    mission.restart_allocator()
    mission.dispatcher.observe(mission.simulation.world(), 0)
    assert mission.dispatcher.advance(0).state == Phase.IDLE
    with pytest.raises(InputError, match="no risk parameters"):
        mission.dispatcher.submit(reference.appendix(), "", 0)
    with pytest.raises(InputError, match="delta"):
        mission.dispatcher.adopt(Guidance(Revision(1, 1, 7, revision=1)), 0)


def test_a_proposal_is_dispatched_after_its_review(tmp_path):
    mission = Mission(tmp_path, review=5)
    assert mission.observe().review_remaining == 5
    plan = mission.observe(after=4.5)
    assert (plan.state, plan.under_way, plan.review_remaining) == (Phase.PROPOSED, (), 1)
    plan = mission.observe(after=0.5)
    assert plan.under_way == plan.assignments != () and not plan.approved
    assert mission.observe(after=1).round == 1


def test_new_parameters_open_a_round_that_keeps_the_pairs_under_way(tmp_path):
    mission = Mission(tmp_path)
    first = mission.observe()
    mission.supervision.revisions.set(RiskParameters(delta=0.99), 0)
    second = mission.sync()
    assert (second.round, second.under_way) == (2, first.under_way)
    assert {pick.basis for pick in second.picks} == {Basis.KEPT}


def test_a_submission_replaces_a_proposal_and_acts_once(tmp_path):
    mission = Mission(tmp_path, review=math.inf)
    mission.observe()
    assert mission.submit(reference.appendix(), "a").assignments == PAPER
    mission.restart_allocator()
    assert mission.dispatcher.submit(reference.appendix(), "a", 0).round == 2
    assert mission.submit(reference.appendix(), "b").round == 3


def test_each_pick_and_each_waiting_target_has_its_reason(tmp_path):
    rewards = [[90, 1, 1, 0, 1], [80, 500, 1, 0, 0]]
    survival = [[0.95] * 5, [0.95, 0.6, 0.99, 0.9, 0.9]]
    plan = Mission(tmp_path).submit(Problem(rewards, survival))
    (pick,) = plan.picks
    assert (pick.score, pick.runner_up) == (pytest.approx(90 / -math.log(0.95)), "r2")
    assert pick.runner_up_score == pytest.approx(80 / -math.log(0.95))
    assert [item.reason for item in plan.waiting] == ["budget", "queued", "unreachable", "no_robot"]


@pytest.mark.parametrize("seed", range(3))
def test_no_robot_or_target_is_ever_in_two_pairs(tmp_path, seed):
    rng, mission = np.random.default_rng(seed), Mission(tmp_path, review=seed, seed=seed)
    accepted, last = 0, mission.observe()
    for _ in range(250):
        for _ in range(20):
            mission.simulation.step()
        plan = mission.observe(after=0.5)
        if plan.round == last.round and plan.state == last.state:
            assert set(plan.under_way) <= set(last.under_way)
        if rng.random() < 0.3 and plan.round:
            accepted += mission.suggest(plan.assignments[:-1]).success
        elif rng.random() < 0.1:
            mission.supervision.revisions.set(reference.random_parameters(rng), 0)
        elif rng.random() < 0.05:
            mission.restart_allocator()
        last = mission.observe()
        for names in zip(*last.under_way, strict=True):
            assert len(set(names)) == len(names)
    assert accepted > 20


def test_targets_that_flicker_are_allocated_again(tmp_path):
    mission = Mission(tmp_path)
    sent = mission.observe().under_way
    assert mission.observe(robot_states=("silent",) * 10).under_way == ()
    assert mission.observe().under_way == sent
