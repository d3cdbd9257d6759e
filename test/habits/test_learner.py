import io
import json
import math
import zipfile
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from irmrta_ros.core import Bounds, InputError, Problem, RiskParameters, allocate, assess
from irmrta_ros.habits import Learner, saving
from irmrta_ros.habits import learner as learner_module
from irmrta_ros.habits.belief import Premises
from support import reference, supervisors
from support.supervisors import Supervisor, rounds

PROBLEMS = list(rounds(7, 10, 4, 70))


def teach(learner, supervisor, problems, strategy="greedy"):
    corrected = []
    for problem in problems:
        choice = supervisor.choose(problem, strategy)
        corrected.append(set(learner.allocate(problem, strategy=strategy).pairs) != set(choice))
        learner.observe(problem, choice)
    return corrected


@cache
def _taught(habit):
    learner, supervisor = Learner(units={"distance": "m"}), Supervisor.with_habit(habit, 7, 10)
    return learner, supervisor, teach(learner, supervisor, PROBLEMS[:50])


def taught(habit):
    learner, supervisor, corrected = _taught(habit)
    twin = Learner(units=learner.units)
    twin.belief = learner.belief
    return twin, replace(supervisor), corrected


@pytest.mark.parametrize(
    ("habit", "said"),
    [
        (supervisors.spares_the_largest, "avoids r10"),
        (supervisors.dislikes_distance, "prefers nearer robots"),
        (supervisors.one_kind_first, "targets"),
        (supervisors.one_robot_for_a_kind, " for "),
    ],
)
def test_a_habit_is_learned_and_is_all_that_is_claimed(habit, said):
    learner, _, corrected = taught(habit)
    (found,) = learner.habits
    assert said in found.text and sum(corrected[25:]) <= 5
    assert len(found.rounds) >= 3 and f"{found.rounds[-1]} and " in str(found)


def test_the_distance_that_halves_the_reward_is_the_supervisors():
    learner, supervisor, _ = taught(supervisors.dislikes_distance)
    rate = -(supervisor.taste(PROBLEMS[0]) / PROBLEMS[0].features["distance"])[PROBLEMS[0].allowed][
        0
    ]
    said = learner.habits[0].text.partition(": ")[2]
    assert said.endswith(" m is like halving the reward")
    assert float(said.split()[2]) == pytest.approx(math.log(2) / rate, rel=0.2)


def test_nearer_robots_do_not_make_later_rounds_riskier():
    learner, supervisor, _ = taught(supervisors.dislikes_distance)
    ours, theirs = (
        np.mean([assess(p, choose(p), RiskParameters()).true_intact for p in PROBLEMS[50:]])
        for choose in (lambda p: learner.allocate(p).pairs, supervisor.choose)
    )
    assert ours > theirs - 0.01


@pytest.mark.parametrize("error_rate", [0, 0.1])
def test_risk_alone_gives_no_habit(error_rate):
    learner, supervisor = Learner(), Supervisor.with_habit(supervisors.risk_only, 3, 10, error_rate)
    corrected = teach(learner, supervisor, PROBLEMS[:50])
    assert sum(corrected[25:]) <= 3 + 40 * error_rate and not learner.taste.weights
    assert learner.parameters.alpha == pytest.approx(supervisor.parameters.alpha, abs=0.1)


@pytest.mark.parametrize("approvals", [0, 15])
@pytest.mark.parametrize("edit", [[(0, 0), (1, 1), (2, 2), (3, 3)], []], ids=["reckless", "timid"])
def test_one_odd_edit_barely_moves_the_budget(approvals, edit):
    learner = Learner()
    for problem in PROBLEMS[:approvals]:
        learner.observe(problem, allocate(problem).pairs)
    assert learner.parameters == RiskParameters()
    problem = PROBLEMS[20]
    learner.observe(problem, [pair for pair in edit if problem.allowed[pair]])
    assert learner.parameters.least_survival == pytest.approx(0.8, abs=0.04) and not learner.habits


