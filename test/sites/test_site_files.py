import json

import numpy as np
import pytest
from PIL import Image

from irmrta_ros.core import InputError
from irmrta_ros.domain.tasks import Task
from irmrta_ros.files.map_file import read_map
from irmrta_ros.files.site_file import read_site
from irmrta_ros.files.task_file import read_changes, read_tasks
from support.commands import irmrta
from support.reference import ROOT

PLANT = ROOT / "config/sites/plant.yaml"
HEADER = {"resolution": 1, "origin": [-1, 2, 0], "negate": 0, "occupied_thresh": 0.65}
ANT = {"name": "ant", "at": [0, 3], "radius": 0.2, "speed": 1, "can": ["valve"]}
TASK = {"name": "v7", "at": [4, 3], "value": 9}


def write_map(folder, pixels, image="m.png", **keys):
    Image.fromarray(np.array(pixels, np.uint8)).save(folder / image)
    header = HEADER | {"image": image, "free_thresh": 0.196} | keys
    (folder / "m.yaml").write_text(json.dumps(header))
    return folder / "m.yaml"


@pytest.mark.parametrize("image", ["m.png", "m.pgm"])
@pytest.mark.parametrize(
    ("keys", "values"),
    [
        ({}, [100, 100, -1, -1, 0]),
        ({"free_thresh": 0.25}, [100, 100, -1, 0, 0]),
        ({"negate": 1}, [0, -1, -1, 100, 100]),
        ({"mode": "scale", "free_thresh": 0.25}, [100, 100, 62, 0, 0]),
        ({"mode": "raw"}, [0, 60, -1, -1, -1]),
    ],
)
def test_greys_are_read_as_nav2_reads_them(tmp_path, image, keys, values):
    grid = read_map(write_map(tmp_path, [[0, 60, 128, 205, 254]], image, **keys))
    assert grid.values.tolist() == values


def test_the_first_row_is_the_top_and_what_is_transparent_is_unknown(tmp_path):
    grid = read_map(write_map(tmp_path, [[[0, 255], [0, 9]], [[255, 255], [255, 255]]]))
    points = [(-0.5, 3.5), (0.5, 3.5), (-0.5, 2.5)]
    assert grid.values[grid.cells(points)].tolist() == [100, -1, 0]


def write_site(folder, **keys):
    pixels = np.full((4, 8), 255)
    pixels[0, 0], pixels[0, 1] = 0, 128
    write_map(folder, pixels)
    (folder / "s.yaml").write_text(json.dumps({"map": "m.yaml", "robots": [ANT]} | keys))
    return folder / "s.yaml"


CROSSED = [[0, 2], [3, 5], [3, 2], [0, 5]]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"tasks": [TASK | {"at": [-0.5, 5.5]}]}, "task v7 .* inside a wall"),
        ({"tasks": [TASK | {"at": [0.5, 5.5]}]}, "task v7 .* unknown ground"),
        ({"tasks": [TASK | {"at": [40, 3]}]}, "off the map, which spans x -1 to 7"),
        ({"tasks": [TASK | {"needs": ["valv"]}]}, "unknown capability 'valv'"),
        ({"tasks": [TASK, TASK]}, "v7"),
        ({"tasks": [TASK | {"deadline": 9, "not_before": "1 min"}]}, "later than not_before"),
        ({"tasks": [TASK | {"every": 1e-9}]}, "every must be"),
        ({"tasks": [TASK | {"values": {"every": "day"}}]}, "among its values"),
        ({"keepout_zones": [{"name": "z", "circle": [90, 9, 1]}]}, "z is off the map"),
        ({"robots": [ANT | {"exposure": {"heat": 1}}]}, "unknown hazard 'heat'"),
        ({"robots": [ANT | {"speed": 0}]}, "speed"),
        ({"hazards": [{"name": "h", "rate": 1, "polygon": CROSSED}]}, "cross"),
        ({"hazards": [{"name": "h", "rate": 1, "circle": [90, 9, 1]}]}, "h is off the map"),
        ({"keepout": "absent.yaml"}, "absent.yaml"),
    ],
)
def test_a_bad_site_is_refused_with_its_file_and_the_cause(tmp_path, keys, cause):
    with pytest.raises(InputError, match=f"s.yaml.*{cause}"):
        read_site(write_site(tmp_path, **keys))


@pytest.mark.parametrize(
    ("content", "cause"),
    [(None, "No such file"), (b"P5 9000 9000 255 ", "9000 x 9000"), (b"P5 8 4 255 ab", "whole")],
)
def test_a_bad_image_is_named(tmp_path, content, cause):
    path, image = write_site(tmp_path), tmp_path / "m.png"
    image.write_bytes(content) if content else image.unlink()
    with pytest.raises(InputError, match=f"m.png.*{cause}"):
        read_site(path)


def test_tasks_are_read_alike_from_csv_xlsx_and_yaml(tmp_path):
    from openpyxl import Workbook

    (tmp_path / "t.csv").write_text('Name;X;Y;Value;Needs\n007;1,5;2;30;"a, b"\n')
    (tmp_path / "t.yaml").write_text("- {name: '007', at: [1.5, 2], value: 30, needs: [a, b]}")
    book = Workbook()
    for row in (["value", "name", "x", "y", "needs"], [30, "007", 1.5, 2, "a;b"]):
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    for ending in ("csv", "yaml", "xlsx"):
        assert read_tasks(tmp_path / f"t.{ending}") == (Task("007", (1.5, 2), 30, "", ("a", "b")),)


def test_a_table_has_schedules_and_changes(tmp_path):
    (path := tmp_path / "t.csv").write_text(
        "name,x,y,value,Every,Not before,urgent\na,1,2,3,1 h,90,TRUE\n"
    )
    assert read_tasks(path) == (Task("a", (1, 2), 3, every=3600, not_before=90, urgent=True),)
    path.write_text("name,deadline,urgent\na,5 min,\nb,,no\n")
    assert read_changes(path) == ({"name": "a", "deadline": 300}, {"name": "b", "urgent": False})


@pytest.mark.parametrize(
    ("rows", "cause"),
    [("", "no tasks"), ("a,1,2,3\nTotal,1,2,3", "row 3.*sums"), ("a,1,,3", "row 2.*'y'")],
)
def test_a_bad_table_of_tasks_is_refused(tmp_path, rows, cause):
    (tmp_path / "t.csv").write_text(f"name,x,y,value\n{rows}")
    with pytest.raises(InputError, match=f"t.csv.*{cause}"):
        read_tasks(tmp_path / "t.csv")


def test_an_estimate_is_a_problem_file_that_allocates_as_its_site_does(tmp_path):
    plot, problem = tmp_path / "p.png", tmp_path / "p.json"
    problem.write_text(irmrta("estimate", PLANT, "--json", "--plot", plot).out)
    assert plot.stat().st_size and "distance" in json.loads(problem.read_text())["features"]
    direct, by_file = (irmrta("allocate", path, "--json").out for path in (PLANT, problem))
    assert "tank-leak" in direct and json.loads(direct) == json.loads(by_file)
