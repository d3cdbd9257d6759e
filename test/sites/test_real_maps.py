"""Maps as SLAM leaves them, and places that are not on free ground."""

import re
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from irmrta_ros.core import InputError
from irmrta_ros.domain.records import Assignment
from irmrta_ros.files.map_file import read_map
from irmrta_ros.files.settings import convert_fields
from irmrta_ros.files.site_file import read_site
from irmrta_ros.maps.picture import picture
from irmrta_ros.sites.description import SiteRobot
from irmrta_ros.sites.routing import Routing
from irmrta_ros.sites.site import layers_of
from irmrta_ros.system.site_estimate import SiteEstimate

WALL, GREY, FREE = 0, 205, 254
HEADER = {"image": "m.png", "resolution": 0.05, "origin": "[0, 0, 0]", "free_thresh": 0.196}


def room(*patches):
    """6 by 3 m, with walls of 0.1 m. A patch is a shade, and left, bottom, right and top."""
    pixels = np.pad(np.full((56, 116), FREE, np.uint8), 2)
    for shade, *box in patches:
        left, bottom, right, top = (round(side * 20) for side in box)
        pixels[bottom:top, left:right] = shade
    return pixels


def save_map(folder, pixels, name="m", **keys):
    Image.fromarray(pixels[::-1]).save(folder / f"{name}.png")
    header = HEADER | {"image": f"{name}.png"} | keys
    (path := folder / f"{name}.yaml").write_text("".join(f"{k}: {x}\n" for k, x in header.items()))
    return path


@pytest.fixture
def site(tmp_path):
    def read(pixels, task=(5.02, 1.52), home=(1, 1.5), more="", radius=0.3, **keys):
        save_map(tmp_path, pixels, **keys)
        robots = f"robots: [{{name: ant, at: {list(home)}, radius: {radius}, speed: 1}}]"
        tasks = f"tasks: [{{name: t, at: {list(task)}, value: 100}}]"
        (tmp_path / "s.yaml").write_text(f"map: m.yaml\n{robots}\n{tasks}\n{more}")
        return read_site(tmp_path / "s.yaml")

    return read


def route(site):
    return SiteEstimate.of(site, Routing()).route(Assignment("ant", "t"))


def reason(site):
    return SiteEstimate.of(site, Routing()).why_unreachable("t").message


def test_specks_are_floor(site):
    specks = [(GREY, x, y, x + 0.1, y + 0.1) for x, y in ((5, 1.5), (1, 1.5), (3, 1.5))]
    assert np.array_equal(route(site(room(*specks))), route(site(room())))


BARRIER = WALL, 3, 0, 3.05, 3
GAP = GREY, 2.5, 0, 3.5, 3


@pytest.mark.parametrize(
    ("patches", "cause"),
    [
        ([BARRIER], "walls cut it off from ant"),
        ([BARRIER, (FREE, 3, 1.3, 3.05, 1.7)], "gap that is too narrow for ant"),
        ([BARRIER, (GREY, 3, 1, 3.05, 2)], "thin line of unknown ground"),
        ([GAP], "as unknown ground cuts it off"),
        ([GAP, (FREE, 2.5, 1.5, 3.5, 1.55)], "a strip that is too narrow for ant"),
        ([(GREY, 3, 0, 3.15, 3), (FREE, 3, 1.5, 3.15, 1.55)], "a strip that is too narrow"),
        ([(WALL, 5.15, 0, 6, 3)], r"0.15 m from a wall, .* radius of 0.3 m; .* reach"),
    ],
)
def test_with_no_route_the_cause_is_named(site, patches, cause):
    assert re.search(cause, reason(site(room(*patches))))


@pytest.mark.parametrize(
    "patches",
    [
        [GAP, (FREE, 2.5, 1.15, 3.5, 1.85)],
        [
            GAP,
            (WALL, 2.5, 1.1, 3.5, 1.9),
            (GREY, 2.5, 1.15, 3.5, 1.85),
            (FREE, 2.5, 1.25, 3.5, 1.75),
        ],
        [(GREY, 5.05, 0, 6, 3)],
        [(GREY, 5.1, 0, 6, 3), (GREY, 0, 1.6, 6, 3)],
    ],
    ids=["a wide strip", "a passage with grey seams", "the edge of the known", "its corner"],
)
def test_known_ground_that_is_wide_enough_stays_open(site, patches):
    assert route(site(room(*patches)))[-1] == pytest.approx([5.025, 1.525])


@pytest.mark.parametrize(
    ("task", "patch", "stands"),
    [
        ((5.97, 1.52), (FREE, 0, 0, 0, 0), 5.575),
        ((4.1, 1.52), (WALL, 4, 0.8, 4.4, 2.2), 3.675),
        ((4.3, 1.52), (WALL, 4, 0.8, 4.4, 2.2), 4.725),
        ((4.01, 1.52), (WALL, 4, 0.8, 4.05, 2.2), 3.675),
        ((4.04, 1.52), (WALL, 4, 0.8, 4.05, 2.2), 4.375),
        ((5.5, 1.52), (GREY, 5, 0, 6, 3), 4.975),
    ],
)
def test_a_task_off_the_floor_is_done_from_its_own_side(site, task, patch, stands):
    assert route(site(room(patch), task, more="reach: 1"))[-1] == pytest.approx([stands, 1.525])
    with pytest.raises(InputError, match=r"task t .* the nearest floor is at .* reach of 0 m"):
        site(room(patch), task)


@pytest.mark.parametrize("sliver", [(4.25, 1.5, 4.3, 1.55), (4.3, 1.5, 6, 1.55), (4.3, 0, 4.4, 3)])
def test_a_sliver_of_floor_behind_a_wall_is_no_side_of_it(site, sliver):
    pixels = room((WALL, 4, 0, 6, 3), (FREE, *sliver))
    assert route(site(pixels, (4.22, 1.52), more="reach: 1"))[-1] == pytest.approx([3.675, 1.525])


