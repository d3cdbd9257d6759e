"""A battery's charge, from reports as robots send them."""

import math

import pytest

from irmrta_ros.fleet.battery import Battery


@pytest.mark.parametrize(
    ("report", "level"),
    [
        ((0.75, 0, 0, False), 0.75),
        ((1.02, 0, 0, True), 1),
        ((1, 0.1, 10, True), 0.01),
        ((math.nan, 3, 10, True), 0.3),
        ((0, 0, 0, True), 0),
        ((0, 0, 0, False), math.nan),
        ((-1, 0, 0, True), math.nan),
        ((255, 0, 0, True), math.nan),
    ],
)
def test_a_battery_has_the_right_charge_or_none(report, level):
    (battery := Battery()).report(*report)
    assert battery.level == pytest.approx(level, nan_ok=True)
