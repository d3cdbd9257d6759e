"""What the supervisor answers, and how its policy reaches the solver."""

import math
from dataclasses import replace

import numpy as np
import pytest

from irmrta_ros.core import Bounds, Problem, RiskParameters, Status, Weights, infer, infer_many
from irmrta_ros.domain.records import AllocatorState, Cause, Phase, Revision, Suggestion
from irmrta_ros.domain.round import Round, named
from irmrta_ros.paper import Instance, infer_as_paper
from irmrta_ros.supervision import lessons, solving
from irmrta_ros.supervision.lessons import Lesson, remembering
from irmrta_ros.supervision.recent_rounds import RecentRounds
from irmrta_ros.supervision.simulated import SimulatedSupervisor, random_preferences
from irmrta_ros.system.supervisor import ATTEMPTS
from support import reference
from support.mission import Mission
from support.pairs import BOLD, CAUTIOUS, PAPER, SWAPPED, pairs

APPENDIX = Round(1, reference.appendix())
OPTIONS = {"weights": Weights(3, 2, 5), "bounds": Bounds((0.5, 2), (0.9, 2), (0.3, 0.95))}
START = RiskParameters(1.1, 1.1, 0.81)


def under_review(folder, **learning):
    mission = Mission(folder, review=math.inf, **learning)
    mission.supervision.revisions.set(START, 0)
    mission.submit(reference.appendix())
    return mission


@pytest.mark.parametrize("suggestion", [BOLD, pairs("r9:t2 r10:t3 r3:t1")])
def test_a_reply_is_the_librarys_answer_under_the_policy(tmp_path, suggestion):
    options = OPTIONS | {"pin_cost": 0.01}
    reply = under_review(tmp_path, **options).suggest(suggestion, override=True)
    result = infer(APPENDIX.problem, APPENDIX.indexed(suggestion), START, override=True, **options)
    assert reply.parameters.values == result.parameters and reply.message.startswith(result.message)
    assert (reply.distance, reply.lower_bound, reply.proven) == (
        result.distance,
        result.lower_bound,
        True,
    )
    assert (reply.round, reply.pinned) == (1, named(APPENDIX.problem, result.pinned))
    assert reply.after.perceived_intact >= result.parameters.delta - 1e-9


def test_the_papers_solver_serves_plain_suggestions_on_greedy_rounds(tmp_path):
    mission = under_review(tmp_path, solver="paper", paper_depth=3, **OPTIONS)
    instance = Instance(APPENDIX.problem, START, **OPTIONS)
    suggestion = PAPER + pairs("r7:t4")
    mission.set(delta=0.9)
    instance = replace(instance, current=mission.supervision.revision.values)
    expected = infer_as_paper(instance, APPENDIX.indexed(suggestion), 3)
    reply = mission.suggest(suggestion, preview=True)
    assert (reply.parameters.values, reply.lower_bound) == (
        expected.parameters,
        expected.lower_bound,
    )
    assert "paper's method" in reply.message and reply.distance
    assert "paper's" not in mission.suggest(suggestion, preview=True, override=True).message
    mission.supervisor.configure({"deadline": 0})
    assert mission.suggest(suggestion).status == Status.TIMEOUT


@pytest.mark.parametrize("centre", [False, True])
@pytest.mark.parametrize("memory", [0, 1, 5])
def test_memory_and_centring_reach_the_solver(tmp_path, memory, centre):
    mission = under_review(tmp_path, memory=memory, centre=centre)
    first = mission.approve().assignments
    mission.submit(reference.appendix().replace(rewards=reference.appendix().rewards[:, ::-1]))
    frozen, wanted = mission.dispatcher.round, pairs("r10:t3 r9:t2 r8:t4 r5:t1")
    alone = infer(frozen.problem, frozen.indexed(wanted), START, override=True)
    earlier = [(APPENDIX.problem, APPENDIX.indexed(first))] * (memory > 1)
    latest = frozen.problem, frozen.indexed(wanted), alone.pinned
    joint = infer_many([*earlier, latest], START, centre=centre, forget=True)
    reply = mission.suggest(wanted, override=True)
    assert reply.parameters.values.budget == pytest.approx(joint.parameters.budget, rel=1e-4)
    assert reply.distance == pytest.approx(joint.distance, abs=1e-5) and alone.pinned
    assert reply.proven == (not (earlier or centre)) and reply.followed
    assert reply.message.startswith(f"Overridden with {frozen.problem.label(*alone.pinned)} pinned")
    assert len(mission.supervision.lessons) == min(memory, 2 - len(joint.conflict))


