import json

import numpy as np
import pytest
from PIL import Image

from irmrta_ros.core import InputError
from irmrta_ros.domain.tasks import Task
from irmrta_ros.files.map_file import read_map
from irmrta_ros.files.site_file import read_site
from irmrta_ros.sites.routing import Routing
from irmrta_ros.system.site_estimate import SiteEstimate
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


def test_all_of_a_file_s_faults_are_listed_at_once(tmp_path):
    robots = [ANT | {"sped": 1, "radius": "wide"}, ANT | {"name": "bee", "at": [40, 3]}]
    tasks = [TASK | {"at": [-0.5, 5.5]}, TASK | {"name": "v8", "deadline": "14:30"}]
    result = irmrta("estimate", write_site(tmp_path, robots=robots, tasks=tasks))
    causes = "'sped'", "'wide'", "time of day", "'bee' at [40, 3] is off", "inside a wall"
    lines = result.err.splitlines()
    assert result.code == 2 and all(line.startswith(f"irmrta: {tmp_path}") for line in lines)
    assert all(cause in line for cause, line in zip(causes, lines, strict=True))


def test_faults_of_names_and_of_places_are_each_listed_together(tmp_path):
    robots, rules = [ANT | {"exposure": {"heat": 1}}], [{"effect": "never", "robots": ["bee"]}]
    with pytest.raises(InputError, match=r"'v7' is repeated\n.*'heat'.*\n.*'bee'"):
        read_site(write_site(tmp_path, robots=robots, rules=rules, tasks=[TASK, TASK]))
    tasks = [TASK | {"at": [40, 3], "needs": ["arm"]}, TASK | {"name": "v8", "at": [0.5, 5.5]}]
    with pytest.raises(InputError, match=r"'arm'.*\n.*v7 .* off the map.*\n.*v8 .* unknown"):
        read_site(write_site(tmp_path, tasks=tasks))


@pytest.mark.parametrize(
    ("key", "count"),
    [("hazards", 29), ("keepout_zones", 101), ("rules", 101), ("tasks", 2001), ("robots", 2001)],
)
def test_a_list_that_is_too_long_is_refused_before_its_items_are_read(tmp_path, key, count):
    with pytest.raises(InputError, match=f"^[^\n]*{count} .* more than the limit of {count - 1}$"):
        read_site(write_site(tmp_path, **{key: [{"wrong": 1}] * count}))


def test_null_is_no_name_of_a_file_or_of_a_kind(tmp_path):
    path = write_site(tmp_path, tasks=[TASK | {"kind": None}], keepout=None, hazards=None)
    assert read_site(path).description.tasks == (Task("v7", (4, 3), 9),)


def test_letter_case_splits_nothing(tmp_path):
    bee = ANT | {"name": "bee", "can": ["VALVE"], "group": "Small", "exposure": {"HEAT": 0.5}}
    leak = TASK | {"name": "v8", "at": [2, 3], "kind": "LEAK"}
    path = write_site(
        tmp_path,
        robots=[ANT, bee],
        hazards=[{"name": "Heat", "rate": 0.01, "circle": [6.5, 2.5, 0.6]}],
        tasks=[
            TASK | {"needs": ["Valve"], "kind": "Leak"},
            leak,
            TASK | {"name": "hot", "at": [6.5, 2.5]},
        ],
        rules=[
            {"effect": "Never", "robots": ["small"], "hazard": "heat"},
            {"effect": "never", "robots": ["ANT"], "kinds": ["leak"], "tasks": ["V8"]},
        ],
    )
    site = read_site(path)
    problem = SiteEstimate.of(site, Routing()).problem
    assert problem.allowed.tolist() == [[True, False, True], [True, True, False]]
    assert problem.kinds == ("Leak", "Leak", "") and site.rates(site.robots["bee"]) == [0.005]
    assert site.detours(site.robots["bee"]).any()


def test_an_estimate_is_a_problem_file_that_allocates_as_its_site_does(tmp_path):
    plot, problem = tmp_path / "p.png", tmp_path / "p.json"
    problem.write_text(irmrta("estimate", PLANT, "--json", "--plot", plot).out)
    assert plot.stat().st_size and "distance" in json.loads(problem.read_text())["features"]
    direct, by_file = (irmrta("allocate", path, "--json").out for path in (PLANT, problem))
    assert "tank-leak" in direct and json.loads(direct) == json.loads(by_file)