def test_a_habit_that_changes_is_unlearned():
    learner, supervisor, _ = taught(supervisors.dislikes_distance)
    supervisor.taste = supervisors.spares_the_largest(None, 10, None)
    corrected = teach(learner, supervisor, PROBLEMS[:45])
    assert sum(corrected[25:]) <= 3 and [habit.name for habit in learner.habits] == ["robot:r10"]


def test_the_units_of_a_feature_do_not_matter():
    def converted(problem):
        features = {name: 1e-4 * values + 273 for name, values in problem.features.items()}
        return problem.replace(features=features)

    first, second = Learner(), Learner()
    supervisor = Supervisor.with_habit(supervisors.dislikes_distance, 7, 10)
    for problem in PROBLEMS[:15]:
        assert first.allocate(problem).pairs == second.allocate(converted(problem)).pairs
        first.observe(problem, choice := supervisor.choose(problem))
        second.observe(converted(problem), choice)
    assert first.habits[0].weight == pytest.approx(second.habits[0].weight * 1e-4, rel=1e-3)


def test_a_spared_robot_stays_home_as_others_come_and_go():
    """There are no features, and more targets than robots, so ranking it last would not do."""
    rng, learner, sent = np.random.default_rng(0), Learner(), []
    for _ in range(30):
        robots = [*rng.choice([*"abcde"], rng.integers(2, 4), replace=False).tolist(), "old"]
        rng.shuffle(robots)
        shape = len(robots), 6
        problem = Problem(rng.uniform(1, 99, shape), rng.uniform(0.97, 0.999, shape), robots=robots)
        sent.append([robots[robot] for robot, _ in learner.allocate(problem).pairs])
        spared = np.array(robots)[:, None] == "old"
        learner.observe(problem, allocate(problem.replace(rewards=problem.rewards * ~spared)).pairs)
    assert all("old" not in robots and len(robots) > 1 for robots in sent[15:])
    assert learner.habits[0].text.startswith("avoids old")


def test_it_learns_under_the_optimal_strategy():
    learner, supervisor = Learner(), Supervisor.with_habit(supervisors.spares_the_largest, 7, 6)
    corrected = teach(learner, supervisor, list(rounds(7, 6, 3, 40)), "optimal")
    assert sum(corrected[:20]) > 2 and sum(corrected[20:]) <= 5
    assert learner.strategy == "optimal" and "robot:r6" in [habit.name for habit in learner.habits]


@pytest.mark.parametrize("strategy", ["greedy", "optimal"])
def test_whatever_it_is_shown_it_keeps_the_floor_the_bounds_and_forbidden_pairs(strategy):
    rng, bounds = np.random.default_rng(1), Bounds((0.8, 1.2), (0.5, 1), (0.7, 0.8))
    learner = Learner(bounds=bounds, strategy=strategy)
    for number in range(40):
        problem = reference.random_problem(rng, ["uniform", "ties"][number % 2], 4, pins=True)
        names = rng.choice([*"abc"], rng.integers(3), replace=False).tolist()
        features = {name: rng.choice([0, 1, 1e150], problem.shape) for name in names}
        kinds = rng.choice(["x", "y", ""], problem.shape[1]).tolist()
        problem = problem.replace(min_intact=rng.choice([0, 0.75]), features=features, kinds=kinds)
        learner.observe(problem, reference.random_suggestion(rng, problem))
        added = learner.allocate(problem).pairs[len(problem.pinned) :]
        assert learner.parameters in bounds and all(problem.allowed[pair] for pair in added)
        assert not added or reference.keeps_floor(problem, (*problem.pinned, *added))
    learner.observe(Problem([], []), [])


