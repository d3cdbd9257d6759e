"""The plant's fleet with more work than it has in the sample, on its own map or another."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
from scipy import ndimage

from irmrta_ros.domain.tasks import Task
from irmrta_ros.files.map_file import read_map
from irmrta_ros.files.samples import sample
from irmrta_ros.files.site_file import read_site
from irmrta_ros.maps.ground import Ground
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.sites.description import Simulated
from irmrta_ros.sites.site import Site

# What a task needs, how often, and the range of its value.
WORK = ("camera", 0.6, (40, 170)), ("sampler", 0.28, (100, 240)), ("valve", 0.12, (150, 280))


@cache
def plant(batteries=True):
    """The sample with no tasks."""
    site = read_site(sample("sites/plant.yaml"))
    robots = site.description.robots
    if not batteries:
        robots = tuple(replace(robot, endurance=math.inf) for robot in robots)
    description = replace(site.description, robots=robots, tasks=(), simulation=Simulated())
    return replace(site, description=description)


@cache
def moved_to(map_file):
    """The plant's fleet on another map, with a round patch of each of its hazards, and its wear."""
    ground, random = Ground(read_map(map_file)), np.random.default_rng(0)
    places, (left, bottom, right, top) = open_places(ground), ground.map.bounds
    *patches, wear = plant().description.hazards
    radius = 0.12 * math.sqrt((right - left) * (top - bottom))
    corners = (left, bottom), (right, bottom), (right, top), (left, top)
    from_corner = np.hypot(*(places - corners[0]).T)
    dock, far = places[from_corner.argmin()], places[from_corner > 4 * radius]
    hazards = [Hazard(h.name, h.rate, (*random.choice(far).tolist(), radius)) for h in patches]
    homes = random.choice(places[np.hypot(*(places - dock).T) < 4], len(plant().robots)).tolist()
    robots = zip(plant().description.robots, homes, strict=True)
    description = replace(
        plant().description,
        robots=tuple(replace(robot, at=tuple(home)) for robot, home in robots),
        hazards=(*hazards, replace(wear, polygon=corners)),
    )
    return Site(description, ground, {})


@cache
def open_places(ground):
    """Where the widest of the plant's robots can go."""
    pieces, _ = ndimage.label(ground.passable(0.65))
    return ground.map.centres(
        np.flatnonzero(pieces == 1 + np.bincount(pieces.ravel())[1:].argmax())
    )


def random_task(name, places, random, deadlines=(120, 420), undated=0.0):
    """At one of `places`. The share `undated` has no deadline."""
    need, _, values = WORK[random.choice(len(WORK), p=[share for _, share, _ in WORK])]
    deadline = round(random.uniform(*deadlines)) * (random.random() >= undated)
    at, value = tuple(random.choice(places).tolist()), round(random.uniform(*values))
    return Task(
        name, at, value, needs=(need,), duration=random.integers(10, 31).item(), deadline=deadline
    )


def with_backlog(site, count, seed, **how):
    """The site with so many tasks at its start."""
    places, random = open_places(site.ground), np.random.default_rng(seed)
    tasks = tuple(random_task(f"t{number}", places, random, **how) for number in range(count))
    return replace(site, description=replace(site.description, tasks=tasks))
