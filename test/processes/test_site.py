import json
from functools import partial

import numpy as np
from nav_msgs.msg import OccupancyGrid

from irmrta_ros.domain.tasks import Stage, TaskList
from irmrta_ros.files.site_file import read_site
from irmrta_ros.maps.grid import Grid
from irmrta_ros.nodes.graph import ANY, LATCHED
from irmrta_ros.nodes.layers import occupancy_grid
from support.commands import irmrta
from support.rig import PATIENCE, eventually
from support.small_sites import floor, write_site


def start(rig, speed):
    path = write_site(rig.folder, "hazards: [{name: heat, rate: 0.05, topic: heat}]")
    nodes = "allocator", "supervisor", "site_simulator"
    rig.start(*nodes, model="site", site_file=str(path), review=0.0, min_intact=0.9, speed=speed)
    rig.plan()
    watcher = rig.connect(["tasks", "routes", "events"])
    return lambda test: watcher.wait_until(lambda: test(watcher.latest), PATIENCE)


def test_tasks_are_added_survive_a_kill_and_get_done_once(rig):
    seen = start(rig, speed=0.0)
    (tasks := rig.folder / "tasks.csv").write_text("name,x,y,value\na,9,5,50\n=b,18,2,60\n")
    assert rig.run("task", "add", tasks, "--request-id", "1").stdout == "Added 2 tasks.\n"
    rig.kill("allocator")
    rig.start("allocator")
    assert rig.run("task", "add", tasks, "--request-id", "1").stdout == "Added 2 tasks.\n"
    refused = rig.run("task", "add", "c", "--at", 99, 0, "--value", 1)
    assert refused.returncode and "off the map" in refused.stdout + refused.stderr
    assert rig.run("task", "cancel", "a").returncode == 0
    assert rig.client.route("ant", "=b").points[-2:] == (18.125, 2.125)
    rig.set_parameter("site_simulator", "speed", 20.0)
    assert seen(lambda latest: "tasks" in latest and latest["tasks"].done)
    listed = json.loads(rig.run("task", "list", "--json").stdout)
    assert [state["state"] for state in listed["tasks"]] == [Stage.DONE, Stage.CANCELLED]
    site = read_site(rig.folder / "site.yaml")
    ant = site.robots["ant"]
    assert rig.until("world", lambda world: site.at_home(ant, world.robot_positions[0]))


def test_a_shift_from_the_command_line(rig):
    seen = start(rig, speed=1.0)

    def says(*arguments):
        result = rig.run(*arguments)
        assert result.returncode == 0, result.stdout + result.stderr
        return result.stdout

    says("task", "add", "far", "--at", 18, 5, "--value", 100, "--every", "1h")
    rig.until("world", lambda world: world.robot_positions[0, 0] > 2)
    assert "Confirmed: ant\n" in says("stop") and "told to stop" in says("status")
    stopped_at = rig.client.latest["world"].robot_positions
    (changes := rig.folder / "changes.csv").write_text("name,value,urgent\nfar,250,yes\n")
    says("task", "edit", changes)
    says("task", "edit", "far", "--deadline", "50 min")
    assert "urgent, every 60 min" in says("task", "list")
    assert "In it: far." in says("area", "close", "end", "--circle", 18, 5, 1.5, "--for", "40min")
    rig.kill("allocator")
    rig.start("allocator")
    assert "end is closed for" in says("area", "list")
    assert (rig.client.latest["world"].robot_positions == stopped_at).all()
    says("home", "ant")
    says("area", "lift", "end")
    says("resume")
    rig.set_parameter("site_simulator", "speed", 20.0)
    assert seen(lambda latest: latest["tasks"].done)
    totals = json.loads(irmrta("report", "--state-dir", rig.folder, "--json").out)["totals"]
    assert (totals["value"], totals["deadlines_met"]) == (250, 1)


def test_a_stop_that_no_fleet_hears_is_no_success(rig):
    rig.start("allocator", model="site", site_file=str(write_site(rig.folder)))
    result = rig.run("stop", "--wait", 0.1)
    assert result.returncode == 1 and "may still be moving" in result.stdout


def test_a_hazard_that_arrives_as_a_grid_calls_a_robot_back(rig):
    seen = start(rig, speed=0.2)
    added = rig.run("task", "add", "far", "--at", 18, 5, "--value", 100)
    assert added.returncode == 0, added.stderr
    assert seen(lambda latest: "routes" in latest and latest["routes"].routes)
    heat = rig.client.node.create_publisher(OccupancyGrid, "heat", LATCHED)
    heat.publish(occupancy_grid(band := floor((10, 0, 14, 10)), "map", band.values))
    assert rig.plan(lambda plan: not plan.under_way)
    assert seen(
        lambda latest: any("floor" in t.reason for t in latest.get("tasks", TaskList()).tasks)
    )


def test_a_map_from_a_topic_keeps_its_walls_and_what_cannot_be_used_is_a_warning(rig):
    path = write_site(rig.folder, "map_topic: map\nlethal_cost_threshold: 70")
    rig.start("allocator", model="site", site_file=str(path))
    watcher, node, grid = rig.connect(["site"]), rig.client.node, floor((10, 0, 11, 10))
    maps = node.create_publisher(OccupancyGrid, "map", ANY)
    node.create_publisher(OccupancyGrid, "map_updates", 1)
    message = occupancy_grid(grid, "map", grid.values * 0.66)
    message.info.origin.orientation.z = message.info.origin.orientation.w = 0.5**0.5
    node.create_timer(0.2, lambda: maps.publish(message))
    for words in ("it has no wall", "yaw of its origin", "always_send_full_costmap"):
        eventually(lambda words=words: words in rig.log("allocator"))
    message = occupancy_grid(grid, "map", grid.values * 0.8)
    eventually(lambda: grid.same_as(watcher.heard("site").map))


def test_only_a_best_effort_publisher_of_large_grids_is_a_warning(rig):
    node, small = rig.client.node, floor()
    large = Grid(0.02, (0, 0), 1000, 500, np.zeros(500_000, np.int8))
    topics = {"gas": (large, LATCHED), "dust": (small, ANY), "heat": (large, ANY)}
    for name, (grid, delivery) in topics.items():
        publisher = node.create_publisher(OccupancyGrid, name, delivery)
        node.create_timer(1, partial(publisher.publish, occupancy_grid(grid, "map", grid.values)))
    hazards = [{"name": name, "rate": 0.05, "topic": name} for name in topics]
    path = write_site(rig.folder, f"hazards: {json.dumps(hazards)}")
    rig.start("allocator", model="site", site_file=str(path))
    eventually(lambda: "heat: its publisher is best-effort" in rig.log("allocator"))
    assert rig.log("allocator").count("best-effort") == 1
