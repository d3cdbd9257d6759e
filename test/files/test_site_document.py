"""Changing a site file, and nothing else in it."""

import json
import random

import pytest
import yaml

from irmrta_ros.core import InputError
from irmrta_ros.domain.tasks import Task
from irmrta_ros.files.document import read_document
from irmrta_ros.files.site_document import SiteDocument
from irmrta_ros.files.typed import from_typed
from support.reference import ROOT

SITE = {
    "map": "m.yaml",
    "mine": {"robots": ["a"]},
    "robots": [{"name": "ant", "at": ["1", "2"], "extra": {"k": ["v"]}}, {"name": "bee"}],
    "tasks": [],
}
NAMES = "007", "a: b", "#1", "x, y", "ü'\"\\", "[z]", "*s", "- d"


def style(**options):
    return lambda: "# top\n" + yaml.safe_dump(SITE, sort_keys=False, **options)


WRITERS = {
    "block.yaml": style(),
    "flow.yaml": style(default_flow_style=True),
    "mixed.yaml": style(default_flow_style=None, indent=4),
    "no_end.yaml": lambda: style()().replace("tasks: []\n", "tasks:  # later"),
    "site.json": lambda: json.dumps(SITE, indent=1),
}


@pytest.fixture
def plant(tmp_path):
    (path := tmp_path / "plant.yaml").write_text((ROOT / "config/sites/plant.yaml").read_text())
    return SiteDocument(path)


@pytest.mark.parametrize("name", WRITERS)
def test_random_changes_give_what_they_would_make_of_the_data(tmp_path, name):
    path = tmp_path / name
    for seed in range(8):
        path.write_text(WRITERS[name]())
        document, rng, wanted = (
            SiteDocument(path),
            random.Random(seed),
            json.loads(json.dumps(SITE)),
        )
        for _ in range(20):
            section, new = rng.choice(["robots", "tasks", "hazards"]), rng.choice(NAMES)
            items, step = wanted.setdefault(section, []), rng.random()
            if step < 0.4 and new not in [item["name"] for item in items]:
                document.add(section, {"name": new, "at": ["3", "4.50"], "kind": None})
                items.append({"name": new, "at": ["3", "4.50"]})
            elif items and step < 0.8:
                item, key = rng.choice(items), rng.choice(["at", "kind", "can"])
                node = rng.choice([None, new, [new, "1"], {new: "0.5"}])
                document.change(section, item["name"], {key: node})
                item.update({key: node}) if node else item.pop(key, None)
            elif items:
                document.remove(section, items.pop(rng.randrange(len(items)))["name"])
            found = read_document(path)
            assert {k: x for k, x in found.items() if x} == {k: x for k, x in wanted.items() if x}


def test_comments_anchors_and_line_ends_stay(plant):
    before = plant.path.read_text()
    plant.path.write_bytes(before.replace("\n", "\r\n").encode())
    plant.change("robots", "rover2", {"speed": "2"})
    plant.remove("robots", "scout3")
    after = before.replace("[5.5, 4.8]}", "[5.5, 4.8], speed: 2}")
    after = after.replace("  - {<<: *scout, name: scout3, at: [9, 2]}\n", "")
    assert plant.path.read_bytes() == after.replace("\n", "\r\n").encode()
    plant.undo()
    plant.undo()
    assert plant.path.read_text() == before and not plant.can_undo


def written(tmp_path, text, name="site.yaml"):
    (tmp_path / name).write_text(text)
    return SiteDocument(tmp_path / name)


@pytest.mark.parametrize("name", "abc")
def test_an_item_in_brackets_takes_only_its_own_comment_with_it(tmp_path, name):
    lines = [
        "  {name: a},  # of a\n",
        "  # heading\n",
        "  {name: b},  # of b\n",
        "  {name: c} # of c\n",
    ]
    document = written(tmp_path, f"tasks: [\n{''.join(lines)}]\n")
    document.remove("tasks", name)
    kept = "".join(line for line in lines if f"of {name}" not in line)
    assert document.path.read_text() == f"tasks: [\n{kept}]\n"


@pytest.mark.parametrize(
    ("item", "cause"),
    [
        ("name: a\n  at:  # surveyed\n  - 1\n  - 2", "drop the comment '# surveyed'"),
        ("{name: a, at: &p [1, 2]}\n- {name: b, at: *p}", "copies of it"),
        ("{name: a, at: [1, 2]}\n- {name: a}", "several are called a"),
    ],
)
def test_a_change_that_would_lose_something_is_refused(tmp_path, item, cause):
    document = written(tmp_path, text := f"tasks:\n- {item}\n")
    with pytest.raises(InputError, match=cause):
        document.change("tasks", "a", {"at": ["3", "4"]})
    assert document.path.read_text() == text


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("s.json", '{\n\t"tasks": [\n\t\t{"name": "a", "kind": "x"}\n\t],\n\t"robots": null\n}'),
        ("s.yaml", "tasks:\n-  # pump-1\n  name: a\n  kind: >-\n    x\n\n  value: 1\nrobots: ~\n"),
    ],
)
def test_odd_styles_can_be_changed(tmp_path, name, text):
    document = written(tmp_path, text, name)
    document.change("tasks", "a", {"kind": "y"})
    for section in ("tasks", "robots"):
        document.add(section, {"name": "b"})
    root = read_document(document.path)
    assert root["tasks"][0]["kind"] == "y" and root["tasks"][1:] == root["robots"] == [
        {"name": "b"}
    ]


@pytest.mark.parametrize("text", ["a] #b, c", "camera #2, valve"])
def test_no_part_of_a_typed_list_is_dropped_as_a_comment(text):
    with pytest.raises(InputError, match="quote one"):
        from_typed(Task, {"needs": text})


def test_what_copies_would_suffer_is_told_or_refused(plant):
    assert "scout2, scout3" in plant.change("robots", "scout1", {"speed": "2"})
    before = plant.path.read_text()
    for change, cause in (
        (lambda: plant.remove("robots", "scout1"), "copies of it"),
        (lambda: plant.change("robots", "scout2", {"can": None}), "edit the file"),
        (lambda: plant.change("robots", "scout2", {"name": "scout3"}), "is taken"),
        (lambda: plant.change("robots", "gone", {"speed": "1"}), "no longer has"),
    ):
        with pytest.raises(InputError, match=cause):
            change()
    assert plant.path.read_text() == before


def test_a_change_by_hand_is_never_overwritten(plant):
    plant.change_settings({"reach": "1"})
    plant.path.write_text(by_hand := plant.path.read_text() + "attempts: 5\n")
    plant.undo()
    assert plant.path.read_text() == by_hand
    plant.change_settings({"reach": None})
    assert "attempts: 5" in plant.path.read_text() and "reach" not in plant.root
    plant.path.write_text("robots: [half")
    with pytest.raises(InputError, match="line"):
        plant.add("tasks", {"name": "a"})
    assert plant.path.read_text() == "robots: [half"
