import json

from irmrta_ros.core import Problem
from irmrta_ros.domain.records import Suggestion
from support.pairs import pairs
from support.rig import eventually

PROBLEM = Problem([[9], [7]], [[0.95], [0.95]], robots=["ant", "bee"])


def test_a_habit_is_learned_survives_a_kill_and_is_forgotten(rig):
    rig.start("allocator", "supervisor", review="hold")
    rig.plan()
    assert "not being learned" in rig.run("habits").stdout
    assert rig.set_parameter("supervisor", "learning", "habits").successful
    watcher = rig.connect(["habits"])
    for number in range(1, 9):
        rig.client.submit(PROBLEM)
        assert rig.client.suggest(Suggestion(pairs("bee:t1"), number)).followed
    assert eventually(lambda: (h := watcher.heard("habits")).settled and h.rounds[7:])
    (habit,) = json.loads(rig.run("habits", "--json").stdout)["habits"]
    rig.kill("supervisor")
    rig.start("supervisor", learning="habits")
    assert f"[{habit['name']}]" in rig.run("habits").stdout
    rig.client.submit(PROBLEM)
    assert f"bee:t1 is by habit: the supervisor {habit['text']}" in rig.run("status").stdout
    assert rig.run("habits", "--forget", "nothing").returncode == 1
    assert rig.run("habits", "--forget", habit["name"]).stdout.startswith("Forgotten")
    assert rig.plan(lambda plan: plan.assignments == pairs("ant:t1"))
