"""What the site editor says of a site that is being written."""

import numpy as np
import pytest
from PIL import Image

from irmrta_ros.core import InputError
from irmrta_ros.files.document import parse_yaml
from irmrta_ros.system.site_check import WHOLE_SITE, SiteChecker, keep_sound, records
from support.small_sites import floor, write_floor

# Two rooms on the right: the lower has a door of half a metre, and the upper has none.
WALLS = (15, 0, 15.5, 2), (15, 2.5, 15.5, 10), (15, 5, 20, 5.5)
SITE = """
map: m.yaml
robots:
  - {name: ant, at: [1, 5], radius: 0.3, speed: 1, can: [eye]}
  - {name: fat, at: [17.5, 8], radius: 9, speed: 1, can: [arm]}
hazards:
  - {name: fire, rate: 1 per min, circle: [5, 8, 1.5]}
  - {name: lost, rate: 1, circle: [90, 9, 1]}
keepout_zones:
  - {name: fence, polygon: [[10, 6], [15, 6], [15, 7], [11, 7], [11, 10], [10, 10]]}
tasks:
"""
CAUSES = {
    "at: [15.2, 1]": "inside a wall",
    "at: [14.9, 4]": "0.25 m from a wall, and ant has a radius of 0.3 m",
    "at: [12, 6.5]": "in a keepout",
    "at: [13, 9]": "a keepout cuts it off",
    "at: [18, 2]": "too narrow for ant",
    "at: [18, 8]": "walls cut it off",
    "at: [5, 8], duration: 1 min": "too little for the usual budget",
    "at: [5, 2], deadline: 1 s": "too late",
    "at: [5, 2], needs: [nose]": "unknown capability",
}


@pytest.fixture
def checker(tmp_path):
    write_floor(tmp_path)
    grey = np.where(floor(*WALLS).values.reshape(40, 80)[::-1], 0, 254).astype(np.uint8)
    Image.fromarray(grey).save(tmp_path / "m.pgm")
    return SiteChecker(tmp_path)


def test_every_problem_is_found_at_once_with_its_cause(checker):
    keys = [*CAUSES, "at: [5, 2]"]
    tasks = "".join(f"  - {{name: t{n}, value: 900, {more}}}\n" for n, more in enumerate(keys))
    found = checker.check(parse_yaml(SITE + tasks))
    wanted = {("tasks", f"t{n}"): cause for n, cause in enumerate(CAUSES.values())}
    wanted |= {("robots", "fat"): "does not fit", ("hazards", "lost"): "off the map"}
    assert found.problems.keys() == wanted.keys()
    assert [key for key, cause in wanted.items() if cause not in found.problems[key]] == []
    assert found.notes == {("tasks", "t9"): "1 can go; ant has a 100.0% chance of no damage"}


def test_a_file_that_would_not_load_is_still_drawn(checker):
    root = parse_yaml(SITE + "  - {name: odd, at: [5, 2], value: 9, colour: red}\n  - {name: bare}")
    problems = checker.check(root).problems
    assert "unknown key 'colour'" in problems["tasks", "odd"] and ("tasks", "bare") in problems
    assert [task.name for task in records(root, "tasks")] == ["odd"]
    assert checker.layers(root).keepout.values.any()
    assert "no robot" in checker.check({"map": "m.yaml"}).problems[WHOLE_SITE]


def test_arrivals_are_checked_too_and_a_misplaced_robot_is_named_as_the_cause(checker):
    arrival = "simulation: {arrivals: [{name: drain, at: [13, 9], value: 900}]}"
    root = parse_yaml(f"{SITE}  - {{name: lift, at: [5, 2], value: 9, needs: [arm]}}\n{arrival}")
    problems = checker.check(root).problems
    assert "keepout" in problems["tasks", "drain"] and "of its own" in problems["tasks", "lift"]


def test_a_sound_file_is_kept_sound():
    text = SITE.replace("can: [eye]", "exposure: {fire: 0.5}")
    renamed = parse_yaml(text.replace("name: fire", "name: heat"))
    with pytest.raises(InputError, match="unknown hazard 'fire'"):
        keep_sound(parse_yaml(text), renamed)
    keep_sound(renamed, renamed)  # one that is wrong already has to be mended step by step