def test_a_task_in_the_unseen_inside_of_a_shelf(site):
    pixels = room((WALL, 4, 1, 5, 2), (GREY, 4.1, 1.1, 4.9, 1.9))
    assert route(site(pixels, (4.3, 1.52), more="reach: 1"))[-1] == pytest.approx([3.675, 1.525])


def test_a_reach_is_not_rounded_down(site):
    assert route(site(room((GREY, 5, 0, 6, 3)), (5.26, 1.525), more="reach: 0.3")).size


def test_a_home_on_its_charger(site, caplog):
    charger = WALL, 0.1, 1, 0.9, 2
    assert route(site(room(charger), home=(0.85, 1.52)))[0] == pytest.approx([1.225, 1.525])
    assert "the home of ant is inside a wall" in caplog.text
    with pytest.raises(InputError, match=r"robot ant .* inside a wall"):
        site(room(charger), home=(0.3, 1.52))


@pytest.mark.parametrize("written", ["/home/robot/maps/m.png", r"C:\maps\M.PNG", "~nobody!/m.png"])
def test_an_image_that_has_moved_is_found_beside_its_file(tmp_path, written, caplog):
    assert read_map(save_map(tmp_path, room(), image=written)).width == 120
    assert "m.png is read" in caplog.text


def test_a_path_from_the_home_folder(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "maps").mkdir()
    save_map(tmp_path / "maps", room(), "other")
    assert read_map(save_map(tmp_path, room()[:9], image="~/maps/other.png")).height == 60
    assert not caplog.text


@pytest.mark.parametrize(
    "origin", ["[-1, 2]", "[-1, 2, -nan]", "[-1.0, 2.0, .NaN]", "[-1, 2, -0.0]"]
)
def test_odd_origins(tmp_path, origin, caplog):
    assert read_map(save_map(tmp_path, room(), origin=origin)).origin == (-1, 2) and not caplog.text


@pytest.mark.parametrize("free_thresh", [0.196, 0.25])
def test_a_canvas_that_is_mostly_empty(site, free_thresh):
    canvas = np.pad(room(), ((2000, 1940), (1000, 2880)), constant_values=GREY)
    found = site(canvas, origin="[-50, -100, 0]", free_thresh=free_thresh)
    assert found.ground.map.bounds == pytest.approx([-1, -1, 7, 4])
    assert route(found)[[0, -1]] == pytest.approx(np.array([[1, 1.5], [5, 1.5]]), abs=0.03)


def test_a_wide_border_is_not_pictured(site):
    found = site(np.pad(room(), 200, constant_values=GREY), origin="[-10, -10, 0]")
    assert found.ground.map.width == 520 and picture(layers_of(found)).shape == (100, 160, 4)
    assert SiteEstimate.of(found, Routing()).estimate.world.arena == pytest.approx([-1, -1, 7, 4])


def test_unexplored_grey_that_is_read_as_free_gets_a_notice(site, caplog):
    site(room(GAP))
    assert not caplog.text
    assert route(site(room(GAP), free_thresh=0.25)).size
    assert "makes 1,200 cells of grey 205 free" in caplog.text


@pytest.mark.parametrize(
    ("shade", "mode", "notices"),
    [(128, "trinary", 2), (GREY, "trinary", 2), (128, "scale", 0), (WALL, "trinary", 0)],
)
def test_a_grey_hazard_that_means_nothing_gets_a_notice(
    site, tmp_path, shade, mode, notices, caplog
):
    painted = np.full((60, 120), FREE, np.uint8)
    painted[20:40, 50:70] = shade
    save_map(tmp_path, painted, "heat", mode=mode)
    site(room(), more="hazards: [{name: heat, rate: 0.01, image: heat.yaml}]")
    found = ["400 cells are grey" in caplog.text, "heat is nowhere" in caplog.text]
    assert sum(found) == notices


@pytest.mark.parametrize(("alpha", "notices"), [(250, 2), (255, 0)])
def test_a_keepout_that_means_nothing_gets_a_notice(site, tmp_path, alpha, notices, caplog):
    painted = np.zeros((60, 120, 2), np.uint8)  # black, on a transparent ground
    painted[20:40, 50:70, 1] = alpha
    save_map(tmp_path, painted, "closed", mode="scale")
    site(room(), more="keepout: closed.yaml")
    found = ["400 cells are partly transparent" in caplog.text, "closes nothing" in caplog.text]
    assert sum(found) == len(caplog.records) == notices


def test_a_bad_key_hides_no_other_fault(site):
    with pytest.raises(InputError) as error:
        site(room(), (9, 1), radius=-1, more="keepout: gone.yaml")
    assert "radius" in str(error.value) and "off the map" in str(error.value)
    with pytest.raises(InputError, match=r"(?s)gone.yaml.*off the map"):
        site(room(), (9, 1), more="keepout: gone.yaml")
    with pytest.raises(InputError, match=r"(?s)reach.*attempts.*margin.*resolution"):
        site(room(), more="margin: 9\nattempts: 0\nreach: -1", resolution="fine")


def test_hazards_that_differ_only_in_case_have_their_own_exposures(site):
    heat = "rate: 0.01, circle: [3, 1, 1]"
    whole = site(room(), more=f"hazards: [{{name: A, {heat}}}, {{name: a, {heat}}}]").description
    robot = replace(whole.robots[0], **convert_fields(SiteRobot, {"exposure": {"A": "25%"}}))
    assert [whole.exposure_of(robot, name) for name in "Aa"] == [0.25, 1]