def test_a_joint_solve_that_runs_out_of_time_leaves_the_plain_answer(tmp_path, monkeypatch):
    mission = under_review(tmp_path, centre=True)
    monkeypatch.setattr(
        solving, "infer_many", lambda *a, **k: infer_many(*a, **k | {"deadline": 0})
    )
    reply = mission.suggest(BOLD)
    assert reply.followed and ". Earlier rounds could not be checked in time. This" in reply.message


@pytest.mark.parametrize(
    ("change", "outcome"),
    [
        (None, "The allocator has not confirmed it."),
        ({"round": 0}, "The allocator has not confirmed it."),
        ({"round": 2}, "Round 1 is over, so nothing was sent."),
        ({"assignments": ()}, "A later change has replaced it."),
        (
            {"assignments": (), "proven": False},
            "The allocator ran out of time, and gave another allocation.",
        ),
        ({"state": Phase.PROPOSED}, "It is the proposal, and is not dispatched yet."),
        ({}, "The fleet follows it."),
        ({"dropped": BOLD[:1]}, "The fleet follows it. Dropped, as they can no longer go: r10:t2."),
    ],
)
def test_a_reply_says_what_the_allocator_made_of_it(tmp_path, change, outcome):
    supervision = under_review(tmp_path).supervision
    job = supervision.prepare(Suggestion(BOLD), 0, once=True)
    committed = supervision.commit(job, job.solve(), 7.0)
    plan = None if change is None else replace(AllocatorState(1, Phase.DISPATCHED, BOLD), **change)
    reply = supervision.confirm(committed, plan, 8.0)
    assert reply.message == (
        "Just this once: r10:t2 r9:t3 r8:t4. This is more cautious: the true chance that all "
        "robots stay intact is 80.0% before, 84.6% after. "
        f"Later rounds are not affected. {outcome}"
    )
    assert (reply.followed, reply.dropped) == ("follows" in outcome, plan.dropped if plan else ())
    entry = supervision.journal.entries()[0]
    assert (entry.number, entry.time, entry.message, entry.assignments) == (
        3,
        7.0,
        reply.message,
        BOLD,
    )


def test_the_journal_tells_each_change_once(tmp_path):
    mission = under_review(tmp_path, memory=1)
    supervision = mission.supervision
    mission.suggest(SWAPPED, override=True)
    assert supervision.reset("r", 5.0) == supervision.reset("r", 6.0)
    supervision.reset("", 7.0)
    supervision.undo("", 8.0)
    mission.suggest(pairs("r99:t1"))
    mission.suggest(pairs("r99:t1"), preview=True)
    told = [(entry.cause, entry.time, entry.message) for entry in mission.journal.entries()[::-1]]
    assert told[:2] == [
        (Cause.CONFIGURED, 0, "Started with the configured values."),
        (Cause.SET, 0, "Set: alpha 1 to 1.1, beta 1 to 1.1, delta 0.8 to 0.81."),
    ]
    assert told[3][:2] == (Cause.RESET, 5.0) and told[3][2].endswith("; remembered rounds 1 to 0.")
    assert told[4:6] == [
        (Cause.RESET, 7.0, "Reset: nothing had been learned."),
        (Cause.UNDO, 8.0, "Undone: the last change."),
    ]
    assert len(told) == 7 and told[6][2].startswith("Refused: round 1: unknown robot 'r99'")
    supervision.undo("", 9.0)
    mission.restart_supervisor()
    assert mission.supervision.lessons[0].forced == pairs("r5:t1")


def test_repeating_what_is_in_force_makes_no_revision(tmp_path):
    mission = Mission(tmp_path)
    mission.submit(reference.appendix())
    for suggestion, revision in ((BOLD, 2), (BOLD, 2), (CAUTIOUS, 3)):
        assert mission.suggest(suggestion).parameters.revision == revision
    mission.submit(Problem([[5]], [[0.99]]))
    assert mission.suggest(CAUTIOUS, round=1).parameters.revision == 3


