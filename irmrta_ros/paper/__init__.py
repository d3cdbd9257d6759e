"""The methods of Shi and Sukhatme (arXiv:2406.10199), for comparison. See docs/method.md."""

from irmrta_ros.paper.grid import grid_search
from irmrta_ros.paper.ordered import Instance, Solution, solve_ordered
from irmrta_ros.paper.unordered import infer_as_paper, solve_unordered

__all__ = [
    "Instance",
    "Solution",
    "grid_search",
    "infer_as_paper",
    "solve_ordered",
    "solve_unordered",
]
