import numpy as np
import pytest

from irmrta_ros.core import InputError
from irmrta_ros.maps.grid import Grid
from irmrta_ros.maps.shapes import Zone


def grid(origin=(0.0, 0.0), values=(10, 20, 30, 40)):
    return Grid(1.0, origin, 2, 2, np.array(values, np.int8))


def test_a_grid_is_news_if_its_place_or_a_value_differs():
    assert grid().same_as(grid())
    assert not grid().same_as(grid(origin=(1.0, 0.0)))
    assert not grid().same_as(grid(values=(10, 20, 30, 41)))


@pytest.mark.parametrize(
    ("origin", "values"), [((1, 0), [0, 10, 0, 30]), ((2, 2), [0] * 4), ((-5, 0), [0] * 4)]
)
def test_a_mask_is_nothing_beyond_its_edges(origin, values):
    assert grid(origin).on(grid()).tolist() == values


def test_a_polygon_needs_three_corners():
    with pytest.raises(InputError, match=r"a polygon has from 3 to \d+ corners, not 2"):
        Zone("pit", polygon=((0, 0), (1, 1)))
