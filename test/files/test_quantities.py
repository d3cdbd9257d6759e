"""Numbers with units, and marks for "none", wherever people write them."""

import math

import pytest

from irmrta_ros.cli.main import make_parser
from irmrta_ros.core import InputError
from irmrta_ros.domain.tasks import Task
from irmrta_ros.domain.units import Unit
from irmrta_ros.files.document import parse_yaml
from irmrta_ros.files.quantities import parse_quantity
from irmrta_ros.files.settings import convert, convert_fields
from irmrta_ros.sites.description import SiteRobot

RIGHT = {
    Unit.TIME: {
        "90": 90,
        "1e3": 1000,
        "5min": 300,
        "5 min.": 300,
        "1,5 H": 5400,
        "1h30m": 5400,
        "1 h, 30 min": 5400,
        "2 days": 172800,
        "250 ms": 0.25,
        "0:10:00": 600,
        "14:30:05.5": 52205.5,
        "1 day, 2:00:00": 93600,
        "0 days 00:10:00": 600,
        "PT1H30M": 5400,
        "Hourly": 3600,
    },
    Unit.DELAY: {"in 10 min": 600, "00:10:00": 600, "36:00:00": 129600, "1e9": 1e9},
    Unit.LENGTH: {"-1.5": -1.5, "30 cm": 0.3, "300mm": 0.3, "1,5 m": 1.5, "10 ft": 3.048},
    Unit.SPEED: {"0.5 m/s": 0.5, "3.6 km/h": 1, "36 kph": 10, "30 m per min": 0.5, "50cm/s": 0.5},
    Unit.RATE: {"0.004": 0.004, "1 per 40 h": 1 / 144000, "2/hour": 2 / 3600, "3 in 1 min": 0.05},
    Unit.SHARE: {"80%": 0.8, "12,5 %": 0.125, "0.8": 0.8, "1": 1},
    Unit.VALUE: {"$1,200.50": 1200.5, "90 €": 90, "1 200": 1200},
}
WRONG = [
    (Unit.TIME, "soon", "not a time"),
    (Unit.TIME, "1 h 30", "not a time"),
    (Unit.TIME, "5 km", "not a time"),
    (Unit.TIME, "50%", "percentage"),
    (Unit.TIME, "10:30", "write 10 h 30 min, or 10 min 30 s"),
    (Unit.DELAY, "14:30", "time of day.*from now"),
    (Unit.DELAY, "14:30:00", "time of day.*from now"),
    (Unit.DELAY, "2026-03-01 14:30:00", "from now"),
    (Unit.DELAY, "2 pm", "from now"),
    (Unit.LENGTH, "3 px", "not a length"),
    (Unit.SPEED, "3 m", "not a speed"),
    (Unit.RATE, "1 per 0 h", "above 0"),
    (Unit.RATE, "one per day", "not a rate"),
    (Unit.SHARE, "80", "write 80%"),
    (Unit.VALUE, "1,500", "decimals or thousands"),
    (Unit.NUMBER, "5 min", "not a number"),
]
ANT = "name: ant, at: [1, 2], radius: 0.3, speed: 1"


@pytest.mark.parametrize("unit", RIGHT)
def test_what_is_read(unit, caplog):
    assert {text: parse_quantity(text, unit) for text in RIGHT[unit]} == RIGHT[unit]
    assert not caplog.text


@pytest.mark.parametrize(("unit", "text", "cause"), WRONG)
def test_what_is_refused(unit, text, cause):
    with pytest.raises(InputError, match=cause):
        parse_quantity(text, unit)


@pytest.mark.parametrize(
    ("unit", "text", "value", "notice"),
    [
        (Unit.VALUE, "1.500", 1.5, "write 1500"),
        (Unit.TIME, "3.600 s", 3.6, "write 3600"),
        (Unit.DELAY, "1798000000", 1798000000, "Unix time"),
        (Unit.DELAY, "1798000000000", 1798000000000, "Unix time"),
    ],
)
def test_a_doubtful_number_is_read_as_it_always_was_with_a_notice(
    unit, text, value, notice, caplog
):
    assert parse_quantity(text, unit) == value and notice in caplog.text


def robot(keys):
    return convert(SiteRobot, parse_yaml(f"{{{ANT}, {keys}}}"))


def test_a_robot_with_units_is_the_same_robot():
    keys = "{name: ant, at: [100 cm, 2 m], radius: 300 mm, speed: 3.6 km/h, endurance: 0:15:00,"
    typed = convert(SiteRobot, parse_yaml(f"{keys} battery: 80%, reserve: 20%, can: valve}}"))
    assert typed == robot("endurance: 900, battery: 0.8, reserve: 0.2, can: [valve]")


@pytest.mark.parametrize("mark", ["", "null", "~", "N/A", "'-'"])
def test_a_key_that_is_not_stated_has_its_default(mark):
    keys = "can", "exposure", "endurance", "reserve", "group", "base_frame"
    assert robot(", ".join(f"{key}: {mark}" for key in keys)) == robot("")
    assert robot(f"tf_topic: {mark}").tf_topic == ""  # which switches it off


def test_none_and_never_count_only_where_they_leave_no_doubt():
    assert robot("can: none, endurance: unlimited, group: None").endurance == math.inf
    assert robot("group: NA").group == "NA" and robot("work_action: none").work_action == ""
    changes = convert_fields(Task, {"deadline": "never", "every": "none", "urgent": "-"})
    assert changes == {"deadline": 0, "every": 0}
    for keys in ("reserve: none", "charge_time: never"):
        with pytest.raises(InputError, match=keys.partition(":")[0]):
            robot(keys)


def test_a_task_s_own_texts_stay_as_they_are():
    given = {"name": "north\u00a0valve\u200b", "at": ["1", "2"], "value": "9"}
    task = convert(Task, given | {"values": {"note": "null", "size": "5\u00a0mm"}})
    assert (task.name, task.values) == ("north valve", {"note": "null", "size": "5\u00a0mm"})


@pytest.mark.parametrize(
    ("words", "key", "value"),
    [
        ("simulate s --for 8h", "seconds", 28800),
        ("simulate s --for 1_000", "seconds", 1000),
        ("allocate p --min-intact 70%", "min_intact", 0.7),
        ("demo --review 2min", "review", 120),
        ("demo --review hold", "review", "hold"),
        ("demo --min-intact 70%", "min_intact", 0.7),
        ("rule add Never --battery-below 50%", "battery_below", 0.5),
        ("area close a --circle 1 2 50cm", "circle", [1, 2, 0.5]),
    ],
)
def test_flags(words, key, value):
    assert getattr(make_parser().parse_args(words.split()), key) == value
