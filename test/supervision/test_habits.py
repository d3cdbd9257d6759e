"""`learning: habits`, between the supervisor and the allocator."""

import math
from dataclasses import replace

import numpy as np
import pytest

from irmrta_ros.core import InputError, Problem, RiskParameters, Status, allocate
from irmrta_ros.domain.records import Basis, Cause
from irmrta_ros.domain.round import named
from irmrta_ros.domain.rules import Rule
from irmrta_ros.habits.belief import MEMORY
from support import supervisors
from support.capture_mission import CaptureMission
from support.mission import Mission
from support.pairs import pairs
from support.table_mission import TableMission


def problem(seed):
    rng = np.random.default_rng(seed)
    survival = rng.uniform(0.96, 0.98, (3, 4)) + np.array([[0], [0], [0.015]])
    return Problem(rng.uniform(50, 99, (3, 4)), survival, robots=["a", "b", "old"])


def review(mission, seed):
    """One round by an operator who never sends the robot `old`."""
    plan, spared = mission.submit(problem(seed)), problem(seed)
    wanted = named(spared, allocate(spared.replace(rewards=spared.rewards * [[1], [1], [0]])).pairs)
    if set(wanted) == set(plan.assignments):
        mission.approve()
    else:
        assert mission.suggest(wanted).followed
    return mission.learn()


@pytest.fixture
def mission(tmp_path):
    mission = Mission(tmp_path, math.inf, learning="habits")
    for seed in range(10):
        review(mission, seed)
    assert names(mission) == ["robot:old"]
    return mission


def names(mission):
    return [habit.name for habit in mission.supervision.habits().habits]


def learned(mission):
    return mission.supervision.revision.values, mission.supervision.revisions.guidance.taste


def test_later_rounds_follow_the_habit_and_say_so(mission):
    plan = mission.submit(problem(13))
    assert set(dict(plan.assignments)) == {"a", "b"}
    decided = [(pick.robot, pick.target) for pick in plan.picks if pick.basis == Basis.HABIT]
    assert decided == [(note.robot, note.target) for note in mission.status.habit_picks] != []
    assert "the supervisor avoids old" in mission.status.habit_picks[0].message
    assert "a learned habit keeps" in plan.waiting[0].message
    report = mission.supervision.habits()
    assert (report.rounds, report.settled) == (tuple(range(1, 11)), True)
    assert report.corrected[0] and not report.corrected[-1]
    assert any("now avoids old" in entry.message for entry in mission.journal.entries())


def test_any_suggestion_is_carried_out_and_the_solvers_parameters_stay_in_its_round(tmp_path):
    mission = Mission(tmp_path, math.inf, learning="habits")
    mission.submit(Problem([[9, 1], [1, 9]], [[0.5, 0.99], [0.99, 0.5]]))
    reply = mission.suggest(pairs("r1:t1 r2:t2"))
    assert reply.followed and reply.distance > 0 and "more if you repeat it" in reply.message
    assert mission.sync().parameters.values == RiskParameters()
    assert mission.learn().parameters.values.least_survival > 0.76
    assert mission.sync().under_way == pairs("r1:t1 r2:t2")


def test_a_withheld_pair_can_be_suggested_but_the_floor_still_holds(mission):
    mission.configure(min_intact=0.95)
    mission.submit(problem(13))
    assert mission.suggest(pairs("old:t1 a:t2 b:t3")).status == Status.BELOW_FLOOR
    assert mission.suggest(pairs("old:t1")).followed
    mission.restart_supervisor(learning="least_change", memory=50)
    mission.submit(problem(14))
    assert "in time" not in mission.suggest(()).message


def test_what_is_learned_moves_no_proposal_and_no_held_suggestion(mission):
    mission.submit(problem(11))
    mission.suggest(pairs("a:t1"))
    shown = mission.submit(problem(12))
    assert mission.learn() == shown != mission.supervision.revision
    assert mission.supervision.revision.cause == Cause.HABITS
    mission.dispatcher.hold_dispatch(True)
    mission.suggest(pairs("b:t2"))
    mission.learn()
    mission.dispatcher.hold_dispatch(False)
    assert mission.sync().under_way == pairs("b:t2")
    assert mission.sync().parameters == mission.supervision.revision


def test_habits_survive_a_restart_and_go_on_as_if_there_had_been_none(mission, tmp_path):
    before = learned(mission)
    mission.restart_supervisor()
    mission.restart_allocator()
    assert learned(mission) == before and not mission.supervision.training_set()
    twin = Mission(None, math.inf, learning="habits")
    for seed in range(10):
        review(twin, seed)
    for each in (mission, twin):
        review(each, 10)
        each.submit(problem(11))
        each.suggest(pairs("a:t1"))
        each.learn()
    assert learned(mission) == learned(twin) != before


