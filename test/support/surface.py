"""All that a program can rely on, as flat facts. Each release's new ones are in released/.

To record them: in test/, run `python -m support.surface released/surface-N.json`.
"""

import enum
import importlib
import inspect
import json
import re
import sqlite3
import sys
import tempfile
from contextlib import closing, suppress
from pathlib import Path

from irmrta_ros.cli.main import make_parser
from irmrta_ros.core import Problem
from irmrta_ros.system import settings
from support.commands import irmrta
from support.reference import APPENDIX, ROOT
from support.rig import eventually, temporary_rig
from support.small_sites import write_site

RELEASED = ROOT / "test/released"
LIBRARIES = "core", "paper", "habits", "domain", "planning"
NODES = "allocator", "supervisor", "simulator", "site_simulator", "fleet_bridge"
# Those that can share a namespace, by the prefix of their facts.
SYSTEMS = (
    ("", ("allocator", "supervisor", "simulator")),
    ("", ("fleet_bridge",)),
    ("on a site, ", ("allocator", "supervisor", "site_simulator")),
)
SITE = """
hazards: [{name: heat, rate: 0.001, circle: [9, 5, 2]}]
tasks: [{name: gauge, at: [9, 5], value: 90, deadline: 600}]
"""


def restore(folder, **samples):
    """Make a state folder from samples. One such as "1b" has later keys in the same format."""
    for name, sample in samples.items():
        with closing(sqlite3.connect(folder / f"{name}.sqlite3")) as connection:
            connection.executescript((RELEASED / f"{name}-{sample}.sql").read_text())


def python_names():
    for library in LIBRARIES:
        module = importlib.import_module(f"irmrta_ros.{library}")
        for name in module.__all__:
            yield from _describe(f"{library}.{name}", getattr(module, name))
    for name in vars(Problem([[1]], [[1]])):
        if not name.startswith("_"):
            yield f"core.Problem.{name}", "attribute"


def _describe(name, value):
    if isinstance(value, enum.EnumMeta):
        yield from ((f"{name}.{member.name}", member.value) for member in value)
    elif isinstance(value, type) and issubclass(value, Exception):
        yield name, [base.__name__ for base in value.__mro__]
    elif callable(value):
        yield from _arguments(name, value)
    else:
        yield name, "attribute"
    if isinstance(value, type) and not issubclass(value, enum.Enum):
        for key, member in vars(value).items():
            if not key.startswith("_"):
                yield from _describe(f"{name}.{key}", member)


def _arguments(name, function):
    parameters = inspect.signature(function).parameters.values()
    yield f"{name} requires", [p.name for p in parameters if p.default is p.empty]
    for position, parameter in enumerate(parameters):
        place = "keyword" if parameter.kind == parameter.KEYWORD_ONLY else position
        default = "" if parameter.default is parameter.empty else repr(parameter.default)
        yield f"{name}({parameter.name})", f"{place} {default}"


def _verbs(parser, prefix=""):
    for verbs in parser._subparsers._group_actions if parser._subparsers else ():
        for verb, inner in verbs.choices.items():
            yield prefix + verb, inner
            yield from _verbs(inner, f"{prefix}{verb} ")


def verbs_and_flags():
    for verb, parser in _verbs(make_parser()):
        yield f"{verb} requires", [action.dest for action in parser._actions if action.required]
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"{verb} {flag}", f"{action.nargs} {action.default!r}"
                yield from ((f"{verb} {flag} {choice}", "valid") for choice in action.choices or ())


def parameters():
    for node in NODES:
        for setting in getattr(settings, node.upper()):
            name = f"{node} {setting.name}"
            yield name, f"{setting.default!r} {setting.range} fixed={setting.fixed}"
            yield from ((f"{name} {word}", "valid") for word in setting.words)


def launch_arguments():
    for path in [*ROOT.glob("launch/*.py"), *ROOT.glob("irmrta_ros/nodes/**/launch*.py")]:
        owner = path.name if path.parent.name == "launch" else "shared"
        for name, default in re.findall(r'argument\(\s*"(\w+)",\s*([^,]+),', path.read_text()):
            yield f"{owner} {name}", default


def constants():
    for folder in ("msg", "srv", "action"):
        for path in ROOT.glob(f"{folder}/*"):
            for name, value in re.findall(r'(?m)^string ([A-Z_]+)="(.*?)"', path.read_text()):
                yield f"{path.name} {name}", value


