import math
import re

import numpy as np
import pytest

from irmrta_ros.core import InputError
from irmrta_ros.planning import Battery, Job, Vehicle, schedule

SECONDS = np.ones((3, 3))


def plan(vehicle=None, job=None, **options):
    first = Vehicle(**{"start": 0, "end": 1, "seconds": SECONDS} | (vehicle or {}))
    vehicles = [first, Vehicle(0, 1, SECONDS, first=0)]
    jobs = [Job(0, 1), Job(**{"place": 2, "value": 1} | (job or {}))]
    return schedule(vehicles, jobs, **{"iterations": 1} | options)


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"job": {"place": -1}}, "place must be a whole number from 0 up, not -1"),
        ({"job": {"place": 1.5}}, "place must be a whole number"),
        ({"job": {"place": 3}}, "the place of job 1 is 3, but the number of places is 3"),
        ({"job": {"value": math.nan}}, "value must be a finite number from 0 up"),
        ({"job": {"value": "7"}}, "value must be a finite number from 0 up, not '7'"),
        ({"job": {"duration": -1}}, "duration must be"),
        ({"job": {"latest": None}}, "latest must be a number"),
        ({"job": {"vehicles": 1}}, "vehicles must be a list of indices"),
        ({"job": {"vehicles": [2]}}, "job 1: a vehicle is 2, but the number of vehicles is 2"),
        ({"job": {"vehicles": [True, False]}}, "job 1: a vehicle must be a whole number"),
        ({"job": {"weights": [1]}}, "job 1: weights must have a number for each of the 2 vehicles"),
        ({"job": {"weights": [1, -1]}}, "job 1: weights must be finite numbers from 0 up"),
        ({"vehicle": {"start": 3}}, "vehicle 0: start is 3, but the number of places is 3"),
        ({"vehicle": {"start": -1}}, "start must be a whole number from 0 up"),
        ({"vehicle": {"until": math.nan}}, "until must be a number"),
        ({"vehicle": {"seconds": [[0, 1]]}}, "vehicle 0: seconds must be a square matrix"),
        ({"vehicle": {"seconds": [[0, 1], [2]]}}, "seconds must be numbers"),
        ({"vehicle": {"seconds": [[0, math.nan], [1, 0]]}}, "seconds[0, 1] is nan"),
        ({"vehicle": {"hazard": -SECONDS}}, "hazard[0, 0] is -1.0"),
        ({"vehicle": {"cost": np.ones((2, 2))}}, "cost has 2 places, but seconds has 3"),
        ({"vehicle": {"work_hazard": [0]}}, "work_hazard must have a number for each of the 3"),
        ({"vehicle": {"battery": 0.5}}, "battery must be a Battery, not a float"),
        ({"vehicle": {"first": 2}}, "first is 2, but the number of jobs is 2"),
        ({"vehicle": {"first": 0}}, "vehicle 1: job 0 is the first of vehicle 0 too"),
        ({"deadline": 0}, "deadline must be above 0"),
        ({"deadline": math.inf, "iterations": None}, "with no deadline, give a number of iter"),
        ({"seed": None}, "seed must be a whole number"),
        ({"start": [[1]]}, "start has 1 sequences for 2 vehicles"),
        ({"start": [[1], [1]]}, "start has job 1 twice"),
        ({"start": [0, 1]}, "start[0] must be"),
        ({"risk": 0.8}, "risk must be a RiskParameters"),
        ({"min_intact": 2}, "min_intact must be from 0 to 1"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        plan(**arguments)


def test_so_are_bad_lists_and_batteries():
    with pytest.raises(InputError, match="vehicles must be a list, not a Vehicle"):
        schedule(Vehicle(0, 1, SECONDS), [])
    with pytest.raises(InputError, match="jobs must be a list, not a Job"):
        schedule([], Job(0, 1))
    with pytest.raises(InputError, match=r"vehicles\[0\] must be a Vehicle, not a Job"):
        schedule([Job(0, 1)], [Vehicle(0, 1, SECONDS)])
    with pytest.raises(InputError, match="charge must be a number up to the capacity"):
        Battery(charge=11, capacity=10)


def test_lists_and_numpy_numbers_serve_and_are_left_as_they_were():
    seconds = [[0, 1, math.inf], [1, 0, 1], [1, 1, 0]]
    matrix = np.array(seconds)
    for given in (seconds, matrix):
        job = Job(np.int64(1), np.float32(2), vehicles=np.array([0]))
        assert schedule((Vehicle(0, 2, given),), iter([job]), iterations=3).sequences == [[0]]
    assert matrix.tolist() == seconds