def test_caution_outlasts_a_full_memory_and_a_restart(tmp_path):
    mission = Mission(tmp_path, math.inf, learning="habits")
    for _ in range(3):
        mission.submit(Problem([[80]], [[0.88]]))
        mission.suggest(())
        mission.learn()
    cautious = mission.supervision.revision.values
    for number in range(MEMORY + 2):
        if number == MEMORY + 1:
            mission.restart_supervisor()
        mission.submit(Problem([[80]], [[0.99]]))
        mission.approve()
    assert mission.learn().parameters.values == cautious and cautious.least_survival > 0.88
    mission.submit(Problem([[80], [79]], [[0.99], [0.99]]))
    mission.suggest(pairs("r2:t1"))
    assert mission.learn().parameters.values.least_survival > 0.88
    assert len(mission.supervision.lessons) == MEMORY


def test_a_reckless_edit_teaches_nothing_and_its_undo_discounts_what_it_caused(tmp_path):
    mission, risky = Mission(tmp_path, math.inf, learning="habits"), [[0.99], [0.81]]
    mission.submit(Problem([[80], [80]], risky))
    mission.suggest(pairs("r2:t1"))
    mission.learn()
    assert mission.submit(Problem([[80], [80]], risky)).assignments == pairs("r1:t1")
    mission.suggest(pairs("r2:t1"))
    for _ in range(5):
        mission.learn()
        assert mission.submit(Problem([[80], [80]], risky)).assignments == pairs("r2:t1")
        mission.approve()
    mission.undo()
    mission.learn()
    mission.submit(Problem([[80], [79]], [[0.99], [0.99]], robots=["a", "b"]))
    mission.suggest(pairs("b:t1"))  # so that the approvals are looked at
    mission.learn()
    assert mission.submit(Problem([[80], [80]], risky)).assignments == pairs("r1:t1")


def test_approvals_never_confirm_the_leaning_that_caused_them(tmp_path):
    mission = Mission(tmp_path, math.inf, learning="habits")
    two = Problem([[80], [79]], [[0.99], [0.99]])
    mission.submit(two)
    mission.suggest(pairs("r2:t1"))
    for _ in range(30):
        mission.learn()
        mission.submit(two)
        mission.approve()
    mission.submit(Problem([[80], [79]], [[0.99], [0.99]], robots=["a", "b"]))
    mission.suggest(pairs("b:t1"))
    mission.learn()
    assert not names(mission)


def test_work_that_a_habit_withholds_is_put_to_the_operator(mission):
    plan = mission.submit(Problem([[10_000]], [[0.99]], robots=["old"], targets=["leak"]))
    assert "old" not in dict(plan.assignments) and sum(mission.supervision.habits().corrected) >= 3
    assert mission.status.alerts[0].message.startswith("a learned habit keeps robots from leak")
    assert mission.supervision.habits().habits[0].text.endswith("such pairs wait for you")
    mission.add_rule(Rule("first", tasks=("leak",)))
    assert ("old", "leak") in mission.sync().assignments


def test_an_offer_can_be_taken_and_a_refused_one_stays_away(tmp_path):
    mission, spared = Mission(tmp_path, math.inf, learning="habits"), Rule("never", ("old",))
    for target in "xy":
        mission.submit(Problem([[9], [7]], [[0.99], [0.99]], robots=["old", "a"], targets=[target]))
        mission.suggest([("a", target)])
        mission.learn()
    first, *others = mission.loop.latest["habits"].offers
    assert first == spared and 1 <= len(others) <= 2
    mission.loop.call("refuse_offer", rule=spared)
    mission.restart_supervisor()
    mission.submit(Problem([[9]], [[0.99]], robots=["old"], targets=["z"]))
    mission.suggest(())
    mission.learn()
    assert (
        mission.loop.latest["habits"].offers and spared not in mission.loop.latest["habits"].offers
    )
    mission.undo()
    mission.add_rule(spared)
    mission.learn()
    assert not mission.loop.latest["habits"].offers and not learned(mission)[1].weights


def test_undo_and_reset_cover_habits(mission):
    before = learned(mission)
    mission.submit(problem(11))
    mission.suggest(pairs("old:t1"))
    mission.learn()
    assert learned(mission) != before
    mission.undo()
    assert learned(mission) == before and not mission.supervision.training_set()
    mission.submit(problem(12))
    assert "no longer avoids old" in mission.supervision.reset("", 0).message
    assert "old" in dict(mission.learn().assignments) and not names(mission)
    assert "old" not in dict(mission.undo().assignments) and learned(mission) == before


def test_a_result_for_lessons_that_were_undone_is_not_wanted(mission):
    supervision = mission.supervision
    mission.submit(problem(11))
    mission.suggest(pairs("a:t1"))
    first = supervision.training_set()
    assert not supervision.habits().settled
    mission.suggest(pairs("b:t1"))
    second = supervision.training_set()
    mission.submit(problem(12))
    mission.approve()
    assert supervision.wants(second) and not supervision.wants(first)
    mission.set(delta=0.9)
    assert not supervision.wants(second)


