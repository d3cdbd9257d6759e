"""`irmrta rule add`, `list`, `remove` and `refuse`."""

from argparse import ArgumentParser, Namespace
from shlex import join
from typing import Any

from irmrta_ros.cli import display
from irmrta_ros.cli.common import (
    SUCCESS,
    add_live_verb,
    add_request_id,
    connect,
    print_json,
    quantity,
    report,
)
from irmrta_ros.core import InputError
from irmrta_ros.domain.rules import Effect, Rule
from irmrta_ros.domain.units import Unit
from irmrta_ros.storage.codec import plain

LISTS = {"robots": "names or groups", "tasks": "names of tasks or targets", "kinds": "of tasks"}


def register(verbs: Any) -> None:
    summary = "Add, list and remove the rules that dispatch keeps to."
    actions = verbs.add_parser("rule", help=summary, description=summary)
    actions = actions.add_subparsers(required=True, metavar="ACTION")
    parser = add_live_verb(actions, "add", add_rule)
    _add_conditions(parser)
    parser.add_argument("--name", default="", help="for `irmrta rule remove`; default: a number")
    add_request_id(parser)
    add_live_verb(actions, "list", list_rules)
    add_live_verb(actions, "remove", remove_rule).add_argument("name", metavar="NAME")
    _add_conditions(add_live_verb(actions, "refuse", refuse_offer))


def _add_conditions(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("effect", type=str.lower, choices=[str(effect) for effect in Effect])
    for key, meaning in LISTS.items():
        add(f"--{key}", nargs="+", action="extend", default=[], metavar="NAME", help=meaning)
    add("--hazard", metavar="NAME", help="that the robot would enter")
    add("--battery-below", type=quantity(Unit.SHARE), metavar="SHARE", help="such as 50%%")


def add_rule(options: Namespace) -> int:
    """State a rule. It is about the pairs that meet all of its conditions."""
    rule = _rule(options, options.name)
    with connect(options, topics=()) as client:
        return report(options, client.command("add_rule", rule=rule, request_id=options.request_id))


def remove_rule(options: Namespace) -> int:
    """End a rule; `irmrta undo` restores it."""
    with connect(options, topics=()) as client:
        return report(options, client.command("remove_rule", name=options.name))


def refuse_offer(options: Namespace) -> int:
    """Refuse an offered rule for good."""
    rule = _rule(options)
    with connect(options, topics=()) as client:
        return report(options, client.command("refuse_offer", rule=rule))


def list_rules(options: Namespace) -> int:
    """Show the rules in force, and what is wrong with any."""
    with connect(options, ("rules",)) as client:
        listed = client.heard("rules")
    each = list(zip(listed.rules, listed.warnings, strict=True))
    if options.json:
        print_json({"rules": [plain(r) | {"text": r.text, "warning": why} for r, why in each]})
    elif each:
        rows = [(rule.name, rule.text, warning) for rule, warning in each]
        print(*display.table([("rule", "says", "warning" * any(listed.warnings)), *rows]), sep="\n")
    else:
        print("No rule is in force.")
    return SUCCESS


def command_for(rule: Rule) -> str:
    """The command that adds a rule."""
    words = ["irmrta", "rule", "add", rule.effect]
    for key in (key for key in LISTS if getattr(rule, key)):
        words += [f"--{key}", *getattr(rule, key)]
    words += ["--hazard", rule.hazard] * bool(rule.hazard)
    return join(words + ["--battery-below", f"{rule.battery_below:g}"] * bool(rule.battery_below))


def _rule(options: Namespace, name: str = "") -> Rule:
    robots, tasks, kinds = (tuple(getattr(options, key)) for key in LISTS)
    if options.battery_below == 0:
        raise InputError("no robot has a charge below 0; give a share such as 0.5")
    if options.hazard == "":  # as from an unset variable; the rule would be far wider than meant
        raise InputError("--hazard needs a name")
    hazard, battery = options.hazard or "", options.battery_below or 0.0
    return Rule(options.effect, robots, tasks, kinds, hazard, battery, name)
