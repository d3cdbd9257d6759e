import numpy as np
import pytest

from irmrta_ros.domain.progress import Progress
from irmrta_ros.domain.worker import at_once
from irmrta_ros.maps.layers import Hazard
from irmrta_ros.sites.model import Facts, SiteModel
from irmrta_ros.sites.routing import Costs, Routing
from irmrta_ros.sites.travel import Travel
from support.small_sites import floor, robot, site

ROBOTS = robot(), robot("bee", (1.1, 8.1), radius=0.6, speed=0.5), robot("cat", (2.1, 2.1))
SITE = site(floor((9, 0, 10, 7)), ROBOTS, hazards=(Hazard("heat", 0.01, (14, 5, 2)),))
GOALS = (5.1, 2.1), (14.1, 5.1), (18.1, 1.1), (12.1, 9.1), (9.5, 3.1)  # the last is in the wall


def matrices(travel, places, goals):
    return travel.matrices(SITE, Costs(), ROBOTS, places, goals, Progress())


def new_travel():
    return Travel(SiteModel(Facts(SITE, {}), Costs()), at_once)


@pytest.mark.parametrize("who", ROBOTS[:2], ids=lambda who: who.name)
def test_the_seconds_between_tasks_are_those_of_the_routes(who):
    seconds = matrices(new_travel(), [r.at for r in ROBOTS], GOALS)[who.name].seconds
    for first in range(4):
        for second in range(first):
            route = Routing().route(SITE, Costs(), who, GOALS[first], GOALS[second])
            metres = np.hypot(*np.diff(route, axis=0).T).sum()
            assert seconds[first, second] == pytest.approx(metres / who.speed, rel=0.02)
    assert np.isinf(seconds[4, :4]).all()


def test_what_is_kept_as_tasks_and_robots_come_and_go_is_what_a_fresh_start_gives():
    travel, random = new_travel(), np.random.default_rng(0)
    for _ in range(8):
        goals = [GOALS[n] for n in random.choice(len(GOALS), random.integers(6))]
        places = [random.choice([r.at, (4.1, 6.1), (16.1, 7.1)]).tolist() for r in ROBOTS]
        kept, fresh = (matrices(each, places, goals) for each in (travel, new_travel()))
        for name, own in kept.items():
            assert np.allclose(own, fresh[name], rtol=0.02)