def test_a_habit_can_be_forgotten_and_taught_again():
    learner, supervisor, _ = taught(supervisors.spares_the_largest)
    with pytest.raises(InputError, match="unknown habit 'r10'; valid: robot:r10"):
        learner.forget("r10")
    budget = learner.parameters.budget
    learner.forget("robot:r10")
    assert not learner.habits and learner.parameters.budget == pytest.approx(budget, rel=0.2)
    assert sum(9 in dict(learner.allocate(problem).pairs) for problem in PROBLEMS[50:]) > 15
    assert not any(teach(learner, supervisor, PROBLEMS[50:])[-3:]) and learner.habits


def test_new_premises_keep_the_habits_and_restart_the_risk():
    learner, _, _ = taught(supervisors.spares_the_largest)
    learner.assume(Premises(RiskParameters(delta=0.95), risk_since=50))
    assert learner.parameters == RiskParameters(delta=0.95) and learner.habits


@pytest.mark.parametrize(
    ("pairs", "named"),
    [
        ([(0, 9)], "out of range"),
        ([(0, 0), (0, 1)], "more than one"),
        ([(1, 1)], "r2:t2 is forbidden"),
    ],
)
def test_bad_input_is_named_and_what_was_learned_is_kept(pairs, named):
    learner, _, _ = taught(supervisors.spares_the_largest)
    before = learner.belief
    with pytest.raises(InputError, match=named):
        learner.observe(Problem([[1, 1], [1, 0]], np.full((2, 2), 0.9)), pairs, strategy="optimal")
    assert learner.belief is before and learner.strategy == "greedy"


def test_only_an_allocation_that_was_made_sets_the_strategy_and_saving_keeps_it(tmp_path):
    learner, problem = Learner(), Problem([[9], [7]], [[0.95], [0.95]])
    with pytest.raises(InputError, match="out of range"):
        learner.allocate(problem, strategy="optimal", pinned=[(5, 5)])
    learner.observe(problem, [(1, 0)])
    assert learner.strategy == "greedy"
    learner.allocate(problem, strategy="optimal")
    learner.save(tmp_path / "habits.npz")
    (loaded := Learner.load(tmp_path / "habits.npz")).observe(problem, [(1, 0)])
    assert loaded.strategy == "optimal"


def test_an_argument_of_the_wrong_kind_is_named():
    with pytest.raises(InputError, match="units must give a unit for each feature"):
        Learner(units="m")
    with pytest.raises(InputError, match="name must be a str"):
        Learner().forget(None)


def test_memory_is_bounded(monkeypatch):
    monkeypatch.setattr(learner_module, "MEMORY", 3)
    learner, supervisor = Learner(), Supervisor.with_habit(supervisors.a_bit_of_each, 7, 60)
    teach(learner, supervisor, rounds(7, 60, 60, 5))
    assert [item.number for item in learner.belief.rounds] == [3, 4, 5]
    assert learner.belief.sites.comparisons.shape[1] <= 3 * 160
    assert all(len(item.pairs) < 300 for item in learner.belief.rounds)


def test_a_saved_learner_carries_on_exactly(tmp_path):
    learner, supervisor, _ = taught(supervisors.one_kind_first)
    learner.forget(learner.habits[0].name)
    learner.save(tmp_path / "habits")
    loaded = Learner.load(tmp_path / "habits")
    for each in (learner, loaded):
        teach(each, supervisor, PROBLEMS[50:54])
    assert (loaded.parameters, loaded.taste) == (learner.parameters, learner.taste)
    assert [path.name for path in tmp_path.iterdir()] == ["habits"]


def test_a_file_that_is_no_learner_is_named(tmp_path):
    Learner().save(path := tmp_path / "habits.npz")
    whole = path.read_bytes()
    for content in (b"", b"my notes", whole[:-40], whole[:60] + b"x" * 20 + whole[80:]):
        path.write_bytes(content)
        with pytest.raises(InputError, match="is not a saved learner"):
            Learner.load(path)
    np.savez(path, header=np.frombuffer(b'{"format": 9}', np.uint8))
    with pytest.raises(InputError, match="from a newer"):
        Learner.load(path)
    for act in (Learner.load, Learner().save):
        with pytest.raises(InputError, match="cannot be"):
            act(tmp_path / "none" / "habits.npz")


