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
        rig.client.submit(PROBLEM.replace(rewards=[[8 * number], [7]]))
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


def test_a_rule_is_offered_stated_passed_and_removed_from_the_command_line(rig):
    rig.start("allocator", "supervisor", review="hold", learning="habits")
    rig.plan()
    watcher = rig.connect(["habits", "rules"])
    rig.client.submit(PROBLEM)
    assert rig.client.suggest(Suggestion(pairs("bee:t1"), 1)).followed
    eventually(lambda: watcher.heard("habits").offers)
    assert "irmrta rule add never --robots ant --tasks t1" in rig.run("habits").stdout
    assert rig.run("rule", "refuse", "never", "--robots", "ant", "--tasks", "t1").returncode == 0
    added = rig.run("rule", "add", "never", "--robots", "ant")
    assert added.stdout == "Added rule 1 (never send ant).\n"
    rig.kill("supervisor")
    rig.start("supervisor")
    (listed,) = json.loads(rig.run("rule", "list", "--json").stdout)["rules"]
    assert (listed["name"], listed["robots"], listed["text"]) == ("1", ["ant"], "never send ant")
    rig.client.submit(PROBLEM)
    refused = rig.run("suggest", "ant:t1", "--once", "--override")
    assert refused.returncode == 1 and "rule 1 (never send ant) forbids it" in refused.stdout
    assert "The fleet follows it" in rig.run("suggest", "ant:t1", "--past-rules").stdout
    unset = rig.run("rule", "add", "never", "--robots", "r1", "--hazard", "")
    assert unset.returncode and "--hazard needs a name" in unset.stderr
    bad = rig.run("rule", "add", "never", "--battery-below", "50")
    assert bad.returncode == 2 and "write 50% if it is a percentage" in bad.stderr
    assert rig.run("rule", "remove", "1").returncode == 0
    eventually(lambda: not watcher.heard("rules").rules)
    assert rig.run("rule", "list").stdout == "No rule is in force.\n"