def json_keys():
    pairs = "r10:t2", "r9:t3", "r5:t1"
    yield from _keys("allocate", irmrta("allocate", APPENDIX, "--json").out)
    yield from _keys("infer refused", irmrta("infer", APPENDIX, *pairs, "--json").out)
    yield from _keys("infer", irmrta("infer", APPENDIX, *pairs, "--override", "--json").out)
    with temporary_rig() as rig:
        rig.start("allocator", "supervisor", review="hold")
        for verb, *arguments in (
            ["submit", APPENDIX],
            ["approve"],
            ["suggest", *pairs, "--override"],
            ["cancel", "r9"],
            ["service", "r1", "out"],
            *([word] for word in ("status", "hold", "resume", "undo", "reset")),
        ):
            result = rig.run(verb, *arguments, "--json")
            yield f"{verb} exit code", result.returncode
            yield from _keys(verb, result.stdout)
        yield from _keys("history", irmrta("history", "--state-dir", rig.folder, "--json").out)
        yield "history --csv", irmrta("history", "--state-dir", rig.folder, "--csv").out.split()[0]


def site_json_keys():
    with tempfile.TemporaryDirectory() as folder:
        restore(Path(folder), journal=3, tasks=3, usage=1)
        yield from _keys("report", irmrta("report", "--state-dir", folder, "--json").out)
        site = write_site(Path(folder), SITE)
        for verb in ("estimate", "plan", "simulate"):
            yield from _keys(verb, irmrta(verb, site, "--json").out)
    with temporary_rig() as rig:
        _start_site(rig, SYSTEMS[-1][1])
        rig.known_round()
        for verb, arguments in {
            "task add": "pump --at 3 3 --value 50",
            "task edit": "pump --value 60",
            "rule add": "avoid --hazard heat",
            "rule list": "",
            "area close": "aisle --circle 15 2 1 --for 600",
            "area list": "",
            "area lift": "aisle",
            "task cancel": "pump",
            "home": "ant",
        }.items():
            result = rig.run(*verb.split(), *arguments.split(), "--json")
            yield f"{verb} exit code", result.returncode
            yield from _keys(verb, result.stdout)
        # Which of its times are known yet varies.
        listed = rig.run("task", "list", "--json").stdout
        yield from ((key, "present") for key, _ in _keys("task list", listed))


def _start_site(rig, nodes):
    site = str(write_site(rig.folder, SITE))
    rig.start(*nodes, model="site", site_file=site, review="hold", look_ahead=True)


def _keys(path, text):
    def walk(path, value):
        yield path, type(value).__name__
        if isinstance(value, dict):
            for key, item in value.items():
                yield from walk(f"{path}.{key}", item)
        elif isinstance(value, list) and value:
            yield from walk(f"{path}[]", value[0])

    return walk(path, json.loads(text))


def released(part):
    """The facts of every release so far."""
    files = sorted(RELEASED.glob("surface-*.json"))
    return {k: v for path in files for k, v in json.loads(path.read_text()).get(part, {}).items()}


def topics_and_services():
    wanted = released("topics_and_services").keys()
    for prefix, nodes in SYSTEMS:
        own = {fact for fact in wanted if fact.startswith(tuple(f"{prefix}{n} " for n in nodes))}
        with temporary_rig() as rig:
            if prefix:
                _start_site(rig, nodes)
            else:
                rig.start(*nodes, fleet_file=str(ROOT / "config/fleet.yaml"), speed=0)

            def facts(rig=rig, prefix=prefix):
                return {prefix + fact: kind for fact, kind in _endpoints(rig)}

            # Discovery tells of endpoints one by one, and of their owners apart from them. To
            # record new ones, it waits for as long as it may.
            with suppress(TimeoutError):
                eventually(lambda own=own: __name__ != "__main__" and own <= facts().keys())
            yield from facts().items()


def _endpoints(rig):
    graph = rig.client.node
    for topic, _ in graph.get_topic_names_and_types():
        for verb, ends in (
            ("publishes", graph.get_publishers_info_by_topic(topic)),
            ("hears", graph.get_subscriptions_info_by_topic(topic)),
        ):
            for end in ends:
                if end.node_name in NODES and end.node_namespace == rig.namespace:
                    name = f"{end.node_name} {verb} {topic.removeprefix(rig.namespace + '/')}"
                    qos = end.qos_profile
                    yield f"{name} {qos.reliability.name} {qos.durability.name}", end.topic_type
    for node, namespace in graph.get_node_names_and_namespaces():
        if node in NODES and namespace == rig.namespace:
            for service, kinds in graph.get_service_names_and_types_by_node(node, namespace):
                if f"/{node}/" not in service:
                    yield f"{node} serves {service.rpartition('/')[2]}", kinds[0]


PARTS = {
    part.__name__: part
    for part in (
        python_names,
        verbs_and_flags,
        parameters,
        launch_arguments,
        constants,
        json_keys,
        site_json_keys,
        topics_and_services,
    )
}

if __name__ == "__main__":
    facts = {
        name: {fact: value for fact, value in sorted(part()) if fact not in released(name)}
        for name, part in PARTS.items()
    }
    Path(sys.argv[1]).write_text(json.dumps(facts, indent=1) + "\n")