def test_on_a_larger_fleet_old_rounds_do_not_keep_a_new_habit_from_being_learned():
    learner, problems = Learner(), list(rounds(3, 20, 8, 75))
    supervisor = Supervisor.with_habit(supervisors.one_kind_first, 3, 20)
    teach(learner, supervisor, problems[:50])
    supervisor.taste = supervisors.spares_the_largest(supervisor.rng, 20, supervisor.parameters)
    assert sum(teach(learner, supervisor, problems[50:])[10:]) <= 3
    assert [str(habit)[:10] for habit in learner.habits] == ["avoids r20"]


def one_pair(survival):
    return Problem([[80]], [[survival]])


def test_an_odd_edit_is_released_neither_by_time_nor_by_an_unrelated_correction():
    learner = Learner()
    learner.observe(one_pair(0.3), [(0, 0)])
    for _ in range(12):
        learner.observe(one_pair(0.97), [(0, 0)])
        assert learner.parameters.least_survival > 0.75
    for _ in range(2):
        learner.observe(Problem([[80], [79]], [[0.99], [0.99]]), [(1, 0)])
        assert learner.parameters.least_survival > 0.7


def test_corrections_that_agree_move_the_budget_for_good():
    learner = Learner()
    for survival in (0.3, 0.3, *[0.97] * 12):
        learner.observe(one_pair(survival), [(0, 0)])
        assert survival == 0.3 or learner.allocate(one_pair(0.3)).pairs


def test_under_the_optimal_strategy_a_habit_settles_ties():
    learner, distances = Learner(strategy="optimal"), np.random.default_rng(0).random((20, 2, 1))
    for distance in distances:
        problem = Problem([[80], [80]], [[0.95], [0.95]], features={"distance": distance})
        learner.observe(problem, [(distance.argmin(), 0)])
    assert [habit.name.partition(":")[2] for habit in learner.habits] == ["distance"]


def test_a_file_that_would_fill_the_memory_is_refused_before_it_is_unpacked(tmp_path):
    taught(supervisors.one_kind_first)[0].save(path := tmp_path / "habits.npz")
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}

    def rewritten(size, content):
        header = {"descr": "|u1", "fortran_order": False, "shape": (size,)}
        np.lib.format.write_array_header_1_0(start := io.BytesIO(), header)
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, part in (parts | {"arr_0.npy": start.getvalue() + content}).items():
                archive.writestr(name, part)
        return path

    with pytest.raises(InputError, match="claims to be larger than it is"):
        Learner.load(rewritten(8 << 30, b""))
    with pytest.raises(InputError, match="unpacks to over"):
        Learner.load(rewritten(saving.MOST_BYTES, bytes(saving.MOST_BYTES)))


@pytest.mark.parametrize(
    "learner", [{"Belief": 3}, [1, 2, 3, 4, 5], "belief", "rounds", "sites"], ids=str
)
def test_a_file_with_the_wrong_contents_is_refused_when_it_is_loaded(tmp_path, learner):
    path, real = tmp_path / "habits.npz", taught(supervisors.one_kind_first)[0]
    wrong = {"rounds": real.belief.rounds * 5, "sites": real.belief.sites.adding(1)}
    if isinstance(learner, str):
        real.belief = replace(real.belief, **{learner: wrong[learner]}) if learner in wrong else 7
        real.save(path)
    else:
        header = json.dumps({"format": 1, "learner": learner})
        np.savez(path, header=np.frombuffer(header.encode(), np.uint8))
    with pytest.raises(InputError, match="is not a saved learner"):
        Learner.load(path)
