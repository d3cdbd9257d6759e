import doctest
import importlib
import re
import shlex
import subprocess
from contextlib import ExitStack
from dataclasses import fields

import pytest

from irmrta_ros.cli.main import VERBS_BY_PURPOSE, make_parser
from irmrta_ros.dispatch.states import TRANSITIONS
from irmrta_ros.domain import limits
from irmrta_ros.files.problem_file import read_problem_file
from irmrta_ros.fleet import description
from irmrta_ros.nodes import graph
from irmrta_ros.sites import description as site
from irmrta_ros.system import settings
from support.reference import ROOT
from support.rig import IRMRTA, PATIENCE

PAGES = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]


def page(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def rows(heading):
    section = page("interfaces.md").partition(f"# {heading}\n")[2].partition("\n#")[0]
    lines = re.findall(r"(?m)^\| (`.*) \|$", section)
    return [line.replace("`", "").split(" | ") for line in lines]


def type_name(kind):
    return f"{kind.__module__.partition('.')[0]}/{kind.__name__}".removeprefix("irmrta_ros/")


def test_every_topic_service_and_limit_is_listed():
    topics = {n: [type_name(t.kind), "yes" if t.latched else "no"] for n, t in graph.TOPICS.items()}
    assert topics.items() <= {row[0]: row[1:3] for row in rows("Topics")}.items()
    services = {name: type_name(kind) for name, kind in graph.SERVICES.items()}
    assert services == {row[0]: row[1] for row in rows("Services")}
    stated = {row[0]: float(row[1].replace(",", "")) for row in rows("Limits")}
    assert stated == {name: value for name, value in vars(limits).items() if name.isupper()}


@pytest.mark.parametrize(
    "node", ["supervisor", "allocator", "simulator", "site_simulator", "fleet_bridge"]
)
def test_every_parameter_is_listed(node):
    assert rows(node) == [
        [s.name, str(s.default).lower() or "empty", s.valid, s.description + " *Fixed.*" * s.fixed]
        for s in getattr(settings, node.upper())
    ]


def test_every_launch_argument_verb_and_fleet_key_is_listed():
    sources = [*(ROOT / "launch").glob("*.py"), ROOT / "irmrta_ros/nodes/launching/launcher.py"]
    declared = re.findall(r'argument\("(\w+)"', "".join(path.read_text() for path in sources))
    assert set(declared) == {row[0] for row in rows("Launch files")}
    manual = "".join(path.read_text("utf-8") for path in PAGES)
    (verbs,) = make_parser()._subparsers._group_actions
    assert sorted(verbs.choices) == sorted(" ".join(VERBS_BY_PURPOSE.values()).split())
    for verb in verbs.choices:
        assert f"irmrta {verb}" in manual or f"### {verb}" in manual
    for kind in (
        description.FleetDescription,
        description.RobotDescription,
        description.TargetKind,
    ):
        assert all(f"`{key.name}`" in page("fleet.md") for key in fields(kind))


def test_every_key_of_a_site_is_listed():
    kinds = site.SiteDescription, site.Hazard, site.SiteRobot, site.Arrival, site.Simulated
    keys = {key.name for kind in kinds for key in fields(kind)}
    manual = page("sites.md") + page("tasks.md") + page("fleet.md")
    assert [key for key in keys if f"`{key}`" not in manual] == []


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    links = re.findall(r"\]\((?!http)([^)#]+)", path.read_text("utf-8"))
    assert [link for link in links if not (path.parent / link).exists()] == []


def test_the_examples_hold(tmp_path):
    pages = (str(ROOT / f"docs/{name}.md") for name in ("library", "habits", "planning"))
    results = [doctest.testfile(path, module_relative=False, encoding="utf-8") for path in pages]
    for name in ("core.allocation", "core.inverse", "habits.learner"):
        results.append(doctest.testmod(importlib.import_module(f"irmrta_ros.{name}")))
    assert all(result.attempted and not result.failed for result in results)
    (path := tmp_path / "p.yaml").write_text(re.search("(?s)```yaml(.*?)```", page("files.md"))[1])
    assert read_problem_file(path).pinned == ((0, 0),)


def test_the_drawing_of_dispatch_and_the_model_shown_are_the_code():
    arrows = re.findall(r"(\w+) --> (\w+): (.*)", page("dispatch.md"))
    drawn = {(start, word): end for start, end, words in arrows for word in words.split(", ")}
    assert drawn == TRANSITIONS
    shown = re.search("(?s)```python(.*?)```", page("extending.md"))[1]
    assert shown in (ROOT / "examples/patrol_model.py").read_text()


def test_the_tutorial(tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    steps = re.findall(r"(?m)^(\$ )?irmrta (.*)\n((?:[^$`].*\n)*)", page("tutorial.md"))
    with ExitStack() as stack:
        for prompt, arguments, shown in steps[:-1]:  # the last one only runs for a while
            command = [IRMRTA, *shlex.split(arguments)]
            pipes = {"cwd": tmp_path, "stdout": subprocess.PIPE, "text": True}
            if not prompt:
                demo = stack.enter_context(subprocess.Popen(command, **pipes))
                stack.callback(demo.terminate)
                assert any(line.startswith("Revision 1") for line in demo.stdout)
                continue
            result = subprocess.run(command, timeout=PATIENCE, **pipes)
            assert result.returncode == shown.startswith("unmatchable")
            # The last digits of an answer may differ between processors.
            wanted = re.sub(r"(\.\d{8})\d+", r"\1...", shown).replace("...\n", "...")
            assert doctest.OutputChecker().check_output(wanted, result.stdout, doctest.ELLIPSIS)
    assert len(steps) > 8 and (tmp_path / "learned.png").exists()
