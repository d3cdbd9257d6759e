import pytest

from irmrta_ros.core.errors import InputError, unknown
from irmrta_ros.core.risk import checked
from irmrta_ros.core.wording import duration, rate


@pytest.mark.parametrize(("seconds", "text"), [(45, "45 s"), (5400, "90 min"), (36_000, "10 h")])
def test_durations(seconds, text):
    assert duration(seconds) == text


@pytest.mark.parametrize(
    ("damages", "text"),
    [(0, "0"), (0.5, "1 per 2 s"), (3, "3 per second")],
)
def test_rates(damages, text):
    assert rate(damages) == text


def test_a_range_or_a_choice_is_named_in_full():
    with pytest.raises(InputError, match=r"^speed must be a number above 0 and finite, not -1$"):
        checked("speed", -1)
    assert unknown("robot", "ant", []) == "unknown robot 'ant'; valid: none"
