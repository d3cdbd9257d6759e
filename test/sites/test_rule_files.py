"""Rules in a site file, and what the offline verbs make of them."""

import json

import pytest

from irmrta_ros.domain.rules import Rule
from support.commands import irmrta
from support.small_sites import write_site

WORK = """
hazards: [{name: heat, circle: [8, 5, 2], rate: 0.0001}]
tasks:
  - {name: boiler, at: [8, 5], value: 500}
  - {name: pump, at: [3, 5], value: 200}
  - {name: drain, at: [15, 5], value: 30, kind: leak}
"""


def test_every_offline_verb_keeps_to_them(tmp_path):
    rules = "rules: [{effect: never, robots: [ant], hazard: heat}, {effect: first, kinds: [leak]}]"
    path, named = write_site(tmp_path, WORK + rules), "rule site-1 (never send ant into heat)"
    for verb in ("estimate", "allocate", "plan", "simulate"):
        assert named in irmrta(verb, path).out
    assert "Allocation: ant:drain" in irmrta("allocate", path).out
    assert json.loads(irmrta("estimate", path, "--json").out)["rewards"][0][0] == 0
    for options in ([], ["--look-ahead"]):
        tasks = json.loads(irmrta("simulate", path, "--for", 90, "--json", *options).out)["tasks"]
        boiler, pump, drain = (task["finished"] for task in tasks)
        assert boiler is None and drain < pump


@pytest.mark.parametrize(
    ("rule", "named"),
    [
        ("{effect: nevr, robots: [ant]}", "unknown effect 'nevr' (did you mean 'never'?)"),
        ("{effect: never}", "a rule needs one of"),
        ("{robots: [ant]}", "effect"),
        ("{effect: never, robot: [ant]}", "did you mean 'robots'"),
        ("{effect: never, robots: [aunt]}", "unknown robot or group 'aunt'"),
        ("{effect: never, hazard: acid}", "unknown hazard 'acid'"),
        ("{effect: never, battery_below: 50}", "write 50%"),
        ("{effect: never, robots: [], hazard: heat, kinds: ['']}", "an empty name"),
        (
            "{effect: avoid, robots: [ant], name: a}, {effect: never, hazard: heat, name: a}",
            "repeated",
        ),
    ],
)
def test_a_bad_rule_is_named(tmp_path, rule, named):
    result = irmrta("estimate", write_site(tmp_path, f"{WORK}rules: [{rule}]"))
    assert result.code == 2 and named in result.err


def test_a_task_that_the_file_lacks_is_only_a_warning(tmp_path, caplog):
    result = irmrta(
        "estimate", write_site(tmp_path, WORK + "rules: [{effect: first, tasks: [pmup]}]")
    )
    assert result.code == 0 and "no task 'pmup' so far (did you mean 'pump'?)" in caplog.text


@pytest.mark.parametrize(
    ("rule", "text"),
    [
        (Rule("never", battery_below=0.5), "never send a robot with under 50% charge"),
        (Rule("avoid", ("a", "b"), ("x",), hazard="heat"), "avoid sending a or b into heat for x"),
        (Rule("prefer", ("rover",), kinds=("leak",)), "prefer sending rover to leak tasks"),
        (Rule("first", ("a",), ("x",), ("leak",)), "first send a to x (if of the kind leak)"),
    ],
)
def test_a_rule_in_words_has_every_condition(rule, text):
    assert rule.text == text