def test_a_habit_is_forgotten_at_once_for_good_unless_that_is_undone(mission):
    mission.submit(problem(12))
    with pytest.raises(InputError, match="unknown habit 'old'"):
        mission.supervision.forget("old", "", 0)
    replies = [mission.supervision.forget("robot:old", "id", 0) for _ in range(2)]
    assert replies[0] == replies[1] and replies[0].message.startswith("Forgotten: avoids old")
    assert "old" in dict(mission.sync().assignments)
    mission.learn()
    assert not names(mission) and "old" in dict(mission.submit(problem(13)).assignments)
    mission.undo()
    assert names(mission) == ["robot:old"]
    mission.supervision.forget("robot:old", "", 0)
    mission.restart_supervisor()
    mission.learn()
    assert not names(mission)


def test_parameters_that_are_set_stay_until_a_correction(mission):
    mission.set(delta=0.7)
    values = mission.supervision.revision.values
    mission.learn()
    mission.submit(problem(10))
    mission.approve()
    assert mission.learn().parameters.values == values and names(mission) == ["robot:old"]


def test_switching_the_learning_off_and_on(mission):
    supervision, (values, _) = mission.supervision, learned(mission)
    mission.supervisor.configure({"learning": "least_change"})
    assert "old" in dict(mission.submit(problem(12)).assignments)
    assert supervision.revision.values == values and not supervision.training_set()
    mission.supervisor.configure({"learning": "habits"})
    mission.learn()
    assert names(mission) == ["robot:old"]


def test_a_pair_that_is_passed_over_is_no_habit(tmp_path):
    mission = TableMission(
        tmp_path, {"a:big": (2000, 0.6), "b:x": (100, 0.95)}, math.inf, learning="habits"
    )
    for _ in range(6):
        mission.targets = ["big", "x"]
        assert mission.wait(6).assignments == pairs("b:x")
        mission.approve()
        mission.targets = []
        mission.observe()
        mission.learn()
    assert len(mission.supervision.lessons) == 6 and not learned(mission)[1].weights
    assert mission.supervision.revision.revision == 1 and not mission.supervision.training_set()


def test_corrections_teach_nothing_against_a_pair_that_was_passed_over(tmp_path):
    table = {"a:big": (2000, 0.6), "b:x": (100, 0.95), "c:x": (90, 0.95)}
    mission = TableMission(tmp_path, table, math.inf, learning="habits")
    for _ in range(4):
        mission.targets = ["big", "x"]
        mission.wait(6)
        assert mission.suggest(pairs("c:x")).followed
        mission.targets = []
        mission.observe()
        mission.learn()
    big = Problem([[2000], [1000]], [[0.6], [0.6]], robots=["a", "new"])
    values, taste = learned(mission)
    scores = [each.log_scores(values.alpha) for each in (big, taste.applied_to(big))]
    assert taste.weights and scores[1] == pytest.approx(scores[0], abs=0.2)


@pytest.mark.parametrize("seed", [3, 8], ids=["bolder than the start", "more cautious"])
def test_a_habit_is_found_though_the_supervisor_passes_over_pairs_beyond_its_own_limit(seed):
    mission = CaptureMission(seed, learning="habits")
    supervisor = supervisors.Supervisor.with_habit(supervisors.dislikes_distance, seed, 10)
    assert sum(review.corrected for review in mission.reviews(supervisor, 100)) <= 18
    assert names(mission)[0] == "feature:distance"


def test_the_learner_is_wanted_only_while_its_latest_correction_is_remembered(mission):
    supervision = mission.supervision
    mission.submit(problem(10))
    mission.suggest(pairs("a:t1"))
    training_set = supervision.training_set()
    first, *_, last = training_set.lessons
    unknown = replace(last, number=999)
    assert supervision.wants(replace(training_set, lessons=(unknown, unknown, unknown, first)))
    assert not supervision.wants(replace(training_set, lessons=(unknown,)))
    assert not supervision.wants(replace(training_set, lessons=()))


@pytest.mark.parametrize("survival", [0.97, 0.78], ids=["safe", "proposed only for the edit"])
def test_an_undone_suggestion_stays_undone_after_later_approvals(tmp_path, survival):
    mission = Mission(tmp_path, math.inf, learning="habits")
    mission.submit(Problem([[80]], [[0.3]]))
    assert mission.suggest(pairs("r1:t1")).followed
    for _ in range(2):
        mission.learn()
        mission.submit(Problem([[80]], [[survival]]))
        mission.approve()
    mission.learn()
    assert learned(mission)[0] != RiskParameters()
    mission.undo()
    mission.learn()
    assert learned(mission)[0] == RiskParameters()


@pytest.mark.parametrize("robot", ["old", "renamed"])
def test_a_habit_about_a_robot_that_has_gone_is_an_alert(mission, robot):
    robots = (robot, *mission.world().robots[1:])
    for _ in range(3):
        mission.observe(1, robots=robots)
    alerts = [alert for alert in mission.status.alerts if "habit is about old" in alert.message]
    assert bool(alerts) == (robot != "old")