def test_the_supervisor_waits_only_for_a_problem_that_may_be_on_its_way():
    rounds = RecentRounds()
    assert rounds.expects(0) and rounds.why_missing(0) == "there is no round yet"
    for number in (4, 5):
        rounds.add(replace(APPENDIX, number=number))
    assert [number for number in range(10) if rounds.expects(number)] == [6]
    rounds.note(AllocatorState(7))
    assert [number for number in range(10) if rounds.expects(number)] == [0, 6, 7, 8]
    assert rounds.why_missing(9) == "round 9 is unknown; rounds 4 to 5 are kept"
    rounds.last_withdrawn = 5
    rounds.add(replace(APPENDIX, number=5))  # from an allocator that started afresh
    assert not (rounds.find(4) or rounds.withdrawn(5))


def test_the_answer_to_a_revision_is_its_first_plan_or_what_overtook_it():
    rounds, revisions = RecentRounds(), [Revision(revision=number) for number in range(5)]
    assert rounds.answer_to(revisions[1]) is None
    plans = [
        AllocatorState(n, parameters=revisions[r]) for n, r in ((1, 1), (2, 1), (3, 3), (4, 3))
    ]
    for plan in plans:
        rounds.note(plan)
    assert [rounds.answer_to(r) for r in revisions[1:]] == [plans[0], plans[3], plans[2], None]


def test_lessons_and_rounds_are_held_to_a_size(monkeypatch):
    monkeypatch.setattr(lessons, "MAX_KEPT_PAIRS", 80)
    monkeypatch.setattr("irmrta_ros.domain.limits.MAX_KEPT_PAIRS", 80)
    kept, rounds = (), RecentRounds()
    large = Problem(np.ones((9, 9)), np.ones((9, 9)))
    for frozen, expected in (
        (APPENDIX, [1]),
        (replace(APPENDIX, number=2), [1, 2]),
        (replace(APPENDIX, number=3), [2, 3]),
        (Round(4, large), [4]),
    ):
        kept = remembering(kept, Lesson(frozen, ()), 9)
        rounds.add(frozen)
        assert (
            [x.round.number for x in kept] == [n for n in range(1, 5) if rounds.find(n)] == expected
        )
    other = Lesson(replace(APPENDIX, number=9, strategy="optimal"), ())
    assert remembering((Lesson(APPENDIX, ()),), other, 9) == (other,)


def test_the_simulated_supervisor_wants_its_own_parameters_but_for_its_errors():
    rng = np.random.default_rng(0)
    drawn = np.array([[*vars(random_preferences(rng)).values()] for _ in range(2000)])
    np.testing.assert_allclose(
        [drawn.min(0), drawn.max(0)], [[0.5, 0.4, 0.65], [1.5, 1.6, 0.9]], atol=0.01
    )
    steady, erring = SimulatedSupervisor(3), SimulatedSupervisor(3, error_rate=0.3)
    own = named(APPENDIX.problem, reference.greedy(APPENDIX.problem, steady.hidden))
    assert erring.hidden == steady.hidden and steady.correction(APPENDIX, ()) == own != PAPER
    assert all(steady.correction(APPENDIX, own[::-1]) is None for _ in range(20))
    assert 10 < sum(erring.correction(APPENDIX, own) is not None for _ in range(100)) < 40


def test_a_solve_that_is_always_overtaken_is_refused_as_busy(tmp_path, monkeypatch):
    monkeypatch.setattr(solving, "QUICK_PAIRS", 0)
    mission = under_review(tmp_path)
    mission.solver.prompt = False
    call = mission.loop.call("suggest_allocation", assignments=BOLD)
    for step in range(1, ATTEMPTS + 1):
        mission.set(alpha=1 + step / 100)
        mission.solver.work()
        mission.sync()
    reply = mission.reply_to(call)
    assert reply.status == Status.BUSY
    assert reply.message.lower().endswith(" other requests kept changing the parameters.")
    assert mission.supervision.revision.cause == Cause.SET


def test_the_learner_of_habits_would_start_from_what_a_suggestion_has_taught(tmp_path):
    mission = under_review(tmp_path)
    taught = mission.suggest(BOLD).parameters.values
    assert mission.supervision.revisions.version.premises.start == taught != START
